// What `sample` and `decode` share in reading and writing shots.
#pragma once

#include "host/cli/commands.h"
#include "host/formats/shot_formats.h"
#include "host/support/file.h"

namespace chromasweep {

ShotFormat format_named(const std::string& name, std::string_view flag);

/// Does nothing without a file.
void write_shots(const File* file, std::span<const uint8_t> records, size_t shots, size_t bits, ShotFormat format,
                 char prefix);

/// The two readings of several cycles look alike, and the wrong one gives wrong corrections that seem fine.
void tell_reading(const Arguments& arguments, ShotFormat format);

}  // namespace chromasweep
