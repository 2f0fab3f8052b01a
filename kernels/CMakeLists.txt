add_library(chromasweep_sweep_tables OBJECT
    sweep/tables/own_rule.cpp sweep/tables/row_tables.cpp sweep/tables/sweep_directions.cpp sweep/tables/sweep_numbering.cpp sweep/tables/sweep_order.cpp sweep/tables/sweep_rule.cpp sweep/tables/sweep_tables.cpp sweep/tables/watch_tables.cpp)
compile_by_folder(chromasweep_sweep_tables)
target_link_libraries(chromasweep_sweep_tables PUBLIC chromasweep_settings)

# The sweep's circuits are made from its tables during the build.
set(circuits ${PROJECT_BINARY_DIR}/generated/kernels/sweep/gates/sweep_gates.h)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated/kernels/sweep/gates)
add_executable(write_gates sweep/gates/synthesis.cpp sweep/gates/write_gates.cpp)
compile_by_folder(write_gates)
target_compile_options(write_gates PRIVATE -O2)
target_link_libraries(write_gates PRIVATE chromasweep_lattices chromasweep_sweep_tables)
add_custom_command(OUTPUT circuits.stamp BYPRODUCTS ${circuits}
    COMMAND write_gates circuits.stamp
    COMMAND ${CMAKE_COMMAND} -E copy_if_different circuits.stamp ${circuits}
    DEPENDS write_gates)
add_custom_target(sweep_gates DEPENDS circuits.stamp)

add_library(chromasweep_kernels OBJECT
    plan/noise_model.cpp plan/plan.cpp
    restriction/reference_descent.cpp restriction/reference_restriction.cpp restriction/reference_sides.cpp
    belief/belief_constants.cpp belief/check_layers.cpp belief/reference_belief.cpp
    backends/cpu_backend.cpp backends/reference_backend.cpp)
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
    add_library(chromasweep_cuda OBJECT backends/cuda_backend.cu)
    target_compile_options(chromasweep_cuda PRIVATE ${cuda_options})
else()
    add_library(chromasweep_cuda OBJECT backends/no_cuda.cpp)
endif()
foreach(target chromasweep_kernels chromasweep_cuda)
    target_link_libraries(${target} PUBLIC chromasweep_settings)
    add_dependencies(${target} sweep_gates)
endforeach()
