include(GoogleTest)

add_library(test_support OBJECT support/trial.cpp)
target_link_libraries(test_support PUBLIC chromasweep_settings GTest::gmock_main GTest::gmock GTest::gtest)

# The widest word, for processors that lack it.
add_cpu_target(wide)

add_executable(unit_tests)
add_unity_build(unit_tests host host)
add_unity_build(unit_tests kernels kernels lattices)
target_link_libraries(unit_tests PRIVATE test_support cpu_wide chromasweep)
add_dependencies(unit_tests sweep_gates)
add_custom_target(all_tests DEPENDS unit_tests)
gtest_discover_tests(unit_tests DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)

# The tests spend their time in the library, and the build would spend its own on GoogleTest's templates.
add_library(light_optimization INTERFACE)
target_compile_options(light_optimization INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-Og>)
target_link_libraries(test_support PUBLIC light_optimization)

function(share_test_headers target)
    if(CHROMASWEEP_ONCE)
        target_precompile_headers(${target} REUSE_FROM test_support)
        target_compile_options(${target} PRIVATE -fPIC)
    endif()
endfunction()
if(CHROMASWEEP_ONCE)
    target_precompile_headers(test_support PRIVATE <gmock/gmock.h> <any> <filesystem> <random> <ranges> <fmt/ranges.h>)
endif()
share_test_headers(unit_tests)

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
share_standard_headers(simulator)
target_link_libraries(simulator PUBLIC chromasweep_settings)
target_include_directories(simulator SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
add_library(probes OBJECT cuda/probes.cu)
target_link_libraries(probes PUBLIC chromasweep_settings)
target_compile_options(probes PRIVATE ${cuda_options})
set(library_objects
    chromasweep_lattices chromasweep_sweep_tables chromasweep_kernels chromasweep_cuda chromasweep_host chromasweep_metadata)
add_executable(simulator_tests cuda/first_contact.cpp cuda/in_simulator.cpp cuda/sharing_test.cpp)
set_target_properties(simulator_tests PROPERTIES UNITY_BUILD ON)
target_include_directories(simulator_tests SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(simulator_tests PRIVATE cuda_test_cases test_support simulator probes ${library_objects})
gtest_discover_tests(simulator_tests TEST_PREFIX simulator. DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES LABELS cuda)
# The program itself, for the test of the GPU report.
add_executable(simulated_chromasweep $<TARGET_OBJECTS:chromasweep_cli>)
target_link_libraries(simulated_chromasweep PRIVATE simulator ${library_objects} $<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX>)
add_dependencies(all_tests device_tests simulator_tests simulated_chromasweep)
foreach(target cuda_test_cases device_tests simulator_tests)
    share_test_headers(${target})
endforeach()
