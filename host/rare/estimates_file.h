// The file of `rare`: locked against a second writer, and replaced as a whole after each population.
#pragma once

#include "host/rare/estimates_csv.h"
#include "host/support/file.h"

namespace chromasweep {

class EstimatesFile {
public:
    /// An empty path is no file, and "-" is standard output. Another kind of file is refused and left as it is.
    EstimatesFile(const std::filesystem::path& path, std::vector<std::string>& warnings);

    const EstimatesTable& table() const { return table_; }
    void put(const RareEstimate& estimate);
    /// What cannot be replaced, such as a pipe, gets its rows now.
    void close() const;

private:
    const std::filesystem::path path_;
    /// The file as it was found, and as it was last written. They hold the lock.
    std::optional<File> found_;
    std::unique_ptr<OutputFile> written_;
    EstimatesTable table_;
};

}  // namespace chromasweep
