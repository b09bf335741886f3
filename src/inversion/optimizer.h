#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "inversion/state.h"

namespace pairinv {

/// A rule for updating the potential. One lives for one iteration, and keeps the rest in the state.
class Optimizer {
 public:
  explicit Optimizer(const Problem& problem)
      : problem_(problem), study_(problem.study), grids_(problem.study.grids) {}
  virtual ~Optimizer() = default;

  /// Sets the first candidate and its run lengths, and opens the first stage.
  virtual void start(InversionState& state, const FitRunner& runner) const;
  /// Called before the candidate is simulated. May add to the requests.
  virtual void prepare(const InversionState& /*state*/, std::vector<ChainsRequest>& /*requests*/) {}
  /// Whether the candidate, with this record and these ensembles, should replace the accepted one.
  virtual bool accept(InversionState& state, const Record& record,
                      const std::vector<Ensemble>& ensembles) = 0;
  /// Sets the next candidate and its run lengths. Returns `running`, or a verdict if nothing more
  /// is to be gained.
  virtual Status propose(InversionState& state, Simulator& simulator, bool accepted) = 0;
  /// Called when a final simulation has been accepted. If it sets another candidate after all, it
  /// returns what propose() would.
  virtual std::optional<Status> reopen(InversionState& /*state*/, Simulator& /*simulator*/) {
    return std::nullopt;
  }
  /// Whether the result is the accepted potential of lowest Ψ, and not the last one.
  [[nodiscard]] virtual bool keeps_lowest_psi() const { return true; }

 protected:
  const Problem& problem_;
  const Study& study_;
  const PotentialGrid& grids_;
};

/// BFGS restarted from the Gauss-Newton curvature, with re-selection of the basis.
std::unique_ptr<Optimizer> make_bfgs(const Problem& problem);

// The baselines take one state of one isotropic species.
/// The published recipe and its constants.
std::unique_ptr<Optimizer> make_paper_bfgs(const Problem& problem);
/// Iterative Boltzmann inversion, or iterative HNC inversion.
std::unique_ptr<Optimizer> make_fixed_point(const Problem& problem);

}  // namespace pairinv
