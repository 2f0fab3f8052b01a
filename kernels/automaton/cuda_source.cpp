#include "kernels/automaton/cuda_source.h"

#include <fmt/format.h>

#include "kernels/words/random.h"

namespace chromasweep {
namespace {

/// `At` finds a word of the state, wherever that is.
std::string preamble() {
    return fmt::format(R"(typedef unsigned Word;
typedef unsigned long long Long;
#define INLINE __device__ __forceinline__
struct Job {{
    Word* state; const unsigned* rows; Word* active; Word* violated; unsigned* steps; unsigned* goes_on;
    Long earlier_steps; unsigned columns, words, swapped, first, end, list, place;
}};
struct OnChip {{ Word* words; INLINE Word& operator[](unsigned i) const {{ return words[i]; }} }};
struct Streamed {{ Word* words; Long columns; INLINE Word& operator[](unsigned i) const {{ return words[i * columns]; }} }};
INLINE Long mix(Long x) {{ x = (x ^ x >> 30) * {1}ull; x = (x ^ x >> 27) * {2}ull; return x ^ x >> 31; }}
INLINE Long coin_key(Long step, unsigned place) {{ return mix(step ^ mix((place + 1ull) * {0}ull)); }}
INLINE Word coin(Long key, Long site, unsigned toss, unsigned threshold) {{
    return mix(key + (site << 8 | toss) * {0}ull) >> 32 < threshold ? ~0u : 0u;
}}
INLINE void add(Word& word, Word bits) {{ if (bits != 0) atomicXor(&word, bits); }}
INLINE void raise(Word& word, Word bits) {{ if (bits != 0) atomicOr(&word, bits); }}
)",
                       scalar::golden_ratio, scalar::first_mix_factor, scalar::second_mix_factor);
}

std::string routine_body(const Routine& routine, size_t first_row, std::span<const Region> regions) {
    using Kind = Instruction::Kind;
    std::string text;
    for (size_t entry = 0; entry < routine.width; ++entry) {
        text += fmt::format("const unsigned s{} = __ldg(rows + {}ull + site);\n", entry,
                            first_row + entry * routine.sites());
    }
    const std::vector<Instruction> code = with_plain_gates(routine.code);
    for (size_t index = 0; index < code.size(); ++index) {
        const Instruction& it = code[index];
        const auto word = [&] {
            const Region& own = regions[it.region];
            const bool has_copies = it.region >= first_field_region && regions[it.region | 1].sites > 0;
            const std::string start =
                has_copies ? fmt::format("(swapped >> {} & 1 ? {}u : {}u)", (it.region - first_field_region) / 2,
                                         regions[it.region ^ 1].start, own.start)
                           : fmt::format("{}u", own.start);
            return fmt::format("at[{} + s{} * {}u + {}u]", start, it.entry, own.stride, it.offset);
        };
        const char* symbol = it.table == and_table   ? "& "
                             : it.table == or_table  ? "| "
                             : it.table == xor_table ? "^ "
                                                     : "& ~";
        if (!it.writes()) text += fmt::format("const Word v{} = ", index);
        switch (it.kind) {
            case Kind::zero: text += "0"; break;
            case Kind::ones: text += "~0u"; break;
            case Kind::active: text += "active"; break;
            case Kind::load: text += word(); break;
            case Kind::coin: text += fmt::format("coin(key, s{}, {}u, {}u)", it.entry, it.region, it.offset); break;
            case Kind::gate: text += fmt::format("v{} {}v{}", it.operands[0], symbol, it.operands[1]); break;
            case Kind::store: text += fmt::format("{} = v{}", word(), it.operands[0]); break;
            case Kind::add: text += fmt::format("add({}, v{})", word(), it.operands[0]); break;
            case Kind::raise: text += fmt::format("raise({}, v{})", word(), it.operands[0]); break;
        }
        text += ";\n";
    }
    return text;
}

/// pass_N takes one of the pass's sites. Those of a routine lie together, so that a warp takes one branch.
std::string pass_functions(const AutomatonPlan& plan) {
    std::string text = preamble();
    size_t number = 0, first_row = 0;
    for (const BoundPhase& phase : plan.phases) {
        for (const Pass& pass : phase.passes) {
            text += fmt::format(
                "template <class At> INLINE void pass_{}(At at, const unsigned* rows, unsigned site, unsigned swapped, "
                "Long key, Word active) {{\n",
                number++);
            for (const Routine& routine : pass) {
                text += fmt::format("if (site < {0}u) {{\n{1}return;\n}}\nsite -= {0}u;\n", routine.sites(),
                                    routine_body(routine, first_row, plan.regions));
                first_row += routine.rows.size();
            }
            text += "}\n";
        }
    }
    return text + fmt::format(R"(template <class At> INLINE Word add_change(At at, unsigned check) {{
    const Word change = at[{0}u + check], now = at[check] ^ change;
    if (change != 0) {{ at[check] = now; at[{0}u + check] = 0; }}
    return now;
}}
INLINE void note_ends(const Job& job, unsigned column, Word ended, unsigned lane, unsigned steps) {{
    if (ended >> lane & 1) atomicMax(job.steps + column % job.words * 32 + lane, steps);
}}
)",
                              plan.regions[change_region].start);
}

}  // namespace

std::vector<uint32_t> rows_for_gpu(const AutomatonPlan& plan) {
    std::vector<uint32_t> rows;
    for (const BoundPhase& phase : plan.phases) {
        for (const Pass& pass : phase.passes) {
            for (const Routine& routine : pass) {
                for (size_t entry = 0; entry < routine.width; ++entry) {
                    for (size_t site = 0; site < routine.sites(); ++site)
                        rows.push_back(routine.rows[site * routine.width + entry]);
                }
            }
        }
    }
    return rows;
}

std::string resident_source(const AutomatonPlan& plan, uint32_t threads) {
    // Each phase is compiled once, however often the steps have it.
    std::string phases, lists;
    for (size_t index = 0, number = 0; index < plan.phases.size(); ++index) {
        const BoundPhase& phase = plan.phases[index];
        phases += fmt::format("if (phase == {}) {{\n", index);
        for (const Pass& pass : phase.passes) {
            phases += fmt::format("BY_ALL({}u) pass_{}(at, job.rows, i, swapped, key, active);\n__syncthreads();\n",
                                  sites_in(pass), number++);
        }
        if (phase.flips) phases += "flips = true;\n";
        phases += fmt::format("swapped ^= {}u;\n}}\n", phase.swaps);
    }
    for (size_t list = 0; list < plan.program->steps.size(); ++list) {
        const std::vector<uint32_t>& step = plan.program->steps[list];
        lists += fmt::format("if (list == {}) {{\n", list);
        for (size_t place = 0; place < step.size(); ++place)
            lists += fmt::format("phase = place == {} ? {} : phase;\n", place, step[place]);
        lists += "}\n";
    }
    return pass_functions(plan) +
           fmt::format(
               R"(#define BY_ALL(count) _Pragma("unroll 1") for (unsigned i = threadIdx.x; i < count; i += blockDim.x)
INLINE unsigned phase_at(unsigned list, unsigned place) {{
unsigned phase = ~0u;
{lists}return phase;
}}
extern "C" __global__ void __launch_bounds__({threads}, 1) automaton_on_chip(const Job job, unsigned first_column) {{
extern __shared__ Word shared[];
const unsigned column = first_column + blockIdx.x;
Word active = job.steps ? job.active[column] : ~0u;
if (active == 0) return;
const OnChip at{{shared}};
const Streamed kept{{job.state + column, job.columns}};
// Two words take turns in gathering the lanes with a violated check, so that one can be cleared while the other is read.
Word* const gathered = shared + {words}u;
BY_ALL({words}u) at[i] = kept[i];
BY_ALL(2) gathered[i] = 0;
__syncthreads();
unsigned swapped = job.swapped, turn = 0;
for (unsigned now = job.first; now < job.end && active != 0; ++now) {{
    const unsigned list = job.steps ? now / {period}u % {list_count}u : job.list;
    Word violated = ~0u;
    _Pragma("unroll 1")
    for (unsigned place = 0, phase; (phase = phase_at(list, place)) != ~0u; ++place) {{
        const Long key = coin_key(job.earlier_steps + now, place);
        bool flips = false;
{phases}
        if (!flips) continue;
        Word own = 0;
        BY_ALL({checks}u) own |= add_change(at, i);
        if (own & ~gathered[turn]) atomicOr(gathered + turn, own);
        if (threadIdx.x == 0) gathered[turn ^ 1] = 0;
        __syncthreads();
        violated = gathered[turn];
        turn ^= 1;
    }}
    if (!job.steps) continue;
    if (threadIdx.x < 32) note_ends(job, column, active & ~violated, threadIdx.x, now + 1);
    active &= violated;
}}
// Once all lanes have ended, only the frame is read.
if (active == 0) BY_ALL({qubits}u) kept[{frame}u + i] = at[{frame}u + i];
if (active != 0) BY_ALL({words}u) kept[i] = at[i];
if (threadIdx.x == 0 && job.steps) job.active[column] = active;
if (threadIdx.x == 0 && job.goes_on && active != 0) *job.goes_on = 1;
}}
)",
               fmt::arg("lists", lists), fmt::arg("phases", phases), fmt::arg("threads", threads),
               fmt::arg("words", plan.words), fmt::arg("period", plan.schedule.period),
               fmt::arg("list_count", plan.schedule.directions),
               fmt::arg("checks", plan.regions[violated_region].sites),
               fmt::arg("qubits", plan.regions[frame_region].sites),
               fmt::arg("frame", plan.regions[frame_region].start));
}

std::string streaming_source(const AutomatonPlan& plan) {
    std::string text =
        pass_functions(plan) +
        R"(#define KERNEL(name) extern "C" __global__ void __launch_bounds__(256) name(const Job job, unsigned sites)
#define AT_SITE                                                         \
    const unsigned site = blockIdx.x * blockDim.y + threadIdx.y;        \
    const unsigned column = blockIdx.y * blockDim.x + threadIdx.x;      \
    if (site >= sites || column >= job.columns) return;                 \
    const Word active = job.steps ? job.active[column] : ~0u;           \
    if (active == 0) return;                                            \
    const Streamed at{job.state + column, job.columns};
// Only the last flips of a step are given somewhere to gather.
KERNEL(automaton_changes) {
    AT_SITE
    const Word violated = add_change(at, site);
    if (job.violated && (violated & ~job.violated[column])) atomicOr(job.violated + column, violated);
}
KERNEL(automaton_settle) {
    AT_SITE
    const Word violated = job.violated[column];
    for (unsigned lane = 0; lane < 32; ++lane) note_ends(job, column, active & ~violated, lane, job.first + 1);
    job.active[column] = active & violated;
    job.violated[column] = 0;
    if (job.goes_on && (active & violated)) *job.goes_on = 1;
}
)";
    for (size_t number = 0; const BoundPhase& phase : plan.phases) {
        for (const size_t end = number + phase.passes.size(); number < end; ++number) {
            text += fmt::format(
                "KERNEL(automaton_pass_{0}) {{ AT_SITE pass_{0}(at, job.rows, site, job.swapped, "
                "coin_key(job.earlier_steps + job.first, job.place), active); }}\n",
                number);
        }
    }
    return text;
}

}  // namespace chromasweep
