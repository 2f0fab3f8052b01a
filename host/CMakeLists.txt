add_library(chromasweep_host OBJECT
    support/file.cpp support/machine.cpp support/names.cpp support/numbers.cpp support/sha256.cpp support/text.cpp
    formats/csv.cpp formats/dem_file.cpp formats/detection_events.cpp formats/json_input.cpp formats/lattice_file.cpp formats/matrix_market.cpp formats/results_file.cpp formats/rule_file.cpp formats/shot_reader.cpp formats/shot_writer.cpp
    graphs/graph_decoder.cpp graphs/matching_regions.cpp graphs/matching_trees.cpp graphs/space_time.cpp graphs/union_find.cpp
    concatenated/concatenated.cpp concatenated/lightest.cpp concatenated/matching_graphs.cpp concatenated/posteriors.cpp concatenated/problem.cpp
    dem/dem_problem.cpp dem/dem_rates.cpp dem/dem_validation.cpp dem/dem_worker.cpp dem/detector_labels.cpp dem/error_parts.cpp dem/other_basis.cpp
    decoders/decoder_json.cpp decoders/decoder_options.cpp decoders/decoder_spec.cpp
    specs/code_spec.cpp specs/config.cpp specs/pauli.cpp
    backends/engine_pool.cpp backends/placement.cpp backends/ram.cpp backends/scheduler.cpp backends/self_check.cpp
    memory_experiments/code_scorer.cpp memory_experiments/correlated.cpp memory_experiments/dem_scorer.cpp memory_experiments/fault_list.cpp memory_experiments/likeliest_pair.cpp memory_experiments/sampler.cpp memory_experiments/sector.cpp
    studies/ledger.cpp studies/search.cpp studies/setup.cpp studies/study.cpp studies/workers.cpp
    rare/campaign.cpp rare/estimates_file.cpp rare/ladder.cpp rare/population.cpp rare/rare_study.cpp
    fits/crossings.cpp fits/scaling.cpp fits/size_bound.cpp fits/toric_estimate.cpp
    api/code.cpp api/decoder.cpp api/model_decoder.cpp api/study.cpp)
compile_by_folder(chromasweep_host)
target_link_libraries(chromasweep_host PUBLIC chromasweep_settings PRIVATE headers::json headers::eigen)

if(NOT CMAKE_CXX_FLAGS_RELEASE MATCHES -O0)
    set(light_optimization -Og)
endif()

# These only handle metadata, through a large template library. Optimizing them would take longer than they ever run.
add_library(chromasweep_metadata OBJECT
    formats/results_csv.cpp studies/task.cpp fits/families.cpp fits/fits_json.cpp rare/estimates_csv.cpp)
set_target_properties(chromasweep_metadata PROPERTIES UNITY_BUILD ON)
share_standard_headers(chromasweep_metadata)
target_compile_options(chromasweep_metadata PRIVATE ${light_optimization})
target_link_libraries(chromasweep_metadata PRIVATE chromasweep_settings headers::json)

add_library(chromasweep STATIC
    $<TARGET_OBJECTS:chromasweep_lattices> $<TARGET_OBJECTS:chromasweep_kernels> $<TARGET_OBJECTS:chromasweep_cuda>
    $<TARGET_OBJECTS:chromasweep_sweep_tables> $<TARGET_OBJECTS:chromasweep_host> $<TARGET_OBJECTS:chromasweep_metadata>)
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

add_executable(chromasweep_cli
    cli/cluster.cpp cli/decode_command.cpp cli/display.cpp cli/main.cpp cli/rare_command.cpp
    cli/shot_commands.cpp cli/shot_files.cpp cli/signals.cpp cli/study_commands.cpp)
set_target_properties(chromasweep_cli PROPERTIES OUTPUT_NAME chromasweep RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
compile_by_folder(chromasweep_cli)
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
