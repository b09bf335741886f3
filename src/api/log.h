// Tells the caller what a run is doing: lines of a log, and the progress with the time left.

#pragma once

#include <string>
#include <vector>

#include "pairinv/options.h"
#include "runs/executor.h"

namespace pairinv {

class Log {
 public:
  explicit Log(const RunOptions& options) : options_(options) {}

  void line(const std::string& text) const {
    if (options_.on_log) options_.on_log(text);
  }
  void lines(const std::vector<std::string>& texts, const std::string& lead = "") const {
    for (const std::string& text : texts) line(lead + text);
  }

  /// The costs are estimated CPU seconds: of this work, and of all that is likely to follow it.
  void begin_work(std::string name, double cost, double later_cost, int ranks);
  /// Of a batch of that work.
  void progress(const BatchProgress& progress, double elapsed);

 private:
  const RunOptions& options_;
  std::string work_;
  double work_cost_ = 0;
  double later_cost_ = 0;
  double earlier_batches_ = 0;  ///< their cost, within this work
  double batch_cost_ = 0;
  double batch_done_ = 0;
  double batch_started_ = 0;
  double seconds_a_cost_ = 0;
  double last_told_ = 0;
};

/// "1:05:09" or "5:09".
std::string clock_time(double seconds);

}  // namespace pairinv
