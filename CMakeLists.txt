cmake_minimum_required(VERSION 3.24)
file(STRINGS pyproject.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pyproject.toml)
project(chromasweep VERSION ${version} LANGUAGES CXX)

option(CHROMASWEEP_CUDA "Build the cuda backend if a CUDA Toolkit is found" ON)
option(CHROMASWEEP_MPI "Let the program run across MPI ranks if MPI is found" ON)
option(CHROMASWEEP_NATIVE "Build the cpu backend for this processor's widest instructions alone" OFF)
option(CHROMASWEEP_ONCE "Precompile headers, which makes a first build faster" OFF)
option(CHROMASWEEP_PYTHON "Build the Python module" OFF)
option(CHROMASWEEP_TESTS "Build the tests" OFF)
option(CHROMASWEEP_BENCHMARKS "Build the benchmarks" OFF)
option(CHROMASWEEP_FUZZERS "Build the libFuzzer targets (needs Clang)" OFF)
option(CHROMASWEEP_SANITIZE "Build with ASan and UBSan" OFF)
option(CHROMASWEEP_STRICT "Treat warnings and register spills as errors" OFF)
option(CHROMASWEEP_DOWNLOAD "Download the libraries that are not installed" ON)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")  # The kernels keep -O3.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/unity_builds.cmake)
include(cmake/dependencies.cmake)
include(cmake/cuda.cmake)

# What all of the project's own code is compiled with.
add_library(chromasweep_settings INTERFACE)
target_include_directories(chromasweep_settings INTERFACE . host/include ${PROJECT_BINARY_DIR}/generated)
target_compile_definitions(chromasweep_settings INTERFACE CHROMASWEEP_VERSION="${PROJECT_VERSION}")
target_compile_options(chromasweep_settings INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-psabi;$<$<BOOL:${CHROMASWEEP_STRICT}>:-Werror>>"
    # Fused multiplications round differently, and results must not depend on the processor.
    $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>
    # g++ 12 sees overlaps and overflows in std::string and std::vector that are not there.
    "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-restrict;-Wno-stringop-overflow>")
target_link_libraries(chromasweep_settings INTERFACE ${fmt_target} Threads::Threads ${CMAKE_DL_LIBS})
if(CHROMASWEEP_SANITIZE)
    target_compile_definitions(chromasweep_settings INTERFACE CHROMASWEEP_PLAIN_KERNELS)
    target_compile_options(chromasweep_settings INTERFACE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(chromasweep_settings INTERFACE -fsanitize=address,undefined)
endif()
if(CHROMASWEEP_FUZZERS)
    target_compile_options(chromasweep_settings INTERFACE -fsanitize=fuzzer-no-link)
endif()

# g++ would spend a tenth of its time collecting garbage.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=1000000>)

add_subdirectory(lattices)
add_subdirectory(kernels)
add_subdirectory(host)
if(CHROMASWEEP_PYTHON)
    add_subdirectory(python)
endif()
if(CHROMASWEEP_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(CHROMASWEEP_FUZZERS)
    add_subdirectory(tests/fuzz)
endif()
if(CHROMASWEEP_BENCHMARKS)
    add_subdirectory(bench)
endif()
