// A rule for updating the potential. One lives for one iteration. It reads the state, changes only
// its memory and the known slopes, and returns what it wants simulated.

#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "inversion/state.h"

namespace pairinv {

struct Proposal {
  Potentials potentials;
  std::vector<long> sweeps{};         ///< by experiment; empty: as before
  Status verdict = Status::running;   ///< any other says that nothing more is to be gained
  std::vector<std::string> stages{};  ///< the reasons of those that begin with it
  Vector band{};                      ///< empty: as before
};

class Optimizer {
 public:
  Optimizer(const Problem& problem, InversionState& state)
      : problem_(problem),
        study_(problem.study),
        grids_(problem.study.grids),
        state_(state),
        memory_(state.memory),
        experiments_(state.experiments) {}
  virtual ~Optimizer() = default;

  [[nodiscard]] virtual Proposal start(const FitRunner& runner) const;
  /// May add to what is asked of the candidate's simulation.
  virtual std::vector<ChainsRequest> prepared(std::vector<ChainsRequest> requests) {
    return requests;
  }
  /// Whether the candidate, with this record and these ensembles, should replace the accepted one.
  virtual bool accept(const Record& record, const std::vector<Ensemble>& ensembles) = 0;
  /// After the candidate has become the last record.
  virtual Proposal propose(Simulator& simulator) = 0;
  /// After a final simulation has been accepted. Gives nothing if the result stands.
  virtual std::optional<Proposal> reopen(Simulator& /*simulator*/) { return std::nullopt; }
  /// Whether the result is the accepted potential of lowest Ψ, and not the last one.
  [[nodiscard]] virtual bool keeps_lowest_psi() const { return true; }

 protected:
  KnownSlopes& slopes(std::size_t experiment) { return experiments_[experiment].slopes; }
  [[nodiscard]] bool was_accepted() const { return state_.records.back().is_accepted(); }

  const Problem& problem_;
  const Study& study_;
  const PotentialGrid& grids_;
  const InversionState& state_;
  OptimizerMemory& memory_;

 private:
  std::vector<ExperimentState>& experiments_;
};

/// BFGS restarted from the Gauss-Newton curvature, with re-selection of the basis.
std::unique_ptr<Optimizer> make_bfgs(const Problem& problem, InversionState& state);

}  // namespace pairinv
