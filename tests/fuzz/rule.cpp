#include "host/formats/rule_file.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/job.h"

void chromasweep::parse(std::string_view bytes) {
    static const Job job(code_on("cubic", 3, {Family::toric}), "", 0.1);
    const SweepRule rule = parse_rule(JsonValue::parse(bytes));
    require(rule_json(parse_rule(JsonValue::parse(rule_json(rule)))) == rule_json(rule));
    SweepTables tables = job.sweep_plan().sweep;
    impose_rule(rule, job.code->lattice, tables);
}
