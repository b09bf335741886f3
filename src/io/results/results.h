// Puts what a run found into the keys and tables that docs/outputs.md lists.

#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "assessment/assessment.h"
#include "inversion/state.h"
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
  std::optional<Verdict> verdict;  ///< of a finished inversion, as are the next two
  std::vector<std::string> verdict_reasons;
  std::vector<Summary> calibration;
  std::vector<IterationResult> iterations;
  std::vector<Stage> stages;
};

/// How the job went, as opposed to what it found.
struct JobReport {
  Status status;
  double cpu_seconds = 0;  ///< of all jobs of the run
  int ranks = 1;
  double wall_seconds = 0;
  double busy_fraction = 0;
  int threads = 1;
  std::string failure{};  ///< the error that ended it
};

/// Only a finished inversion has an `assessment`.
Results inversion_results(const CheckedInput& input, Problems& problems,
                          const InversionState& state, const JobReport& job,
                          const Assessment* assessment = nullptr);

/// `ensemble` may be empty, if the job stopped before its first sample.
Results simulation_results(const CheckedInput& input, const Ensemble& ensemble,
                           const Effort& effort, const JobReport& job);

/// The theory alone: the HNC potential, c(r), and the first potential.
Results guess_results(const CheckedInput& input, const Problem& problem, const Potentials& first);

Results measurement_results(const TrajectoryStatistics& measured);

}  // namespace pairinv
