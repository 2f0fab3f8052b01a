// A command's output files. None may be an input or another output, and all get their names at the end.
#pragma once

#include <list>

#include "host/cli/commands.h"
#include "host/cli/signals.h"
#include "host/support/file.h"
#include "host/support/names.h"
#include "lattices/base/refuse.h"
#include "lattices/complexes/lattice.h"

namespace chromasweep {

class Outputs {
public:
    explicit Outputs(const Arguments& arguments) {
        catch_signals();
        const auto built_in = built_in_lattice_names();
        const std::string& lattice = arguments.code.lattice;
        if (!lattice.empty() && !find_name(lattice, built_in)) reserve("--lattice", lattice);
        if (!arguments.dem.empty()) reserve("--dem", arguments.dem);
    }

    void reserve(const std::string& flag, const std::string& path) {
        for (const auto& [other_flag, other] : taken_) {
            if (path == "-" ? other == "-" : other != "-" && is_same_file(path, other)) {
                refuse("{} would overwrite {}: both are {}", flag, other_flag, path == "-" ? "standard output" : path);
            }
        }
        taken_.emplace_back(flag, path);
    }

    /// Null for an empty path.
    const File* open(const std::string& flag, const std::string& path) {
        if (path.empty()) return nullptr;
        reserve(flag, path);
        File& file = files_.emplace_back(path).file();
        file.on_signal = stop_if_signalled;
        return &file;
    }

    void commit() {
        stop_if_signalled();
        for (OutputFile& file : files_) file.file().sync();
        for (OutputFile& file : files_) file.commit();
    }

private:
    std::vector<std::pair<std::string, std::string>> taken_;
    std::list<OutputFile> files_;
};

}  // namespace chromasweep
