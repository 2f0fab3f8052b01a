#include "host/support/file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <random>
#include <system_error>
#include <utility>

#include "lattices/base/refuse.h"

namespace chromasweep {

namespace fs = std::filesystem;

File::File(const fs::path& path, int flags, std::string name)
    : descriptor_(::open(path.c_str(), flags | O_CLOEXEC, 0666)),
      name_(name.empty() ? path.string() : std::move(name)) {
    if (descriptor_ >= 0) return;
    if (errno == ENOSPC || errno == EDQUOT || errno == EIO || errno == EINTR) fail("open");
    refuse("cannot open {}: {}", name_, std::generic_category().message(errno));
}

File::File(File&& other) noexcept
    : on_signal(std::move(other.on_signal)),
      descriptor_(other.descriptor_),
      name_(std::move(other.name_)),
      is_owned_(std::exchange(other.is_owned_, false)) {}

File::~File() {
    if (is_owned_) ::close(descriptor_);
}

bool File::is_regular() const {
    struct stat status{};
    return ::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
}

void File::fail(std::string_view doing) const {
    const int error = errno;
    throw std::system_error(error, std::generic_category(), fmt::format("cannot {} {}", doing, name_));
}

size_t File::read_some(std::span<char> buffer) const {
    while (true) {
        const ssize_t count = ::read(descriptor_, buffer.data(), buffer.size());
        if (count >= 0) return count;
        if (errno == EISDIR) refuse("{} is a directory", name_);
        if (errno != EINTR) fail("read");
        if (on_signal) on_signal();
    }
}

std::string File::read_all(size_t limit) const {
    struct stat status{};
    bool is_too_large = ::fstat(descriptor_, &status) == 0 && std::cmp_greater(status.st_size, limit);
    std::string bytes;
    std::array<char, 65536> buffer{};
    while (!is_too_large) {
        const size_t count = read_some(buffer);
        if (count == 0) return bytes;
        bytes.append(buffer.data(), count);
        is_too_large = bytes.size() > limit;
    }
    refuse("{} is larger than {} MiB, the limit for this kind of file", name_, limit >> 20);
}

void File::write(std::string_view bytes) const {
    while (!bytes.empty()) {
        const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
        if (count < 0 && errno != EINTR) fail("write");
        if (count > 0) bytes.remove_prefix(count);
        if (!bytes.empty() && on_signal) on_signal();
    }
}

void File::lock(std::vector<std::string>& warnings) const {
    if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return;
    if (errno == EWOULDBLOCK) refuse("another run is writing to {}; wait for it, or use another file", name_);
    warnings.push_back(fmt::format("{} cannot be locked here; see that no other run writes to it", name_));
}

void File::sync() const {
    if (is_regular() && ::fsync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

bool is_standard_output(const fs::path& path) {
    return path == "-" || path == "/dev/stdout";
}

std::string read_file(const fs::path& path, size_t limit) {
    return File(path, O_RDONLY).read_all(limit);
}

OutputFile::OutputFile(const fs::path& path) : file_(open(path)) {}

File OutputFile::open(const fs::path& path) {
    if (path.empty() || is_standard_output(path)) return File::standard_output();
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (fs::exists(status) && !fs::is_regular_file(status)) return {path, O_WRONLY};
    final_ = fs::exists(status) ? fs::canonical(path) : path;
    const fs::path temporary = final_.parent_path() / fmt::format(".chromasweep-{:08x}.part", std::random_device{}());
    File file(temporary, O_WRONLY | O_CREAT | O_EXCL, path.string());
    temporary_ = temporary;
    if (fs::exists(status)) fs::permissions(temporary_, status.permissions(), error);
    return file;
}

OutputFile::~OutputFile() {
    if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void OutputFile::commit() {
    if (temporary_.empty()) return;
    file_.sync();
    if (::rename(temporary_.c_str(), final_.c_str()) != 0) file_.fail("write");
    temporary_.clear();
}

bool is_same_file(const fs::path& a, const fs::path& b) {
    std::error_code error;
    if (fs::exists(a, error)) return fs::is_regular_file(a, error) && fs::equivalent(a, b, error);
    return fs::weakly_canonical(fs::absolute(a), error) == fs::weakly_canonical(fs::absolute(b), error) && !error;
}

}  // namespace chromasweep
