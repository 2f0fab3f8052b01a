# The sweep's circuits are made from its tables during the build.
set(circuits ${PROJECT_BINARY_DIR}/generated/kernels/circuits/sweep_circuits.h)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated/kernels/circuits)
add_executable(write_circuits circuits/synthesis.cpp circuits/write_circuits.cpp)
compile_by_folder(write_circuits)
target_compile_options(write_circuits PRIVATE -O2)
target_link_libraries(write_circuits PRIVATE chromasweep_lattices)
add_custom_command(OUTPUT circuits.stamp BYPRODUCTS ${circuits}
    COMMAND write_circuits circuits.stamp
    COMMAND ${CMAKE_COMMAND} -E copy_if_different circuits.stamp ${circuits}
    DEPENDS write_circuits)
add_custom_target(sweep_circuits DEPENDS circuits.stamp)

add_library(chromasweep_kernels OBJECT
    plan/belief_constants.cpp plan/noise_model.cpp plan/plan.cpp cpu/cpu_backend.cpp)
compile_by_folder(chromasweep_kernels)
target_compile_options(chromasweep_kernels PRIVATE $<$<CONFIG:Release>:-O3>)

# Each instruction set is compiled alone, into a namespace of its own.
set(cpu_targets baseline avx2 avx512)
if(CHROMASWEEP_NATIVE)
    include(CheckCXXSourceRuns)
    check_cxx_source_runs("int main() { return !(__builtin_cpu_supports(\"avx2\") && __builtin_cpu_supports(\"bmi2\")); }" runs_avx2)
    check_cxx_source_runs("int main() { return !(__builtin_cpu_supports(\"avx512bw\") && __builtin_cpu_supports(\"avx512dq\")); }" runs_avx512)
    if(runs_avx2 AND runs_avx512)
        set(cpu_targets avx512)
    elseif(runs_avx2)
        set(cpu_targets avx2)
    else()
        set(cpu_targets baseline)
    endif()
endif()
foreach(name IN LISTS cpu_targets)
    target_sources(chromasweep_kernels PRIVATE cpu/${name}.cpp)
    string(TOUPPER ${name} name)
    target_compile_definitions(chromasweep_kernels PRIVATE CHROMASWEEP_HAS_${name})
endforeach()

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
