# These only handle metadata, through a large template library. Optimizing them would take longer than they ever run.
set(compiled_elsewhere formats/results_csv.cpp studies/task.cpp fits/families.cpp fits/fits_json.cpp rare/estimates_csv.cpp)

add_library(chromasweep_host OBJECT)
add_unity_build(chromasweep_host formats support formats)
add_unity_build(chromasweep_host matching graphs concatenated dem)
add_unity_build(chromasweep_host decoders decoders specs backends memory_experiments api)
add_unity_build(chromasweep_host studies studies rare)
add_unity_build(chromasweep_host fits fits)
share_standard_headers(chromasweep_host)
target_link_libraries(chromasweep_host PUBLIC chromasweep_settings PRIVATE headers::json headers::eigen)

if(NOT CMAKE_CXX_FLAGS_RELEASE MATCHES -O0)
    set(light_optimization -Og)
endif()

add_library(chromasweep_metadata OBJECT ${compiled_elsewhere})
set_target_properties(chromasweep_metadata PROPERTIES UNITY_BUILD ON)
share_standard_headers(chromasweep_metadata)
target_compile_options(chromasweep_metadata PRIVATE ${light_optimization})
target_link_libraries(chromasweep_metadata PRIVATE chromasweep_settings headers::json)

add_library(chromasweep STATIC
    $<TARGET_OBJECTS:chromasweep_lattices> $<TARGET_OBJECTS:chromasweep_kernels> $<TARGET_OBJECTS:chromasweep_cuda>
    $<TARGET_OBJECTS:chromasweep_sweep_tables> $<TARGET_OBJECTS:chromasweep_host> $<TARGET_OBJECTS:chromasweep_metadata>
    ${cpu_objects})
add_library(chromasweep::chromasweep ALIAS chromasweep)
set_target_properties(chromasweep PROPERTIES LINKER_LANGUAGE CXX)
target_compile_features(chromasweep PUBLIC cxx_std_20)
target_include_directories(chromasweep PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(chromasweep PRIVATE Threads::Threads)
if(fmt_FOUND)
    target_link_libraries(chromasweep PRIVATE fmt::fmt)
endif()
if(has_cuda)
    target_link_libraries(chromasweep PRIVATE CUDA::cudart_static)
endif()

add_executable(chromasweep_cli)
add_unity_build(chromasweep_cli cli cli)
set_target_properties(chromasweep_cli PROPERTIES OUTPUT_NAME chromasweep RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
share_standard_headers(chromasweep_cli)
target_compile_options(chromasweep_cli PRIVATE ${light_optimization})  # It parses options, and leaves the work to the library.
target_link_libraries(chromasweep_cli PRIVATE chromasweep chromasweep_settings headers::cli11)
if(MPI_CXX_FOUND)
    target_link_libraries(chromasweep_cli PRIVATE MPI::MPI_CXX)
    target_compile_definitions(chromasweep_cli PRIVATE CHROMASWEEP_MPI)
endif()

if(SKBUILD)
    install(TARGETS chromasweep_cli DESTINATION ${SKBUILD_SCRIPTS_DIR})
    return()
endif()
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/chromasweep)
configure_file(../cmake/chromasweep-config.cmake.in chromasweep-config.cmake @ONLY)
write_basic_package_version_file(chromasweep-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS chromasweep_cli)
install(TARGETS chromasweep EXPORT chromasweep-targets)
install(DIRECTORY include/chromasweep TYPE INCLUDE)
install(EXPORT chromasweep-targets NAMESPACE chromasweep:: DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/chromasweep-config.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/chromasweep-config-version.cmake DESTINATION ${package_folder})
