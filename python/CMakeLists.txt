find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS automata.cpp module.cpp studies.cpp toric_callback.cpp trace.cpp)
set_target_properties(_core nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(_core PRIVATE chromasweep chromasweep_settings)

if(SKBUILD)
    install(TARGETS _core DESTINATION chromasweep)
    return()
endif()
# Outside a wheel, build/python holds the package: the module beside links to the sources.
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY chromasweep)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/chromasweep)
file(GLOB sources CONFIGURE_DEPENDS chromasweep/*.py)
foreach(source IN LISTS sources)
    cmake_path(GET source FILENAME name)
    file(CREATE_LINK ${source} ${CMAKE_CURRENT_BINARY_DIR}/chromasweep/${name} SYMBOLIC)
endforeach()
