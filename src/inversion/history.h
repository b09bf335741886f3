// The potentials that an inversion has simulated, and what became of each.

#pragma once

#include <string>
#include <vector>

#include "runs/simulator.h"
#include "study/problem.h"

namespace pairinv {

/// One simulation of one experiment.
struct Evaluation {
  int particles = 0;
  long sweeps = 0;  ///< sampled
  Misfit misfit;
  Vector mean;  ///< by row of the plan
  Vector error;
  Diagnostics diagnostics;
};

/// The numbers are stored in checkpoints: append, never reorder.
enum class Judgement {
  accepted,
  worse,       ///< the run was sound, but its step is taken back
  left_fluid,  ///< it froze, collapsed or fell apart
  relapsed,    ///< the same, although this potential had been accepted before
};

/// One potential, simulated in every state.
struct Record {
  int stage = 0;
  Potentials potentials;
  std::vector<Evaluation> evaluations;  ///< by experiment
  Misfit misfit;                        ///< their weighted mean
  Effort effort;                        ///< of the run so far
  Judgement judgement = Judgement::accepted;
  bool fresh = false;  ///< a final simulation, which no choice of the potential has seen
  std::string remark;  ///< the judgement in words, for people only

  [[nodiscard]] bool is_accepted() const { return judgement == Judgement::accepted; }
  [[nodiscard]] bool is_relapse() const { return judgement == Judgement::relapsed; }
  [[nodiscard]] bool stayed_fluid() const { return is_accepted() || judgement == Judgement::worse; }
  [[nodiscard]] std::vector<int> particles() const;
  [[nodiscard]] long sweeps() const;
};

struct History {
  std::vector<Record> records;
  int current = -1;  ///< the record of the last accepted potential
  int best = -1;     ///< the record that the results show

  [[nodiscard]] const Record& accepted() const { return records.at(current); }
  [[nodiscard]] const Potentials& potentials() const { return accepted().potentials; }
  [[nodiscard]] const Record& result() const { return records.at(best); }
  /// Final simulations are not counted.
  [[nodiscard]] int iterations() const;
  /// Whether the last run or the one before it was a relapse.
  [[nodiscard]] bool has_retreated() const;
};

/// The largest distance of a record from a thermodynamic datum that is fitted, in their errors.
double thermodynamic_deviation(const Problem& problem, const Record& record);

/// Whether the simulation of some state has another structure than its target.
bool has_gross_misfit(const Record& record);

}  // namespace pairinv
