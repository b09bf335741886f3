#pragma once

#include <string>

#include "inversion/runs/executor.h"
#include "inversion/state.h"
#include "inversion/study/problem.h"
#include "io/units.h"

namespace pairinv {

/// The log on standard output and, if a person is watching, a live bar on standard error.
class Console {
 public:
  explicit Console(Units units = {});
  ~Console() { clear_bar(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void line(const std::string& text);
  void warn(const std::vector<std::string>& warnings);

  /// Names the work that the bar shows. The costs are estimated CPU seconds: of that work, and of
  /// all that is likely to follow it.
  void begin_work(std::string name, double cost, double later_cost, int ranks);
  /// Of a batch of that work. Without the bar, a line ends a long silence.
  void progress(const Progress& progress, double elapsed);

  /// Says so if theory will take long.
  void announce_theory(const Settings& settings);
  /// What theory made of the targets.
  void describe(const Problem& problem);
  /// The stages and iterations that have not been printed yet.
  void report(Problems& problems, const InversionState& state, double elapsed);
  /// Counts those of an earlier job as printed.
  void skip(const InversionState& state);

 private:
  void clear_bar();

  Units units_;
  bool live_;
  double last_line_;
  bool bar_shown_ = false;
  std::size_t stages_shown_ = 0;
  std::size_t records_shown_ = 0;

  std::string work_;
  double work_cost_ = 0;
  double later_cost_ = 0;
  double earlier_batches_ = 0;  ///< their cost, within this work
  double batch_cost_ = 0;
  double batch_done_ = 0;
  double batch_started_ = 0;
  double seconds_a_cost_ = 0;
  double last_drawn_ = 0;
};

/// "1:05:09" or "5:09".
std::string clock_time(double seconds);

}  // namespace pairinv
