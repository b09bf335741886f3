#include "cli/stop_request.h"

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "core/clock.h"
#include "core/error.h"
#include "io/input/input.h"

namespace pairinv {
namespace {

constexpr std::array stop_signals{SIGTERM, SIGUSR1, SIGINT};
std::atomic<int> received_signal = 0;

/// The seconds that SLURM will still give this job, or 0 if that is unknown or unlimited.
double slurm_time_left() {
  const char* job = std::getenv("SLURM_JOB_ID");
  if (const char* end = std::getenv("SLURM_JOB_END_TIME")) {
    const double stamp = std::strtod(end, nullptr);
    if (stamp > 0) return std::max(stamp - static_cast<double>(std::time(nullptr)), 1e-3);
  }
  if (job == nullptr) return 0;
  // SLURM before 23.02 sets no end time. An array's own id lists its other tasks too.
  const long id = std::strtol(job, nullptr, 10);
  const std::string command = fmt::format("timeout 10 squeue -h -j {} -o '%A %L' 2>/dev/null", id);
  const std::unique_ptr<FILE, int (*)(FILE*)> pipe(popen(command.c_str(), "r"), pclose);
  const std::string prefix = fmt::format("{} ", id);
  for (std::array<char, 128> buffer{};
       pipe && std::fgets(buffer.data(), buffer.size(), pipe.get()) != nullptr;) {
    const std::string line(buffer.data());
    if (!line.starts_with(prefix)) continue;
    return parse_duration(line.substr(prefix.size(), line.find('\n') - prefix.size())).value_or(0);
  }
  return 0;
}

}  // namespace

StopRequest::StopRequest(bool is_master) : started_(wall_seconds()) {
  for (const int signal : stop_signals) {
    std::signal(signal, [](int number) { received_signal = number; });
  }
  // A file-size limit is then an error of write(), like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  if (is_master) allowed_ = slurm_time_left();
  limit_name_ = "SLURM's time limit is near";
}

void StopRequest::set_walltime(double seconds) {
  if (seconds == 0 || (allowed_ > 0 && allowed_ < seconds)) return;
  allowed_ = seconds;
  limit_name_ = "the walltime is nearly used";
}

void StopRequest::restore_signals() {
  for (const int signal : stop_signals) std::signal(signal, SIG_DFL);
}

bool StopRequest::signalled() { return received_signal != 0; }

double StopRequest::elapsed() const { return wall_seconds() - started_; }

void StopRequest::check() const {
  const int signal = received_signal;
  if (signal != 0)
    throw Interrupted(signal == SIGTERM  ? "received SIGTERM"
                      : signal == SIGINT ? "received SIGINT"
                                         : "received SIGUSR1");
  if (forwarded_) throw Interrupted("a worker received a signal");
  const double margin = std::min(0.1 * allowed_, 60.0) + 2 * reserved_;
  if (allowed_ > 0 && elapsed() > allowed_ - margin) throw Interrupted(limit_name_);
}

}  // namespace pairinv
