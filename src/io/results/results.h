#pragma once

#include <optional>
#include <variant>

#include "inversion/state.h"
#include "inversion/study/problem.h"
#include "io/input/input.h"
#include "io/results/result_table.h"
#include "io/trajectories/trajectory.h"

namespace pairinv {

using Summary = std::vector<std::pair<std::string, std::variant<double, long, bool, std::string>>>;

struct IterationResult {
  Summary summary;
  std::string potential;  ///< as YAML
  std::vector<ResultTable> tables;
};

/// All that goes into an output folder, apart from the checkpoint.
struct Results {
  Summary summary;
  std::string potential;  ///< as YAML; empty if there is none
  Channels channels;
  std::vector<ResultTable> tables;
  std::vector<IterationResult> iterations;
  std::vector<Stage> stages;
  std::vector<Point> configuration;
  StatePoint state;
};

/// How the job went, as opposed to what it found.
struct JobReport {
  std::string status;
  int ranks = 1;
  double wall_seconds = 0;
  double busy_fraction = 0;
};

Results inversion_results(const Input& input, Problems& problems, const InversionState& state,
                          const JobReport& job);

/// `trial` may be empty, if the job stopped before its first sample.
Results simulation_results(const Input& input, const Ensemble& trial, const Effort& effort,
                           const JobReport& job);

/// The theory alone: the HNC potential, c(r), and the first potential.
Results guess_results(const Input& input, const Problem& problem, const Potentials& first);

Results measurement_results(const TrajectoryStatistics& measured);

const char* status_name(Status status);

}  // namespace pairinv
