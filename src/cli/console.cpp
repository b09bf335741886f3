#include "cli/console.h"

#include <fmt/format.h>
#include <unistd.h>
#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <utility>

#include "api/log.h"
#include "core/clock.h"

namespace pairinv {
namespace {

bool is_watched() {
  if (isatty(STDERR_FILENO) != 0) return true;
  if (std::getenv("OMPI_COMM_WORLD_RANK") == nullptr) return false;
  // mpirun relays our output through a pipe, so it is mpirun's own that tells.
  std::error_code ignored;
  const std::string device =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), ignored);
  return device.starts_with("/dev/pts/") || device.starts_with("/dev/tty");
}

}  // namespace

Console::Console() : live_(is_watched()), last_line_(wall_seconds()) {}

void Console::clear_bar() {
  if (std::exchange(bar_shown_, false)) std::fputs("\r\033[K", stderr);
}

void Console::line(const std::string& text) {
  clear_bar();
  std::fputs((text + "\n").c_str(), stdout);
  std::fflush(stdout);
  last_line_ = wall_seconds();
}

void Console::show(const Progress& progress) {
  // Seconds between the lines of a log, which grow with the job.
  constexpr double shortest_silence = 10;
  constexpr double longest_silence = 25;
  constexpr double silent_share = 0.1;
  const std::string left = clock_time(progress.seconds_left);
  if (!live_) {
    if (wall_seconds() >=
        last_line_ + std::clamp(silent_share * progress.seconds, shortest_silence, longest_silence))
      line(fmt::format("  still {}; {:.0f} % of {}; time {}; about {} left", progress.activity,
                       100 * progress.share, progress.work, clock_time(progress.seconds), left));
    return;
  }
  constexpr int width = 24;
  const int filled = std::clamp(static_cast<int>(width * progress.share), 0, width);
  const std::string bar = fmt::format("\r\033[K{} [{}{}] {:3.0f}%  about {} left", progress.work,
                                      std::string(filled, '#'), std::string(width - filled, '.'),
                                      100 * progress.share, left);
  std::fputs(bar.c_str(), stderr);
  bar_shown_ = true;
}

}  // namespace pairinv
