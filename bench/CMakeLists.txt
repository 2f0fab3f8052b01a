add_executable(chromasweep_bench engine_bench.cpp sweep_step_bench.cpp)
target_link_libraries(chromasweep_bench PRIVATE chromasweep chromasweep_settings benchmark::benchmark_main)
add_dependencies(chromasweep_bench sweep_circuits)
set_source_files_properties(sweep_step_bench.cpp PROPERTIES COMPILE_OPTIONS "-O3;-march=native")
