#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "host/formats/shot_formats.h"
#include "host/support/names.h"
#include "kernels/plan/records.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

bool is_space(int letter) {
    return letter == ' ' || letter == '\t';
}

bool is_digit(int letter) {
    return letter >= '0' && letter <= '9';
}

}  // namespace

ShotReader::ShotReader(Source source, ShotFormat format, size_t bits, size_t observables, bool are_appended)
    : source_(std::move(source)),
      format_(format),
      bits_(bits),
      observables_(observables),
      stored_bits_(bits + (are_appended ? observables : 0)),
      buffer_(size_t{1} << 16) {
    if (format == ShotFormat::b8 || format == ShotFormat::ptb64 || format == ShotFormat::r8) return;
    while (filled_ < 4 && refill()) {
    }
    encoding_ = Encoding::of({buffer_.data(), filled_});
    next_ = encoding_.mark_bytes;
}

std::vector<uint8_t> ShotReader::read(size_t most) {
    const size_t group = format_ == ShotFormat::ptb64 ? 64 : 1;
    const size_t group_bytes = group * record_bytes(bits_);
    std::vector<uint8_t> records;
    records.reserve(most / group * group_bytes);
    for (size_t count = 0; count < most; count += group, records_ += group) {
        records.resize(records.size() + group_bytes);
        if (read_group(std::span(records).last(group_bytes))) continue;
        records.resize(records.size() - group_bytes);
        break;
    }
    return records;
}

bool ShotReader::read_group(std::span<uint8_t> records) {
    switch (format_) {
        case ShotFormat::b8: return read_b8(records);
        case ShotFormat::r8: return read_r8(records);
        case ShotFormat::ptb64: return read_ptb64(records);
        default: return read_line(records);
    }
}

std::string ShotReader::hint() const {
    if (observables_ == 0 || stored_bits_ > bits_) return "";
    return "; if the observables are appended, give --in_includes_appended_observables";
}

/// Keeps what is unread, and adds to it.
bool ShotReader::refill() {
    if (has_ended_) return false;
    std::memmove(buffer_.data(), buffer_.data() + next_, filled_ - next_);
    filled_ -= std::exchange(next_, 0);
    const size_t count = source_(std::span(buffer_).subspan(filled_));
    filled_ += count;
    has_ended_ = count == 0;
    return !has_ended_;
}

size_t ShotReader::read_bytes(std::span<uint8_t> bytes) {
    size_t done = 0;
    while (done < bytes.size() && (next_ < filled_ || refill())) {
        const size_t count = std::min(bytes.size() - done, filled_ - next_);
        std::memcpy(bytes.data() + done, buffer_.data() + next_, count);
        next_ += count;
        done += count;
    }
    return done;
}

bool ShotReader::read_b8(std::span<uint8_t> record) {
    size_t count = read_bytes(record);
    if (count == 0) return false;
    uint8_t last = record.back();
    while (count < record_bytes(stored_bits_) && read_bytes({&last, 1}) == 1) ++count;
    if (count < record_bytes(stored_bits_)) {
        refuse("record {} has {} bytes, but {} were expected{}", records_ + 1, count, record_bytes(stored_bits_),
               hint());
    }
    if (stored_bits_ % 8 != 0 && last >> stored_bits_ % 8 != 0) {
        refuse("record {} has a one in the padding after its {} bits, so it is not b8 for this code{}", records_ + 1,
               stored_bits_, hint());
    }
    if (bits_ % 8 != 0) record.back() &= (1U << bits_ % 8) - 1;
    return true;
}

/// A byte counts the zeros before a one, but 255 is that many zeros alone. A record ends with a one past its last bit.
bool ShotReader::read_r8(std::span<uint8_t> record) {
    size_t bit = 0;
    for (uint8_t zeros = 0; read_bytes({&zeros, 1}) == 1;) {
        bit += zeros;
        if (bit > stored_bits_) refuse("record {} runs past its {} bits{}", records_ + 1, stored_bits_, hint());
        if (zeros == 255) continue;
        if (bit == stored_bits_) return true;
        if (bit < bits_) flip_bit(record, bit);
        ++bit;
    }
    if (bit > 0) refuse("record {} ends after {} of its {} bits{}", records_ + 1, bit, stored_bits_, hint());
    return false;
}

bool ShotReader::read_ptb64(std::span<uint8_t> records) {
    std::vector<uint8_t> group(stored_bits_ * 8);
    const size_t count = read_bytes(group);
    if (count == 0) return false;
    if (count < group.size()) {
        refuse("the group of 64 from record {} has {} bytes, but {} were expected{}", records_ + 1, count, group.size(),
               hint());
    }
    const size_t stride = records.size() / 64;
    for (size_t byte = 0; byte < bits_ * 8; ++byte) {
        for (unsigned ones = group[byte]; ones != 0; ones &= ones - 1) {
            flip_bit(records.subspan((byte % 8 * 8 + std::countr_zero(ones)) * stride), byte / 8);
        }
    }
    return true;
}

/// Every kind of line ending comes as one \n.
int ShotReader::next_letter() {
    while (true) {
        while (filled_ - next_ < encoding_.unit_bytes) {
            if (refill()) continue;
            if (next_ < filled_) refuse("line {}: the text ends inside a character", line_);
            return end;
        }
        const uint32_t unit =
            encoding_.unit_bytes == 1 ? static_cast<uint8_t>(buffer_[next_]) : encoding_.unit_at(&buffer_[next_]);
        next_ += encoding_.unit_bytes;
        if (std::exchange(follows_return_, unit == '\r') && unit == '\n') continue;
        return unit == '\r' ? '\n' : static_cast<int>(std::min(unit, 0xFFU));
    }
}

int ShotReader::next_in_line() {
    const int letter = next_letter();
    return letter == '\n' ? end : letter;
}

/// A blank line is skipped, but in `hits` it is a record without ones.
bool ShotReader::read_line(std::span<uint8_t> record) {
    int letter = '\n';
    while (letter == '\n') {
        ++line_;
        for (letter = next_letter(); is_space(letter);) letter = next_letter();
        if (letter == '\n' && format_ == ShotFormat::hits) return true;
    }
    if (letter == end) return false;
    if (format_ != ShotFormat::zero_one) {
        read_indices(record, letter);
    } else if (const size_t length = read_zeros_and_ones(record, letter); length != stored_bits_) {
        const bool shows_observables = records_ == 0 && length == bits_ + observables_;
        if (!shows_observables) refuse("line {} has {} bits, but {} were expected", line_, length, stored_bits_);
        stored_bits_ = length;
    }
    return true;
}

size_t ShotReader::read_zeros_and_ones(std::span<uint8_t> record, int letter) {
    size_t length = 0;
    for (; letter != end; letter = next_in_line()) {
        if (is_space(letter)) continue;
        if (letter != '0' && letter != '1') reject_letter(letter, "0 or 1");
        if (length < bits_) record[length / 8] |= (letter & 1) << length % 8;
        ++length;
        // Eight digits at a time: the multiplication gathers their low bits into the top byte.
        for (; encoding_.unit_bytes == 1 && length % 8 == 0 && length + 8 <= bits_ && next_ + 8 <= filled_;
             length += 8, next_ += 8) {
            uint64_t digits = 0;
            std::memcpy(&digits, &buffer_[next_], 8);
            digits ^= 0x3030303030303030;
            if (digits & ~uint64_t{0x0101010101010101}) break;
            record[length / 8] = static_cast<uint8_t>(digits * 0x0102040810204080 >> 56);
        }
    }
    return length;
}

void ShotReader::read_indices(std::span<uint8_t> record, int letter) {
    const bool is_dets = format_ == ShotFormat::dets;
    for (const char expected : std::string_view(is_dets ? "shot" : "")) {
        if ((letter | 0x20) != expected) reject_letter(letter, "the word \"shot\"");
        letter = next_in_line();
    }
    while (true) {
        while (is_space(letter) || letter == ',') letter = next_in_line();
        if (letter == end) return;
        // Stim may append the observables to a shot. They are no part of the syndrome.
        const bool is_observable = is_dets && (letter | 0x20) == 'l';
        if (is_dets) {
            if (!is_observable && (letter | 0x20) != 'd' && (letter | 0x20) != 'm') reject_letter(letter, "D, M or L");
            letter = next_in_line();
        }
        if (!is_digit(letter)) reject_letter(letter, "a digit");
        uint64_t index = 0;
        for (; is_digit(letter); letter = next_in_line()) {
            if (index > UINT64_MAX / 100) {
                refuse("line {} has an index of more than 18 digits; is this the right format?", line_);
            }
            index = index * 10 + (letter - '0');
        }
        if (is_observable) continue;
        if (index >= (is_dets ? bits_ : stored_bits_)) {
            refuse("line {} has the index {}, but a record has {} bits{}", line_, index, bits_, is_dets ? "" : hint());
        }
        if (index >= bits_) continue;
        if (bit_at(record, index)) refuse("line {} has the index {} twice", line_, index);
        flip_bit(record, index);
    }
}

void ShotReader::reject_letter(int letter, std::string_view expected) const {
    refuse("line {}: expected {} in the format {}, but found {}", line_, expected,
           shot_format_names[static_cast<size_t>(format_)],
           letter == end ? "the end of the line" : in_quotes(std::string(1, static_cast<char>(letter))));
}

}  // namespace chromasweep
