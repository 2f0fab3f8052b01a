// Files by descriptor, with every failure reported by name.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace chromasweep {

class File {
public:
    /// Takes the flags of open(2). A file that cannot be opened is bad input, unless the disk is at fault.
    File(const std::filesystem::path& path, int flags, std::string name = {});
    static File standard_input() { return {0, "standard input"}; }
    static File standard_output() { return {1, "standard output"}; }

    File(File&& other) noexcept;
    File& operator=(File&&) = delete;
    ~File();

    const std::string& name() const { return name_; }
    int descriptor() const { return descriptor_; }
    bool is_regular() const;

    /// Returns 0 at the end.
    size_t read_some(std::span<char> buffer) const;
    /// Refuses a file with more than `limit` bytes.
    std::string read_all(size_t limit) const;
    void write(std::string_view bytes) const;
    /// Waits until a regular file is on the disk, where a late failure shows.
    void sync() const;

    /// Refuses a file that another run has locked. Adds a warning where the file system has no locks.
    void lock(std::vector<std::string>& warnings) const;

    /// Throws for errno.
    [[noreturn]] void fail(std::string_view doing) const;

    /// Called whenever a signal cuts a read or write short. It may throw.
    std::function<void()> on_signal;

private:
    File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)), is_owned_(false) {}

    int descriptor_;
    std::string name_;
    bool is_owned_ = true;
};

bool is_standard_output(const std::filesystem::path& path);
std::string read_file(const std::filesystem::path& path, size_t limit);

/// Output that gets its final name only once it is whole. Standard output, pipes and devices are written directly.
class OutputFile {
public:
    /// An empty path or "-" is standard output.
    explicit OutputFile(const std::filesystem::path& path);
    OutputFile(OutputFile&&) = delete;
    ~OutputFile();

    File& file() { return file_; }
    void commit();

private:
    File open(const std::filesystem::path& path);

    std::filesystem::path final_;
    std::filesystem::path temporary_;
    File file_;
};

/// Whether two paths lead to one regular file, or would once it is made.
bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b);

}  // namespace chromasweep
