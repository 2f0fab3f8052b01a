add_executable(chromasweep_bench engine_bench.cpp)
target_link_libraries(chromasweep_bench PRIVATE chromasweep chromasweep_settings benchmark::benchmark_main)

add_executable(belief_trial belief_trial.cpp)
target_link_libraries(belief_trial PRIVATE chromasweep chromasweep_settings)

if(TARGET simulator)
    add_executable(cuda_counts cuda_counts.cpp)
    target_link_libraries(cuda_counts PRIVATE
        simulator chromasweep_lattices chromasweep_sweep_tables chromasweep_kernels chromasweep_cuda chromasweep_host chromasweep_metadata)
endif()
