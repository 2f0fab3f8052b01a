// Declares the options of one command. All are taken as text, and parsed as the same values in a config are.
#pragma once

#include <fmt/ranges.h>

#include <CLI/CLI.hpp>

#include "host/cli/commands.h"
#include "host/decoders/decoder_spec.h"
#include "host/formats/json_input.h"
#include "host/support/names.h"
#include "host/support/numbers.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

class Options {
public:
    Options(CLI::App& app, const std::string& name, const std::string& help, Arguments& arguments,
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

    /// `take` gets each word of a list with commas.
    CLI::Option* list(const std::string& name, const std::string& type, const std::string& help,
                      const std::function<void(const std::string&)>& take) {
        return option(name, type, help, [take](const std::string& text) {
            for (const std::string& word : CLI::detail::split(text, ',')) take(std::string(trimmed(word)));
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
        if (has_size) {
            text("lattice", "NAME|FILE", code.lattice, "A built-in lattice (see `info`), or a lattice file")
                ->required(is_required);
            count("size", code.size, 1, INT32_MAX,
                  "The linear size L of a built-in lattice; with boundaries, its distance");
        } else {
            app.add_option("--lattice", arguments_.lattices,
                           "A built-in lattice (see `info`), or a lattice file for each size")
                ->type_name("NAME|FILE...")
                ->required(is_required);
        }
        count("type", code.type, 1, max_dimension,
              "1 for point-like syndromes, 2 for loop-like ones [1 in 2D, 2 in 3D and 4D]");
        text("family", "NAME", code.family, "color or toric [color]");
        list("colors", "LIST", "Toric codes: restrict to these colors first, such as 0,1,2",
             [&code](const std::string& color) {
                 code.colors.push_back(static_cast<int>(count_in(color, 0, max_dimension)));
             });
    }

    void resource_options() {
        text("backend", "NAME", arguments_.resources.backend, "auto, cpu, cuda or reference [auto]");
        count("threads", arguments_.resources.threads, 1, 1024, "CPU threads [all cores]");
        count("device", arguments_.resources.device, 0, 1024, "Which GPU [0, or one for each MPI rank]");
    }

    void seed_option() {
        count("seed", arguments_.seed, 0, UINT64_MAX, "The seed of the shots [drawn at random, and printed]");
    }

    void record_options(const std::string& out_help) {
        count("cycles", arguments_.cycles, 1, max_cycles, "The measurement cycles in a shot; the last is perfect [1]");
        flag("detection_events", arguments_.detection_events,
             "Shots hold the changes between cycles, as Stim's detectors do, and not raw syndromes");
        text("out", "FILE", arguments_.out, out_help + " [standard output]");
        text("out_format", "FMT", arguments_.out_format, "One of Stim's formats: 01, b8, r8, hits, dets or ptb64 [01]");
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

}  // namespace chromasweep
