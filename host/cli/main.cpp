// The command line: exit 0 on success, 2 for bad usage or input, and 1 for anything else.
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <iostream>

#include "host/cli/cluster.h"
#include "host/cli/commands.h"
#include "host/cli/signals.h"
#include "host/formats/json_input.h"
#include "host/rare/rare_study.h"
#include "host/specs/config.h"
#include "host/specs/decoder_spec.h"
#include "host/support/names.h"
#include "host/support/numbers.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// Declares the options of one command. All are taken as text, and parsed as the same values in a config are.
class Command {
public:
    Command(CLI::App& app, const std::string& name, const std::string& help, Arguments& arguments,
            void (*action)(const Arguments&))
        : app(*app.add_subcommand(name, help)), arguments_(arguments) {
        this->app.callback([&arguments, action] { action(arguments); });
    }

    CLI::Option* option(const std::string& name, const std::string& type, const std::string& help,
                        const std::function<void(const std::string&)>& take) {
        const auto callback = [name, take](const std::string& text) { within("--" + name, [&] { take(text); }); };
        return app.add_option_function<std::string>(spellings(name), callback, help)->type_name(type);
    }

    void flag(const std::string& name, bool& target, const std::string& help) {
        app.add_flag(spellings(name), target, help);
    }

    CLI::Option* text(const std::string& name, const std::string& type, std::string& target, const std::string& help) {
        return option(name, type, help, [&target](const std::string& value) { target = value; });
    }

    template <class Target>
    CLI::Option* count(const std::string& name, Target& target, uint64_t least, uint64_t most,
                       const std::string& help) {
        return option(name, "N", help,
                      [&target, least, most](const std::string& value) { target = count_in(value, least, most); });
    }

    CLI::Option* probability(const std::string& name, std::optional<double>& target, const std::string& help) {
        return option(name, "P", help, [&target, name](const std::string& value) {
            const auto number = parse_number(value);
            if (!number) refuse("expected a probability such as 0.1, but found {}", in_quotes(value));
            target = checked_probability(*number, name);
        });
    }

    /// An option that stands for a member of a config: a word, a list of words, or an object.
    CLI::Option* key(const std::string& name, const std::string& type, std::vector<std::string>& members,
                     const std::string& help) {
        return option(name, type, help, [&members, name](const std::string& text) {
            std::vector<std::string> words = CLI::detail::split(text, ',');
            for (std::string& word : words) word = json_quoted(std::string(trimmed(word)));
            const bool is_object = trimmed(text).starts_with('{');
            if (is_object) JsonValue::parse(text);
            const std::string value = is_object           ? text + "\n"
                                      : words.size() == 1 ? words[0]
                                                          : fmt::format("[{}]", fmt::join(words, ", "));
            members.push_back(fmt::format("\"{}\": {}", name, value));
        });
    }

    void code_options(bool is_required = true, bool has_size = true) {
        CodeOptions& code = arguments_.code;
        text("lattice", "NAME|FILE", code.lattice, "A built-in lattice (see `info`), or a lattice file")
            ->required(is_required);
        if (has_size) count("size", code.size, 1, INT32_MAX, "L, for a built-in lattice");
        count("type", code.type, 1, max_dimension, "1 for point-like syndromes, 2 for loops [d-1, but 2 in 4D]");
        text("family", "NAME", code.family, "color or toric [color]");
        option("colors", "LIST", "Toric codes: restrict to these colors first, such as 0,1,2",
               [&code](const std::string& list) {
                   for (const std::string& color : CLI::detail::split(list, ',')) {
                       code.colors.push_back(static_cast<int>(count_in(color, 0, max_dimension)));
                   }
               });
    }

    void resource_options() {
        text("backend", "NAME", arguments_.resources.backend, "auto, cpu, cuda or reference [auto]");
        count("threads", arguments_.resources.threads, 1, 1024, "CPU threads [all cores]");
        count("device", arguments_.resources.device, 0, 1024, "Which GPU [0, or one for each MPI rank]");
    }

    void seed_option() {
        count("seed", arguments_.seed, 0, UINT64_MAX, "Fixes the shots. Without any, one is drawn and printed");
    }

    void record_options(const std::string& out_help) {
        count("cycles", arguments_.cycles, 1, max_cycles, "Syndromes in a record; the last is perfect [1]");
        flag("detection_events", arguments_.detection_events,
             "Records hold changes between cycles, as Stim's detectors do, and not raw syndromes");
        text("out", "FILE", arguments_.out, out_help + " [standard output]");
        text("out_format", "FMT", arguments_.out_format, "01, b8, r8, hits, dets or ptb64 [01]");
    }

    CLI::App& app;

private:
    static std::string spellings(const std::string& name) {
        std::string dashed = name;
        std::ranges::replace(dashed, '_', '-');
        return "--" + name + (dashed == name ? "" : ",--" + dashed);
    }

    static uint64_t count_in(const std::string& text, uint64_t least, uint64_t most) {
        const auto count = parse_count(text);
        if (!count || *count < least || *count > most) {
            refuse("expected a whole number from {} to {}, but found {}", least, most, in_quotes(text));
        }
        return *count;
    }

    Arguments& arguments_;
};

void declare_commands(CLI::App& app, Arguments& arguments) {
    Command run(app, "run", "Run a threshold study, and write its results as sinter's CSV", arguments, run_command);
    run.app.add_option("config", arguments.config, "The study, as JSON")->required()->type_name("FILE");
    run.text("out", "FILE", arguments.out,
             "Add to this results file, taking only the shots that it lacks [standard output]");
    run.seed_option();
    run.resource_options();

    Command threshold(app, "threshold", "Find a threshold with no hint, and write its points as `run` does", arguments,
                      threshold_command);
    threshold.code_options(true, false);
    threshold.key("sizes", "LIST", arguments.config_keys, "Two or more values of L, such as 6,8,12")->required();
    threshold.key("decoder", "NAME|JSON", arguments.config_keys,
                  "A decoder's name (see `info`), or a config's decoder");
    threshold.key("q", "Q|p", arguments.noise_keys, "The probability that a measured check is flipped [0]");
    threshold.key("cycles", "N|L", arguments.noise_keys, "Rounds of errors and measurement; the last is perfect [1]");
    threshold.key("pauli", "X,Y,Z", arguments.noise_keys, "Both halves of a memory: depolarizing, or three weights");
    threshold.app.add_flag_callback(
        "--correlated", [&arguments] { arguments.config_keys.emplace_back(R"("correlated": true)"); },
        "With --pauli: tell each half of the other's correction");
    threshold.key("precision", "X", arguments.config_keys,
                  "The standard error to reach, as a share of the threshold [0.005]");
    threshold.text("out", "FILE", arguments.out, "Add to this results file, and resume from it [standard output]");
    threshold.seed_option();
    threshold.resource_options();

    Command rare(app, "rare", "Estimate failure rates far below the reach of sampling", arguments, rare_command);
    CLI::Option* study = rare.app.add_option("config", arguments.config, "A study, as JSON")->type_name("FILE");
    CLI::Option* model =
        rare.text("dem", "FILE", arguments.dem, "In place of a study: a detector error model")->excludes(study);
    rare.option("scales", "LIST", "What its probabilities are multiplied by, such as 1,0.3,0.1 [1]",
                [&arguments](const std::string& list) {
                    for (const std::string& word : CLI::detail::split(list, ',')) {
                        const auto scale = parse_number(word);
                        if (!scale) refuse("expected a number, but found {}", in_quotes(word));
                        arguments.scales.push_back(*scale);
                    }
                })
        ->needs(model);
    rare.text("decoder", "NAME|JSON", arguments.decoder, "Its decoder [concatenated]")->needs(model);
    rare.count("populations", arguments.populations, 2, max_populations, "Independent estimates for each point [8]");
    rare.text("out", "FILE", arguments.out, "Add to this file of estimates, and resume from it [standard output]");
    rare.seed_option();
    rare.resource_options();

    Command fit(app, "fit", "Fit thresholds to results", arguments, fit_command);
    fit.app.add_option("results", arguments.results, "Results files, or - for standard input")
        ->required()
        ->type_name("FILE");
    fit.flag("json", arguments.json, "Print JSON");
    fit.text("size_key", "KEY", arguments.fit.size_key, "The metadata that holds the size [size, L, d or distance]");
    fit.option("ignore", "KEY,...", "Metadata that does not tell families apart",
               [&arguments](const std::string& list) {
                   for (const std::string& key : CLI::detail::split(list, ','))
                       arguments.fit.ignore.emplace_back(trimmed(key));
               });

    Command export_code(app, "export", "Write a code's checks, stabilizers, logicals and lattice", arguments,
                        export_command);
    export_code.code_options();
    export_code.text("out", "DIR", arguments.out, "The directory to write to")->required();

    Command sample(app, "sample", "Sample errors, and write their syndromes", arguments, sample_command);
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
    sample.count("shots", arguments.shots, 0, max_shots_limit, "How many records")->required();
    sample.seed_option();
    sample.record_options("Where the syndromes go");
    sample.text("errors_out", "FILE", arguments.errors_out, "Where the errors go, summed over cycles");
    sample.text("erasures_out", "FILE", arguments.erasures_out, "Where the erased qubits of each cycle go");

    Command decode(app, "decode", "Decode syndromes into corrections", arguments, decode_command);
    decode.code_options(false);
    decode.text("decoder", "NAME|JSON", arguments.decoder, "A decoder's name (see `info`), or a config's decoder");
    decode.probability("p", arguments.p, "The error rate to assume; the belief decoders need it");
    decode.probability("q", arguments.q, "The measurement error rate to assume [p]");
    decode.text("in", "FILE", arguments.in, "The syndromes [standard input]");
    decode.text("erasures_in", "FILE", arguments.erasures_in, "The erased qubits of each cycle, in the same format");
    decode.text("in_format", "FMT", arguments.in_format, "01, b8, r8, hits, dets or ptb64 [01]");
    decode.flag("in_includes_appended_observables", arguments.appended_observables,
                "Each record ends with the observables, which are dropped");
    decode.record_options("Where the corrections go");
    decode.text("obs_out", "FILE", arguments.obs_out, "Where their overlaps with the logicals go");
    decode.text("status_out", "FILE", arguments.status_out, "Where ok, timeout or invalid goes for each shot");
    decode.resource_options();
    CLI::Option* dem = decode.text(
        "dem", "FILE", arguments.dem,
        "In place of a code: a detector error model. Detection events go in, and observable flips come out");
    for (const char* name :
         {"--lattice", "--size", "--type", "--family", "--colors", "--p", "--q", "--cycles", "--erasures_in"})
        dem->excludes(name);

    Command info(app, "info", "Show the version, backends, lattices and decoders", arguments, info_command);
    info.flag("check", arguments.check, "Decode a small batch on each backend, and compare");
}

int run_program(int argc, char** argv) {
    CLI::App app("Batched decoders for quantum color codes.", "chromasweep");
    app.set_version_flag("--version", "chromasweep " CHROMASWEEP_VERSION);
    app.require_subcommand(1);
    Arguments arguments;
    arguments.resources.poll = stop_if_signalled;
    declare_commands(app, arguments);
    if (argc < 2) {
        std::cerr << app.help();
        return 2;
    }
    if (argv[1][0] != '-') {
        constexpr std::string_view commands[] = {"run",    "threshold", "rare",   "fit",
                                                 "export", "sample",    "decode", "info"};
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
