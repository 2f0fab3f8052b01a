#include "host/formats/results_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

File open_for_adding(const std::filesystem::path& path) {
    if (is_standard_output(path)) return File::standard_output();
    std::error_code error;
    return {path, std::filesystem::is_other(path, error) ? O_WRONLY : O_RDWR | O_CREAT | O_APPEND};
}

ResultsTable read_table(const File& file, std::vector<std::string>& warnings) {
    return named_results(file.name(), file.read_all(max_results_bytes), warnings);
}

}  // namespace

ResultsTable named_results(const std::string& name, std::string_view bytes, std::vector<std::string>& warnings) {
    ResultsTable table = within(name, [&] { return parse_results(bytes); });
    if (table.torn_line != 0) {
        warnings.push_back(fmt::format("{}: line {} is torn, and was dropped", name, table.torn_line));
    }
    return table;
}

ResultsFile::ResultsFile(const std::filesystem::path& path, std::vector<std::string>& warnings)
    : file_(open_for_adding(path)), is_ours_(!is_standard_output(path) && file_.is_regular()) {
    if (is_ours_) {
        resume(warnings);
    } else {
        write(dialect_.header());
    }
}

void ResultsFile::resume(std::vector<std::string>& warnings) {
    file_.lock(warnings);
    ResultsTable table = read_table(file_, warnings);
    if (table.dialect && std::ranges::count(table.dialect->columns, "custom_counts") == 0) {
        refuse("{} has no custom_counts column, which resuming needs; add it, or use another file", file_.name());
    }
    earlier_ = std::move(table.rows);
    size_ = table.dialect ? table.whole_bytes : 0;
    if (::lseek(file_.descriptor(), 0, SEEK_END) != static_cast<off_t>(size_) &&
        ::ftruncate(file_.descriptor(), static_cast<off_t>(size_)) != 0) {
        file_.fail("shorten");
    }
    dialect_ = table.dialect.value_or(Dialect{});
    if (!table.dialect) {
        write(dialect_.header());
    } else if (!table.ends_in_newline) {
        write(dialect_.encoding.encode(dialect_.newline));
    }
}

void ResultsFile::write(std::string_view bytes) {
    try {
        file_.write(bytes);
        size_ += bytes.size();
    } catch (const std::system_error&) {
        if (is_ours_ && ::ftruncate(file_.descriptor(), static_cast<off_t>(size_)) != 0) file_.fail("write");
        throw;
    }
}

void ResultsFile::sync(std::chrono::seconds pause) {
    if (size_ == synced_size_ || std::chrono::steady_clock::now() - synced_ < pause) return;
    file_.sync();
    synced_size_ = size_;
    synced_ = std::chrono::steady_clock::now();
}

std::vector<ResultRow> read_results(const std::filesystem::path& path, std::vector<std::string>& warnings) {
    return read_table(path == "-" ? File::standard_input() : File(path, O_RDONLY), warnings).rows;
}

}  // namespace chromasweep
