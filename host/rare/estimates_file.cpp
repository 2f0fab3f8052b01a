#include "host/rare/estimates_file.h"

#include <fcntl.h>

#include "lattices/base/refuse.h"

namespace chromasweep {

EstimatesFile::EstimatesFile(const std::filesystem::path& path, std::vector<std::string>& warnings) : path_(path) {
    std::error_code error;
    if (path.empty() || is_standard_output(path) || std::filesystem::is_other(path, error)) return;
    const File& file = found_.emplace(path, O_RDWR | O_CREAT);
    file.lock(warnings);
    table_ = within(file.name(), [&] { return EstimatesTable(file.read_all(max_estimates_bytes)); });
}

void EstimatesFile::put(const RareEstimate& estimate) {
    table_.put(estimate);
    if (!found_) return;
    auto next = std::make_unique<OutputFile>(path_);
    std::vector<std::string> told_before;
    next->file().lock(told_before);
    next->file().write(table_.bytes());
    next->commit();
    written_ = std::move(next);
}

void EstimatesFile::close() const {
    if (!found_ && !path_.empty()) OutputFile(path_).file().write(table_.bytes());
}

}  // namespace chromasweep
