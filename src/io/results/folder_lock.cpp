#include "io/results/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
#include <array>
#include <charconv>
#include <csignal>
#include <cstring>
#include <fstream>

#include "core/error.h"

namespace pairinv {
namespace {

constexpr std::chrono::seconds heartbeat(2);

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

/// Opening the file anew makes NFS fetch its present content.
std::string first_line(const fs::path& path) {
  std::ifstream stream(path);
  std::string line;
  std::getline(stream, line);
  return line;
}

bool still_beats(const fs::path& lock, const std::string& seen) {
  for (int look = 0; look < 16; ++look) {
    std::this_thread::sleep_for(std::chrono::milliseconds(heartbeat) / 4);
    const std::string now = first_line(lock);
    if (now != seen) return !now.empty();
  }
  return false;
}

std::string holder_in(const std::string& line) { return line.substr(0, line.find(',')); }

}  // namespace

void FolderLock::open_file() {
  std::error_code error;
  fs::create_directories(path_.parent_path(), error);
  file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (file_ < 0) {
    throw InputError(fmt::format(
        "cannot write to the output folder {}: {}; choose another with --output",
        printable(path_.parent_path().string()), error ? error.message() : std::strerror(errno)));
  }
}

FolderLock::FolderLock(const fs::path& folder) : path_(folder / ".lock") {
  const std::string here = host_name() + " process ";
  name_ = here + std::to_string(getpid());
  open_file();
  const bool locked = flock(file_, LOCK_EX | LOCK_NB) == 0;
  const bool refused = !locked && errno == EWOULDBLOCK;
  const std::string line = first_line(path_);
  if (!line.empty() && line.find(" process ") == std::string::npos) {
    close(file_);
    throw InputError(fmt::format("{} is not pairinv's; move it, or choose another --output",
                                 printable(path_.string())));
  }
  const bool is_local = line.starts_with(here);
  // A suspended job has no heartbeat, but on its own host it can be seen.
  const auto is_alive = [&] {
    pid_t holder = 0;
    std::from_chars(line.data() + here.size(), line.data() + line.size(), holder);
    return kill(holder, 0) == 0 || errno == EPERM;
  };
  const bool is_free = line.empty() ? !refused : locked && is_local;
  if (!is_free && ((refused && is_local && is_alive()) || still_beats(path_, line))) {
    close(file_);
    throw InputError(
        fmt::format("another job ({}) is using the output folder {}; wait for it, or choose "
                    "another with --output",
                    printable(holder_in(first_line(path_))), printable(folder.string())));
  }
  if (!is_free) {
    // A new file sheds the old lock, and a holder that wakes up goes on writing to the old one.
    close(file_);
    unlink(path_.c_str());
    open_file();
    flock(file_, LOCK_EX | LOCK_NB);
  }
  beat(0);
  heart_ = std::thread([this, end = ending_.get_future()] {
    for (long count = 1; end.wait_for(heartbeat) == std::future_status::timeout; ++count)
      beat(count);
  });
}

FolderLock::~FolderLock() {
  ending_.set_value();
  heart_.join();
  [[maybe_unused]] const int emptied = ftruncate(file_, 0);
  close(file_);
}

void FolderLock::beat(long count) const {
  const std::string line = fmt::format("{}, beat {}\n", name_, count);
  // A failure here is a full disk, which the next checkpoint reports.
  if (pwrite(file_, line.data(), line.size(), 0) > 0) fsync(file_);
}

void FolderLock::require_still_held() const {
  const std::string holder = holder_in(first_line(path_));
  // On a full disk our own file may be empty.
  if (holder == name_ || (holder.empty() && lseek(file_, 0, SEEK_END) == 0)) return;
  throw std::runtime_error(fmt::format(
      "this job has lost the output folder {}{}, so it ends and writes nothing more",
      printable(path_.parent_path().string()), holder.empty() ? "" : " to " + printable(holder)));
}

}  // namespace pairinv
