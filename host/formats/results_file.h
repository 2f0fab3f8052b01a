// The results file of a run: locked against a second writer, read for what is already done, and only ever added to.
#pragma once

#include <chrono>

#include "host/formats/results_csv.h"
#include "host/support/file.h"

namespace chromasweep {

class ResultsFile {
public:
    /// "-" is standard output. A file that is not a results file is refused and left as it is.
    /// A torn last row is dropped, with a warning.
    ResultsFile(const std::filesystem::path& path, std::vector<std::string>& warnings);

    const std::vector<ResultRow>& earlier_rows() const { return earlier_; }

    /// Writes the whole row, or throws and leaves the file as it was.
    void append(const ResultRow& row) { write(dialect_.format(row)); }
    /// Puts new rows on the disk, unless that was last done less than `pause` ago.
    void sync(std::chrono::seconds pause);

private:
    void resume(std::vector<std::string>& warnings);
    void write(std::string_view bytes);

    File file_;
    bool is_ours_;
    Dialect dialect_;
    std::vector<ResultRow> earlier_;
    size_t size_ = 0;
    size_t synced_size_ = 0;
    std::chrono::steady_clock::time_point synced_;
};

/// parse_results, with the name in every refusal, and a warning for a torn row.
ResultsTable named_results(const std::string& name, std::string_view bytes, std::vector<std::string>& warnings);
/// The rows of a file, for reading only. "-" is standard input.
std::vector<ResultRow> read_results(const std::filesystem::path& path, std::vector<std::string>& warnings);

}  // namespace chromasweep
