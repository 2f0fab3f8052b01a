# The sweep's circuits are made from its tables during the build.
set(circuits ${PROJECT_BINARY_DIR}/generated/kernels/circuits/sweep_circuits.h)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated/kernels/circuits)
add_executable(write_circuits circuits/synthesis.cpp circuits/write_circuits.cpp)
target_link_libraries(write_circuits PRIVATE chromasweep_lattices)
add_custom_command(OUTPUT circuits.stamp BYPRODUCTS ${circuits}
    COMMAND write_circuits circuits.stamp
    COMMAND ${CMAKE_COMMAND} -E copy_if_different circuits.stamp ${circuits}
    DEPENDS write_circuits)
add_custom_target(sweep_circuits DEPENDS circuits.stamp)

add_library(chromasweep_kernels OBJECT
    plan/belief_constants.cpp plan/noise_model.cpp plan/plan.cpp
    cpu/avx2.cpp cpu/avx512.cpp cpu/baseline.cpp cpu/cpu_backend.cpp)
if(has_cuda)
    add_library(chromasweep_cuda OBJECT cuda/cuda_backend.cu)
    target_compile_options(chromasweep_cuda PRIVATE ${cuda_options})
else()
    add_library(chromasweep_cuda OBJECT cuda/no_cuda.cpp)
endif()
foreach(target chromasweep_kernels chromasweep_cuda)
    target_link_libraries(${target} PUBLIC chromasweep_settings)
    add_dependencies(${target} sweep_circuits)
endforeach()
