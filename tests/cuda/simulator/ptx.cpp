#include "tests/cuda/simulator/ptx.h"

#include <algorithm>
#include <cctype>
#include <utility>

#include "tests/cuda/simulator/shortcuts.h"

namespace simulator {
namespace {

using Words = std::vector<std::string>;

Words split(std::string_view text, std::string_view separators) {
    Words words;
    for (size_t start = 0; (start = text.find_first_not_of(separators, start)) != std::string::npos;) {
        words.emplace_back(text.substr(start, text.find_first_of(separators, start) - start));
        start += words.back().size();
    }
    return words;
}

template <class T>
using Names = std::map<std::string_view, T>;

const Names<Opcode>& opcodes() {
    using enum Opcode;
    static const Names<Opcode> names{
        {"mov", move},          {"cvta", move},       {"cvt", convert},       {"add", add},
        {"sub", subtract},      {"mul", multiply},    {"mad", multiply_add},  {"div", divide},
        {"rem", remainder},     {"neg", negate},      {"abs", absolute},      {"min", minimum},
        {"max", maximum},       {"and", bit_and},     {"or", bit_or},         {"xor", bit_xor},
        {"not", bit_not},       {"shl", shift_left},  {"shr", shift_right},   {"clz", leading_zeros},
        {"brev", reverse_bits}, {"popc", count_bits}, {"bfe", extract_field}, {"bfi", insert_field},
        {"prmt", permute},      {"setp", compare},    {"selp", select},       {"ld", load},
        {"st", store},          {"atom", atomic},     {"bra", branch},        {"ret", exit},
        {"membar", fence},      {"nanosleep", sleep}, {"bar", barrier},       {"shfl", shuffle},
        {"vote", vote},         {"red", reduce}};
    return names;
}

/// Reads the dotted parts of an instruction's name. A part that is not known here is a fault.
void decode_name(const std::string& name, Instruction& instruction) {
    using enum Mode;
    static const Names<Mode> modes{{"eq", eq},       {"ne", ne},   {"lt", lt},     {"le", le},        {"gt", gt},
                                   {"ge", ge},       {"lo", none}, {"wide", wide}, {"hi", high},      {"or", bit_or},
                                   {"xor", bit_xor}, {"add", add}, {"max", max},   {"up", up},        {"down", down},
                                   {"idx", index},   {"any", any}, {"all", all},   {"ballot", ballot}};
    static const Names<Space> spaces{
        {"global", Space::global}, {"param", Space::parameter}, {"shared", Space::shared}, {"local", Space::local}};
    static const Words without_effect{"uni", "to", "sync", "v2", "v4", "nc", "relaxed", "volatile", "gpu", "cta", "gl"};

    const Words parts = split(name, ".");
    // A generic address is global or shared. Using one that was made from a local address is thus a fault.
    const bool keeps_address = name.starts_with("cvta.to.global") || name.starts_with("cvta.global") ||
                               name.find("shared") != std::string::npos || name.starts_with("cvta.local") ||
                               name.starts_with("cvta.to.local");
    bool is_known = opcodes().contains(parts[0]) && (parts[0] != "cvta" || keeps_address);
    if (is_known) instruction.opcode = opcodes().at(parts[0]);
    for (size_t i = 1; i < parts.size(); ++i) {
        const std::string& part = parts[i];
        if (part == "pred" || (part.find_first_of("bsu") == 0 && std::isdigit(part[1]))) {
            const Type type{part == "pred" ? 1 : std::stoi(part.substr(1)), part[0] == 's'};
            if (instruction.type.bits == 0) instruction.type = type;
            instruction.source_type = type;
            is_known &= type.bits <= 64 && part.find('x') == std::string::npos;
        } else if (modes.contains(part) && instruction.mode == none) {
            instruction.mode = modes.at(part);
        } else if (spaces.contains(part)) {
            instruction.space = spaces.at(part);
        } else {
            is_known &= std::ranges::count(without_effect, part) > 0;
        }
    }
    if (!is_known) throw Fault("unknown instruction: " + instruction.text);
    if (instruction.type.bits == 0) instruction.type = instruction.source_type = {64};
}

class Parser {
public:
    explicit Parser(std::string name) {
        kernel_.name = std::move(name);
        for (std::string_view special : special_registers) declare(std::string(special));
    }

    /// Dynamic shared memory is declared outside the kernel. The kernels that use it have no other.
    void declare_dynamic_shared(std::string_view module) {
        for (size_t at = 0; (at = module.find("\n.extern .shared", at)) != std::string::npos; ++at) {
            addresses_[split(module.substr(at, module.find('[', at) - at), " ").back()] = 0;
        }
    }

    Kernel parse(std::string_view entry) && {
        const size_t open = entry.find('{');
        for (const std::string& line : split(entry.substr(0, open), "\n")) {
            const Words words = split(line, " \t,[]");
            if (words.empty()) continue;
            if (words[0] == ".maxntid") kernel_.most_threads = std::stoul(words[1]);
            if (words[0] != ".param") continue;
            const size_t offset = place(words, kernel_.parameter_bytes);
            kernel_.parameters.emplace_back(offset, kernel_.parameter_bytes - offset);
        }
        for (std::string_view rest = entry.substr(open + 1); !take_statement(rest);) {
        }
        for (const auto& [index, label] : branches_) kernel_.code[index].operands = {{0, labels_.at(label)}};
        share_registers(kernel_);
        add_shortcuts(kernel_);
        return std::move(kernel_);
    }

private:
    void declare(const std::string& name) { slots_[name] = ++kernel_.slots; }

    /// Gives a variable, declared as `.space [.align n] .type name [count]`, the next place in its space.
    size_t place(const Words& words, size_t& used) {
        const bool is_aligned = words[1] == ".align";
        const size_t at = is_aligned ? 3 : 1;
        const size_t bytes = std::stoul(words[at].substr(2)) / 8;
        const size_t alignment = is_aligned ? std::stoul(words[2]) : bytes;
        const size_t offset = (used + alignment - 1) / alignment * alignment;
        used = offset + bytes * (words.size() > at + 2 ? std::stoul(words[at + 2]) : 1);
        addresses_[words[at + 1]] = offset;
        return offset;
    }

    /// Returns true at the end of the kernel.
    bool take_statement(std::string_view& rest) {
        rest.remove_prefix(rest.find_first_not_of(" \t\n"));
        if (rest[0] == '{' || rest[0] == '}') {
            depth_ += rest[0] == '{' ? 1 : -1;
            rest.remove_prefix(1);
            return depth_ == 0;
        }
        const size_t end =
            rest.starts_with("//") || rest.starts_with(".loc\t") ? rest.find('\n') : rest.find_first_of(";:");
        const std::string text(rest.substr(0, end));
        const char ending = rest[end];
        rest.remove_prefix(end + 1);
        const Words words = split(text, " \t\n,[]");
        if (ending == '\n' || words[0] == ".pragma") return false;
        if (ending == ':') {
            labels_[text] = kernel_.code.size();
        } else if (words[0] == ".reg") {
            // A family such as %r<9> gets its slots as they are used.
            for (size_t i = 2; i < words.size(); ++i) {
                if (words[i].ends_with('>')) families_.push_back(words[i].substr(0, words[i].find('<')));
                declare(words[i]);
            }
        } else if (words[0] == ".shared" || words[0] == ".local") {
            place(words, words[0] == ".shared" ? kernel_.shared_bytes : kernel_.local_bytes);
        } else {
            add_instruction(text);
        }
        return false;
    }

    Operand operand(const std::string& word, const std::string& text) {
        if (const size_t plus = word.find('+'); plus != std::string::npos) {
            Operand sum = operand(word.substr(0, plus), text);
            sum.constant += operand(word.substr(plus + 1), text).constant;
            return sum;
        }
        if (word[0] == '-' || std::isdigit(word[0])) return {0, std::stoull(word, nullptr, 0)};
        if (addresses_.contains(word)) return {0, addresses_[word]};
        const std::string family = word.substr(0, word.find_last_not_of("0123456789") + 1);
        if (!slots_.contains(word) && (word == "_" || std::ranges::count(families_, family) > 0)) declare(word);
        if (!slots_.contains(word)) throw Fault("unknown operand " + word + " in: " + text);
        return {slots_[word], 0};
    }

    void add_instruction(const std::string& text) {
        Instruction instruction;
        instruction.text = text;
        Words words = split(text, " \t\n,[]{}|");
        if (words[0][0] == '@') {
            instruction.is_negated = words[0][1] == '!';
            instruction.guard = operand(words[0].substr(instruction.is_negated ? 2 : 1), text).slot;
            words.erase(words.begin());
        }
        decode_name(words[0], instruction);
        if (instruction.opcode == Opcode::branch) {
            branches_.emplace_back(kernel_.code.size(), words[1]);
            words.pop_back();
        }
        for (size_t i = 1; i < words.size(); ++i) instruction.operands.push_back(operand(words[i], text));
        if (words[0].starts_with("cvta.shared")) instruction.operands[1].constant += shared_window;
        if (words[0].starts_with("cvta.to.shared")) instruction.operands[1].constant -= shared_window;
        if (instruction.opcode == Opcode::barrier) instruction.barrier = barriers_++;
        const size_t brace = text.find('{');
        if (brace < text.find(',')) instruction.results = split(text.substr(brace, text.find('}') - brace), ",").size();
        if (text.find('|') != std::string::npos) instruction.results = 2;
        kernel_.code.push_back(std::move(instruction));
    }

    Kernel kernel_;
    std::map<std::string, uint32_t> slots_;
    Words families_;
    std::map<std::string, size_t> addresses_;
    std::map<std::string, size_t> labels_;
    std::vector<std::pair<size_t, std::string>> branches_;
    int depth_ = 1;
    int barriers_ = 0;
};

}  // namespace

Kernel parse_kernel(std::string_view module, const std::string& name) {
    const size_t start = module.find(".entry " + name + "(");
    if (start == std::string::npos) throw Fault("the object has no PTX for " + name);
    Parser parser(name);
    parser.declare_dynamic_shared(module);
    return std::move(parser).parse(module.substr(start));
}

}  // namespace simulator
