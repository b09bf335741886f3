#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "inversion/state.h"
#include "inversion/verdict.h"
#include "io/input/input.h"
#include "io/results/result_table.h"
#include "io/trajectories/trajectory.h"

namespace pairinv {

using Summary = std::vector<std::pair<std::string, std::variant<double, long, bool, std::string>>>;

/// What belongs to one state. One without a name is written at the top, beside the potential.
struct StateResults {
  std::string name;
  Summary summary{};
  std::vector<ResultTable> tables{};
  Channels channels{};
  StatePoint state{};
  Targets targets{};
  std::vector<Point> configuration{};
};

struct IterationResult {
  Summary summary;
  std::string potential;  ///< as YAML
  std::vector<ResultTable> tables{};
  std::vector<StateResults> states{};  ///< their summaries and tables only
};

/// All that goes into an output folder, apart from the checkpoint.
struct Results {
  Summary summary;
  std::string potential;  ///< as YAML; empty if there is none
  std::string formula;    ///< the same for the best short formula of a finished inversion
  Channels channels;
  std::vector<ResultTable> tables;
  std::vector<StateResults> states;
  std::vector<Summary> disagreements;
  std::vector<std::string> warnings;
  Doubts doubts;  ///< of a finished inversion, as are the next two
  std::vector<std::string> verdict_reasons;
  std::vector<Summary> calibration;
  std::vector<IterationResult> iterations;
  std::vector<Stage> stages;

  [[nodiscard]] bool has_verdict() const { return !verdict_reasons.empty(); }
};

/// How the job went, as opposed to what it found.
struct JobReport {
  std::string status;
  double cpu_seconds = 0;  ///< of all jobs of the run
  int ranks = 1;
  double wall_seconds = 0;
  double busy_fraction = 0;
  int threads = 1;
  std::string failure{};  ///< the error that ended it
};

Results inversion_results(const Input& input, Problems& problems, const InversionState& state,
                          const JobReport& job);

/// `ensemble` may be empty, if the job stopped before its first sample.
Results simulation_results(const Input& input, const Ensemble& ensemble, const Effort& effort,
                           const JobReport& job);

/// The theory alone: the HNC potential, c(r), and the first potential.
Results guess_results(const Input& input, const Problem& problem, const Potentials& first);

Results measurement_results(const TrajectoryStatistics& measured);

const char* status_name(Status status);

}  // namespace pairinv
