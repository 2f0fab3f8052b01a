# Enables CUDA if a toolkit is found, and sets has_cuda.

set(has_cuda OFF)
if(CHROMASWEEP_CUDA AND NOT CHROMASWEEP_SANITIZE)
    include(CheckLanguage)
    check_language(CUDA)
    if(CMAKE_CUDA_COMPILER)
        set(has_cuda ON)
    endif()
endif()
if(NOT has_cuda)
    message(STATUS "chromasweep: building without CUDA")
    return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    # Machine code for every generation that the toolkit knows, and PTX, which any later GPU compiles for itself.
    execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-arch OUTPUT_VARIABLE known)
    set(architectures 75)
    foreach(architecture 80 86 89 90 100 120)
        if(known MATCHES "compute_${architecture}\n")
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
if(CHROMASWEEP_STRICT)
    list(APPEND cuda_options -Werror=all-warnings -Xptxas=-warn-spills,-Werror)
endif()
