#include "cli/console.h"

#include <fmt/format.h>
#include <unistd.h>
#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <utility>

#include "cli/log_lines.h"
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

std::string clock_time(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

Console::Console(Units units)
    : units_(std::move(units)), live_(is_watched()), last_line_(wall_seconds()) {}

void Console::clear_bar() {
  if (std::exchange(bar_shown_, false)) std::fputs("\r\033[K", stderr);
}

void Console::line(const std::string& text) {
  clear_bar();
  std::fputs((text + "\n").c_str(), stdout);
  std::fflush(stdout);
  last_line_ = wall_seconds();
}

void Console::warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) line("warning: " + warning);
}

void Console::begin_work(std::string name, double cost, double later_cost, int ranks) {
  work_ = std::move(name);
  work_cost_ = cost;
  later_cost_ = later_cost;
  earlier_batches_ = 0;
  batch_cost_ = 0;
  batch_done_ = 1;
  if (seconds_a_cost_ == 0) seconds_a_cost_ = CostModel::slowdown() / ranks;
}

void Console::progress(const Progress& progress, double elapsed) {
  // Seconds between the lines of a log, which grow with the job.
  constexpr double shortest_silence = 10;
  constexpr double longest_silence = 25;
  constexpr double silent_share = 0.1;
  const auto [purpose, done, batch_cost] = progress;
  const double now = wall_seconds();
  if (done < batch_done_) {
    earlier_batches_ += std::exchange(batch_cost_, batch_cost);
    batch_started_ = now;
  }
  batch_done_ = done;
  if (done > 0.999 && now > batch_started_ + 0.2)
    seconds_a_cost_ = (now - batch_started_) / batch_cost;
  const double silence = std::clamp(silent_share * elapsed, shortest_silence, longest_silence);
  if (live_ ? now < last_drawn_ + 0.2 : now < last_line_ + silence) return;
  last_drawn_ = now;

  // A few long tasks report seldom, so the clock fills in between them.
  const double share =
      std::max(done, std::min((now - batch_started_) / (seconds_a_cost_ * batch_cost), 0.98));
  const double total = std::max(work_cost_, earlier_batches_ + batch_cost);
  const double finished = earlier_batches_ + share * batch_cost;
  const std::string left = clock_time((total - finished + later_cost_) * seconds_a_cost_);
  if (!live_) {
    line(fmt::format("  still {}; {:.0f} % of {}; time {}; about {} left", purpose,
                     100 * finished / total, work_, clock_time(elapsed), left));
    return;
  }
  constexpr int width = 24;
  const int filled = std::clamp(static_cast<int>(width * finished / total), 0, width);
  const std::string bar =
      fmt::format("\r\033[K{} [{}{}] {:3.0f}%  about {} left", work_, std::string(filled, '#'),
                  std::string(width - filled, '.'), 100 * finished / total, left);
  std::fputs(bar.c_str(), stderr);
  bar_shown_ = true;
}

void Console::announce_theory(const Settings& settings) {
  constexpr int most_quick_species = 4;
  for (const ExperimentSettings& experiment : settings.experiments) {
    if (experiment.has_only_totals() && experiment.channels.species_count() > most_quick_species)
      line(experiment.about(fmt::format("fitting {} partials to the totals, which may take minutes",
                                        experiment.channels.pairs())));
  }
}

void Console::describe(const Problem& problem) {
  for (const Box& box : problem.boxes) {
    for (const std::string& text : box_lines(box, units_)) line(box.experiment.about(text));
  }
}

void Console::skip(const InversionState& state) {
  stages_shown_ = state.stages.size();
  records_shown_ = state.history.size();
}

void Console::report(Problems& problems, const InversionState& state, double elapsed) {
  for (; records_shown_ < state.history.size(); ++records_shown_) {
    const Record& record = state.history[records_shown_];
    line(fmt::format("{:<9} {:3}  {}  sweeps {:8}  time {}{}{}",
                     record.fresh ? "final" : "iteration", records_shown_,
                     misfit_text(record.misfit), record.sweeps(), clock_time(elapsed),
                     states_text(problems[record.particles()], record, units_),
                     record.accepted ? "" : "  backed out: " + record.remark));
  }
  for (; stages_shown_ < state.stages.size(); ++stages_shown_) {
    const Stage& stage = state.stages[stages_shown_];
    line(fmt::format("stage {}: {} ({})", stages_shown_, stage.basis, stage.reason));
  }
}

}  // namespace pairinv
