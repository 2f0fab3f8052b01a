// Stim's formats for shots, read and written as streams of packed records. docs/formats.md shows each.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/support/text.h"

namespace chromasweep {

enum class ShotFormat : uint8_t { zero_one, b8, hits, dets, ptb64, r8 };
inline constexpr std::string_view shot_format_names[] = {"01", "b8", "hits", "dets", "ptb64", "r8"};

/// In `dets`, indices follow `prefix`: D for syndromes, M for qubits and L for logicals.
/// In `ptb64`, `shots` must be a multiple of 64.
std::string format_shots(std::span<const uint8_t> records, size_t shots, size_t bits, ShotFormat format, char prefix);

/// Holds one buffer of input at a time, however long the input or its lines.
class ShotReader {
public:
    /// Fills a buffer with some bytes, and returns 0 at the end.
    using Source = std::function<size_t(std::span<char>)>;

    /// Stim can append the observables to each record. They are dropped. `01` and `dets` show whether they are there;
    /// of the other formats, `are_appended` must say it.
    ShotReader(Source source, ShotFormat format, size_t bits, size_t observables = 0, bool are_appended = false);

    /// Reads up to `most` records, a multiple of 64. Fewer come only at the end. A refusal names the line or record.
    std::vector<uint8_t> read(size_t most);

private:
    static constexpr int end = -1;

    bool refill();
    size_t read_bytes(std::span<uint8_t> bytes);
    int next_letter();
    int next_in_line();
    bool read_line(std::span<uint8_t> record);
    size_t read_zeros_and_ones(std::span<uint8_t> record, int letter);
    void read_indices(std::span<uint8_t> record, int letter);
    bool read_b8(std::span<uint8_t> record);
    bool read_r8(std::span<uint8_t> record);
    bool read_group(std::span<uint8_t> records);
    std::string hint() const;
    bool read_ptb64(std::span<uint8_t> records);
    [[noreturn]] void reject_letter(int letter, std::string_view expected) const;

    Source source_;
    ShotFormat format_;
    size_t bits_;
    size_t observables_;
    /// The bits of a record in the input.
    size_t stored_bits_;
    std::vector<char> buffer_;
    size_t next_ = 0;
    size_t filled_ = 0;
    bool has_ended_ = false;
    Encoding encoding_;
    bool follows_return_ = false;
    uint64_t line_ = 0;
    uint64_t records_ = 0;
};

}  // namespace chromasweep
