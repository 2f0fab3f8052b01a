include(GoogleTest)

add_library(test_support OBJECT support/trial.cpp)
target_link_libraries(test_support PUBLIC chromasweep_settings GTest::gmock_main GTest::gmock GTest::gtest)

add_executable(unit_tests
    host/api_test.cpp host/boundaries_test.cpp host/concatenated_test.cpp host/dem_test.cpp
    host/fits_test.cpp host/formats_test.cpp host/graph_decoders_test.cpp
    host/machine_test.cpp host/measurement_noise_test.cpp host/memory_experiments_test.cpp host/restriction_decoder_test.cpp
    kernels/cpu_backend_test.cpp kernels/fast_paths_test.cpp kernels/noise_test.cpp
    kernels/rules_and_erasures_test.cpp
    lattices/checked_lattice_test.cpp lattices/codes_test.cpp lattices/sweep_order_test.cpp
    lattices/sweep_tables_test.cpp)
target_link_libraries(unit_tests PRIVATE test_support cpu_wide chromasweep)
add_cpu_target(wide)
add_dependencies(unit_tests sweep_gates)
gtest_discover_tests(unit_tests DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)

# The tests spend their time in the library, and the build would spend its own on GoogleTest's templates.
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
add_library(light_optimization INTERFACE)
target_compile_options(light_optimization INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-Og>)
target_link_libraries(test_support PUBLIC light_optimization)

if(NOT has_cuda)
    return()
endif()

add_library(cuda_test_cases OBJECT cuda/cuda_backend_test.cpp)
target_link_libraries(cuda_test_cases PUBLIC test_support)

add_executable(device_tests cuda/on_device.cpp)
target_link_libraries(device_tests PRIVATE cuda_test_cases test_support chromasweep)
gtest_discover_tests(device_tests TEST_PREFIX device. DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES LABELS cuda RUN_SERIAL ON)

# The same objects as the program's, with the simulator in place of the CUDA runtime.
add_library(simulator OBJECT)
add_unity_build(simulator simulator cuda/simulator)
target_link_libraries(simulator PUBLIC chromasweep_settings)
target_include_directories(simulator SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
add_library(probes OBJECT cuda/probes.cu)
target_link_libraries(probes PUBLIC chromasweep_settings)
target_compile_options(probes PRIVATE ${cuda_options})
add_executable(simulator_tests cuda/first_contact.cpp cuda/in_simulator.cpp)
target_include_directories(simulator_tests SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(simulator_tests PRIVATE cuda_test_cases test_support simulator probes
    chromasweep_lattices chromasweep_sweep_tables chromasweep_kernels chromasweep_cuda chromasweep_host chromasweep_metadata)
gtest_discover_tests(simulator_tests TEST_PREFIX simulator. DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES LABELS cuda)
