#include "api/slurm.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <memory>

#include "io/input/input.h"

namespace pairinv {

namespace {

/// 0 if it is not set.
long number_in(const char* variable) {
  long value = 0;
  if (const char* text = std::getenv(variable))
    std::from_chars(text, text + std::strlen(text), value);
  return value;
}

}  // namespace

bool is_slurm_job() { return std::getenv("SLURM_JOB_ID") != nullptr; }

std::optional<double> time_left_at_launch() {
  if (const long end = number_in("SLURM_JOB_END_TIME"); end > 0)
    return static_cast<double>(end - std::time(nullptr));
  return std::nullopt;
}

std::optional<double> ask_time_left() {
  if (!is_slurm_job()) return std::nullopt;
  // An array's own id lists its other tasks too.
  const long id = number_in("SLURM_JOB_ID");
  const std::string command = fmt::format("timeout 5 squeue -h -j {} -o '%A %L' 2>/dev/null", id);
  // popen spawns without copying our memory, which some interconnects would not survive.
  const std::unique_ptr<FILE, int (*)(FILE*)> pipe(popen(command.c_str(), "r"), pclose);
  const std::string prefix = fmt::format("{} ", id);
  for (std::array<char, 128> buffer{};
       pipe && std::fgets(buffer.data(), buffer.size(), pipe.get()) != nullptr;) {
    const std::string line(buffer.data());
    if (!line.starts_with(prefix)) continue;
    const std::string left = line.substr(prefix.size(), line.find('\n') - prefix.size());
    if (left == "UNLIMITED" || left == "NOT_SET") return infinity;
    // A job that is past its limit, as a site may allow for a while.
    if (left == "INVALID" || left == "0:00") return 0;
    return parse_duration(left);
  }
  return std::nullopt;
}

}  // namespace pairinv
