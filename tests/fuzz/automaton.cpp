#include "host/formats/automaton_file.h"
#include "kernels/backends/cpu_backend.h"
#include "kernels/backends/reference_backend.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/job.h"

/// A file that is accepted must also run, and alike in machine code and in the reference.
void chromasweep::parse(std::string_view bytes) {
    static const auto code = code_on("square", 3, {Family::toric});
    const std::string text = automaton_json(parse_automaton(JsonValue::parse(bytes)));
    require(automaton_json(parse_automaton(JsonValue::parse(text))) == text);
    const Job job(code, R"({"name": "automaton", "max_steps": 3, "automaton": )" + text + "}", 0.1);
    EngineOptions options = job.options();
    options.most_shots = 8;
    require(make_cpu_backend(job.plan)->make_engine(options)->run(job.noise, 0, 8) ==
            make_reference_backend(job.plan)->make_engine(options)->run(job.noise, 0, 8));
}
