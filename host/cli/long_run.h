// What the commands that run for long share: a progress bar, and an end by signal that says how to go on.
#pragma once

#include <fmt/format.h>

#include "host/cli/commands.h"
#include "host/cli/display.h"
#include "host/cli/signals.h"

namespace chromasweep {

/// `work` takes the options, and `kept` names what it keeps in their file.
template <class Work>
auto with_progress(const Arguments& arguments, std::string_view kept, Work work) {
    ProgressBar bar;
    const RunOptions options{.out = arguments.out.empty() ? "-" : arguments.out,
                             .seed = arguments.seed,
                             .resources = arguments.resources,
                             .on_progress = [&](const Progress& progress) { bar.show(progress); },
                             .on_message =
                                 [&](const std::string& message) {
                                     bar.clear();
                                     tell(message);
                                 }};
    catch_signals();
    try {
        return work(options);
    } catch (const Interrupted&) {
        if (arguments.out.empty()) throw;
        throw Interrupted(fmt::format("stopped by a signal; {} has the {} so far, and the same command resumes",
                                      arguments.out, kept));
    }
}

}  // namespace chromasweep
