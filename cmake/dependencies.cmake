# Finds the libraries that the build needs: installed ones first, then pinned downloads.

find_package(Threads REQUIRED)

# `pip install` brings some libraries as Python packages, which keep their files under site-packages.
foreach(prefix IN LISTS CMAKE_PREFIX_PATH)
    list(APPEND include_hints ${prefix}/cmeel.prefix/include ${prefix}/nlohmann_json/include)
endforeach()

# Clones `tag` of a GitHub repository, or stops with the line that installs everything.
function(download repository tag result)
    string(MAKE_C_IDENTIFIER "${repository}-${tag}" name)
    set(source ${PROJECT_BINARY_DIR}/downloads/${name})
    find_package(Git QUIET)
    if(NOT EXISTS ${source} AND CHROMASWEEP_DOWNLOAD AND GIT_FOUND)
        message(STATUS "Downloading ${repository} ${tag}")
        execute_process(COMMAND ${GIT_EXECUTABLE} clone --quiet --depth 1 --branch ${tag}
                                https://github.com/${repository}.git ${source}.part
                        RESULT_VARIABLE failed TIMEOUT 300)
        if(NOT failed)
            file(RENAME ${source}.part ${source})
        endif()
        file(REMOVE_RECURSE ${source}.part)
    endif()
    if(NOT EXISTS ${source} AND NOT is_optional)
        message(FATAL_ERROR "${repository} is not installed and could not be downloaded. On Debian and Ubuntu:\n"
                " sudo apt-get install libcli11-dev libfmt-dev nlohmann-json3-dev libeigen3-dev ${ARGN}")
    endif()
    set(${result} ${source} PARENT_SCOPE)
endfunction()

# Makes the target headers::NAME for a library that is only headers.
function(header_library name header repository tag folder)
    find_path(${name}_INCLUDE_DIR ${header} HINTS ${include_hints} PATH_SUFFIXES eigen3)
    if(NOT ${name}_INCLUDE_DIR)
        download(${repository} ${tag} source)
        set(${name}_INCLUDE_DIR ${source}/${folder})
    endif()
    add_library(headers::${name} INTERFACE IMPORTED)
    target_include_directories(headers::${name} INTERFACE ${${name}_INCLUDE_DIR})
endfunction()

# For a library with a build of its own.
macro(compiled_library package repository tag debian_name)
    find_package(${package} QUIET)
    if(NOT ${package}_FOUND)
        download(${repository} ${tag} source ${debian_name})
        add_subdirectory(${source} ${source}-build EXCLUDE_FROM_ALL)
    endif()
endmacro()

header_library(json nlohmann/json.hpp nlohmann/json v3.11.3 single_include)
header_library(cli11 CLI/CLI.hpp CLIUtils/CLI11 v2.4.2 include)
header_library(eigen Eigen/Core eigen-mirror/eigen 3.4.0 .)

# Without Xbyak, automata are interpreted.
add_library(headers::xbyak INTERFACE IMPORTED)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
    find_path(xbyak_INCLUDE_DIR xbyak/xbyak.h)
    if(NOT xbyak_INCLUDE_DIR)
        set(is_optional ON)
        download(herumi/xbyak v6.68 xbyak_INCLUDE_DIR)
        unset(is_optional)
    endif()
    if(EXISTS ${xbyak_INCLUDE_DIR}/xbyak/xbyak.h)
        target_include_directories(headers::xbyak INTERFACE ${xbyak_INCLUDE_DIR})
        target_compile_definitions(headers::xbyak INTERFACE CHROMASWEEP_XBYAK)
    else()
        message(WARNING "chromasweep: without Xbyak (libxbyak-dev), automata are interpreted and take longer")
    endif()
endif()

# A compiled fmt makes the build faster, but a wheel must not depend on one.
if(NOT SKBUILD)
    find_package(fmt 9 QUIET)
endif()
if(fmt_FOUND)
    set(fmt_target fmt::fmt)
else()
    header_library(fmt fmt/format.h fmtlib/fmt 10.2.1 include)
    target_compile_definitions(headers::fmt INTERFACE FMT_HEADER_ONLY)
    set(fmt_target headers::fmt)
endif()

if(CHROMASWEEP_TESTS)
    compiled_library(GTest google/googletest v1.14.0 libgmock-dev)
endif()
if(CHROMASWEEP_BENCHMARKS)
    set(BENCHMARK_ENABLE_TESTING OFF)
    compiled_library(benchmark google/benchmark v1.8.3 libbenchmark-dev)
endif()
if(CHROMASWEEP_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
endif()
