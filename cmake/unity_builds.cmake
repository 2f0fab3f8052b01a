# Most of a small file's compile time goes to the headers that it shares with its neighbors. So the files of the folders
# in one call are compiled as one, and their private names must differ. clang-tidy still sees each alone.
function(add_unity_build target name)
    list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
    file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${patterns})
    list(REMOVE_ITEM sources "" ${compiled_elsewhere})
    target_sources(${target} PRIVATE ${sources})
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
endfunction()

# The standard headers are parsed once. ccache keeps such objects only with the settings that ./dev gives it.
function(share_standard_headers target)
    if(NOT CHROMASWEEP_ONCE)
        return()
    elseif(NOT target STREQUAL chromasweep_lattices)
        target_precompile_headers(${target} REUSE_FROM chromasweep_lattices)
        target_compile_options(${target} PRIVATE -fPIC)  # As the header was made. A program would get -fPIE.
        return()
    endif()
    target_precompile_headers(${target} PRIVATE <algorithm> <chrono> <cmath> <filesystem> <functional> <map> <memory>
        <mutex> <numeric> <optional> <random> <ranges> <set> <span> <thread> <unordered_map> <vector> <fmt/ranges.h>)
endfunction()
