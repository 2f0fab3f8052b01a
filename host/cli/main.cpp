// The command line: exit 0 on success, 2 for bad usage or input, and 1 for anything else.
#include <iostream>

#include "host/cli/cluster.h"
#include "host/cli/options.h"
#include "host/cli/signals.h"
#include "host/rare/rare_study.h"
#include "host/specs/config.h"

namespace chromasweep {
namespace {

void declare_run(CLI::App& app, Arguments& arguments) {
    Options run(app, "run", "Run a threshold study, and write its results as sinter's CSV", arguments, run_command);
    run.app.add_option("config", arguments.config, "The study, as JSON")->required()->type_name("FILE");
    run.text("out", "FILE", arguments.out,
             "Add to this results file, taking only the shots that it lacks [standard output]");
    run.seed_option();
    run.resource_options();
}

void declare_threshold(CLI::App& app, Arguments& arguments) {
    Options threshold(app, "threshold", "Search for a threshold, and write its points as `run` does", arguments,
                      threshold_command);
    threshold.code_options(true, false);
    threshold.key("sizes", "LIST", arguments.config_keys,
                  "For a built-in lattice: two or more values of L, such as 6,8,12");
    threshold.key("decoder", "NAME|JSON", arguments.config_keys,
                  "A decoder's name (see `info`), or its options as in a config");
    threshold.key("q", "Q|p", arguments.noise_keys, "The probability that a measured check is flipped [0]");
    threshold.key("cycles", "N|L", arguments.noise_keys,
                  "The cycles of errors and measurement in a shot; the last is perfect [1]");
    threshold.key("pauli", "X,Y,Z", arguments.noise_keys,
                  "Pauli noise in both sectors: depolarizing, or the weights of X, Y and Z");
    threshold.app.add_flag_callback(
        "--correlated", [&arguments] { arguments.config_keys.emplace_back(R"("correlated": true)"); },
        "With --pauli: condition each sector on the other's correction");
    threshold.key("precision", "X", arguments.config_keys,
                  "The standard error to reach, as a share of the threshold [0.005]");
    threshold.text("out", "FILE", arguments.out, "Add to this results file, and resume from it [standard output]");
    threshold.seed_option();
    threshold.resource_options();
}

void declare_rare(CLI::App& app, Arguments& arguments) {
    Options rare(app, "rare", "Estimate failure rates far below the reach of sampling", arguments, rare_command);
    CLI::Option* study = rare.app.add_option("config", arguments.config, "A study, as JSON")->type_name("FILE");
    CLI::Option* model =
        rare.text("dem", "FILE", arguments.dem, "In place of a study: a detector error model (DEM)")->excludes(study);
    rare.list("scales", "LIST", "Factors for the DEM's probabilities, such as 1,0.3,0.1 [1]",
              [&arguments](const std::string& word) {
                  const auto scale = parse_number(word);
                  if (!scale) refuse("expected a number, but found {}", in_quotes(word));
                  arguments.scales.push_back(*scale);
              })
        ->needs(model);
    rare.text("decoder", "NAME|JSON", arguments.decoder, "The decoder for the DEM [concatenated]")->needs(model);
    rare.count("populations", arguments.populations, 2, max_populations, "Independent estimates for each point [8]");
    rare.text("out", "FILE", arguments.out, "Add to this file of estimates, and resume from it [standard output]");
    rare.seed_option();
    rare.resource_options();
}

void declare_fit(CLI::App& app, Arguments& arguments) {
    Options fit(app, "fit", "Fit thresholds to results", arguments, fit_command);
    fit.app.add_option("results", arguments.results, "Results files, or - for standard input")
        ->required()
        ->type_name("FILE");
    fit.flag("json", arguments.json, "Print JSON");
    fit.text("size_key", "KEY", arguments.fit.size_key, "The metadata that holds the size [size, L, d or distance]");
    fit.list("ignore", "KEY,...", "Metadata keys that should not separate families of curves",
             [&arguments](const std::string& key) { arguments.fit.ignore.push_back(key); });
}

void declare_export(CLI::App& app, Arguments& arguments) {
    Options export_code(app, "export", "Write a code's checks, stabilizers, logicals and lattice", arguments,
                        export_command);
    export_code.code_options();
    export_code.text("out", "DIR", arguments.out, "The directory to write to")->required();
}

void declare_sample(CLI::App& app, Arguments& arguments) {
    Options sample(app, "sample", "Sample errors, and write their syndromes", arguments, sample_command);
    sample.code_options();
    sample.probability("p", arguments.p, "The probability of an error on a qubit in a cycle");
    sample.probability("q", arguments.q, "The probability that a measured check is flipped [0]");
    sample.option("erasure", "P", "The probability that a qubit is erased in a cycle [0]",
                  [&arguments](const std::string& text) {
                      arguments.erasure = parse_number(text);
                      if (!(arguments.erasure >= 0 && arguments.erasure <= 1))
                          refuse("expected a probability from 0 to 1, but found {}", in_quotes(text));
                      arguments.erasure = as_typed(*arguments.erasure);
                  });
    CLI::Option* pauli = sample.key("pauli", "X,Y,Z", arguments.noise_keys,
                                    "Pauli noise in both sectors: depolarizing, or the weights of X, Y and Z");
    sample.count("shots", arguments.shots, 0, max_shots_limit, "The number of shots")->required();
    sample.seed_option();
    sample.record_options("Write the syndromes here");
    sample.text("errors_out", "FILE", arguments.errors_out, "Write the errors here, summed over the cycles");
    sample.text("other_out", "FILE", arguments.other_out, "With --pauli: write the Z sector's syndromes here")
        ->needs(pauli);
    sample
        .text("other_errors_out", "FILE", arguments.other_errors_out, "With --pauli: write the Z sector's errors here")
        ->needs(pauli);
    sample.text("erasures_out", "FILE", arguments.erasures_out, "Write the erased qubits of each cycle here");
}

void declare_decode(CLI::App& app, Arguments& arguments) {
    Options decode(app, "decode", "Decode syndromes into corrections", arguments, decode_command);
    decode.code_options(false);
    decode.text("decoder", "NAME|JSON", arguments.decoder,
                "A decoder's name (see `info`), or its options as in a config");
    decode.probability("p", arguments.p, "The error rate to assume; decoders with belief propagation need it");
    decode.probability("q", arguments.q, "The measurement error rate to assume [p]");
    decode.text("in", "FILE", arguments.in, "The syndromes [standard input]");
    decode.text("erasures_in", "FILE", arguments.erasures_in, "The erased qubits of each cycle, in the same format");
    decode.text("in_format", "FMT", arguments.in_format, "One of Stim's formats: 01, b8, r8, hits, dets or ptb64 [01]");
    decode.flag("in_includes_appended_observables", arguments.appended_observables,
                "Each shot ends with the observables, which are dropped");
    decode.record_options("Write the corrections here");
    decode.text("obs_out", "FILE", arguments.obs_out, "Write the predicted flips of the logical observables here");
    decode.text("status_out", "FILE", arguments.status_out, "Write each shot's status here: ok, timeout or invalid");
    decode.text("gaps_out", "FILE", arguments.gaps_out,
                "Write the complementary gaps here: a line for each shot, and a number for each observable");
    decode.resource_options();
    CLI::Option* dem = decode.text(
        "dem", "FILE", arguments.dem,
        "In place of a code: a detector error model (DEM). Detection events go in, and observable flips come out");
    for (const char* name :
         {"--lattice", "--size", "--type", "--family", "--colors", "--p", "--q", "--cycles", "--erasures_in"})
        dem->excludes(name);
}

void declare_info(CLI::App& app, Arguments& arguments) {
    Options info(app, "info", "Show the version, backends, lattices and decoders", arguments, info_command);
    info.flag("check", arguments.check, "Decode the same shots on each backend, and compare the results");
    info.count("shots", arguments.check_shots, 0, 1 << 14,
               "Shots on each large lattice of a GPU's check; 0 leaves them out [2048]");
}

int run_program(int argc, char** argv) {
    CLI::App app("Batched decoders for quantum color codes.", "chromasweep");
    app.set_version_flag("--version", "chromasweep " CHROMASWEEP_VERSION);
    app.require_subcommand(1);
    Arguments arguments;
    arguments.resources.poll = stop_if_signalled;
    for (const auto declare : {declare_run, declare_threshold, declare_rare, declare_fit, declare_export,
                               declare_sample, declare_decode, declare_info})
        declare(app, arguments);
    if (argc < 2) {
        std::cerr << app.help();
        return 2;
    }
    if (argv[1][0] != '-') {
        std::vector<std::string_view> commands;
        for (const CLI::App* command : app.get_subcommands({})) commands.emplace_back(command->get_name());
        choose(argv[1], commands, "command");
    }
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    }
    return 0;
}

int fail(std::string_view message, int status) {
    std::cerr << "chromasweep: " << message << '\n';
    abort_cluster(status);
    return status;
}

}  // namespace
}  // namespace chromasweep

int main(int argc, char** argv) {
    using namespace chromasweep;
    try {
        return run_program(argc, argv);
    } catch (const std::invalid_argument& error) {
        return fail(error.what(), 2);
    } catch (const std::bad_alloc&) {
        return fail("out of memory", 1);
    } catch (const std::exception& error) {
        return fail(error.what(), 1);
    }
}
