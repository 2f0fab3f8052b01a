# Enables CUDA if a toolkit is found, and sets has_cuda.

set(has_cuda OFF)
if(NOT CHROMASWEEP_CUDA OR CHROMASWEEP_SANITIZE)
    return()
endif()
include(CheckLanguage)
check_language(CUDA)
if(NOT CMAKE_CUDA_COMPILER)
    message(STATUS "chromasweep: there is no CUDA Toolkit that works, so this build is for the CPU alone")
    return()
endif()
execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE banner)
if(banner MATCHES "release ([0-9.]+)" AND CMAKE_MATCH_1 VERSION_LESS 12)
    message(WARNING "chromasweep: the CUDA Toolkit is ${CMAKE_MATCH_1}, but the cuda backend needs 12 or later, so this "
                    "build is for the CPU alone")
    return()
endif()
set(has_cuda ON)

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    # Each architecture takes half a minute. So there is machine code for the oldest and for this machine's GPUs, and PTX,
    # which any other GPU compiles for itself on first use.
    execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-arch OUTPUT_VARIABLE known)
    execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader OUTPUT_VARIABLE present ERROR_QUIET)
    string(REGEX MATCHALL "[0-9]+\\.[0-9]" present "${present}")
    string(REPLACE "." "" present "${present}")
    list(REMOVE_DUPLICATES present)
    set(architectures 75)
    if(known MATCHES "compute_70\n")
        list(APPEND architectures 70-real)
    endif()
    foreach(architecture IN LISTS present)
        if(architecture GREATER 75 AND known MATCHES "compute_${architecture}\n")
            list(APPEND architectures ${architecture}-real)
        endif()
    endforeach()
    set(CMAKE_CUDA_ARCHITECTURES ${architectures} CACHE STRING "The GPUs to compile for")
endif()
# The runtime is linked by name, so that the tests can put their simulator in its place.
set(CMAKE_CUDA_RUNTIME_LIBRARY None)
enable_language(CUDA)
find_package(CUDAToolkit 12 REQUIRED)

# CMake 3.25 cannot ask nvcc for C++20, so its flag for C++17 is replaced.
# The PTX stays uncompressed for the simulator to read.
set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA17_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA17_EXTENSION_COMPILE_OPTION -std=c++20)
set(cuda_options --expt-relaxed-constexpr -Xfatbin=-compress=false --threads=0 -Xcompiler=-fvisibility=hidden)
list(APPEND cuda_options -Xcompiler=-O1)  # The host only queues kernels.
if(CHROMASWEEP_STRICT)
    list(APPEND cuda_options -Werror=all-warnings -Xptxas=-warn-spills,-Werror)
endif()
