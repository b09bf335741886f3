#pragma once

#include <memory>

#include "inversion/state.h"
#include "inversion/study/problem.h"

namespace pairinv {

/// A rule for updating the potential. It keeps nothing between iterations but in the state.
class Method {
 public:
  explicit Method(const Problem& problem)
      : problem_(problem),
        grids_(problem.setup.grids),
        channels_(problem.setup.settings.channels) {}
  virtual ~Method() = default;

  /// Sets the first candidate and its run length, and opens the first stage.
  virtual void start(InversionState& state) const;

  /// Called before the candidate is simulated. May add to the request or start work beside it.
  virtual void prepare(const InversionState& /*state*/, ChainsRequest& /*request*/) {}

  /// Whether the candidate's `trial` should replace the accepted one.
  virtual bool accept(InversionState& state, const Ensemble& trial, const Misfit& misfit) = 0;

  /// Sets the next candidate and its run length, or `closing` if nothing more is to be gained.
  virtual void propose(InversionState& state, Simulator& simulator, bool accepted) = 0;

  /// Called when a final simulation has been accepted. Returns true to go on after all.
  virtual bool reopen(InversionState& /*state*/) { return false; }

  /// Sets the error band from the accepted trial.
  virtual void estimate_band(InversionState& state) const;

  /// Whether the result is the accepted potential of lowest Ψ, and not the last one.
  [[nodiscard]] virtual bool keeps_lowest_psi() const { return true; }

 protected:
  const Problem& problem_;
  const PotentialGrid& grids_;
  const Channels& channels_;
};

/// BFGS with the Gauss-Newton curvature of the ± simulations, and re-selection of the basis.
std::unique_ptr<Method> make_bfgs(const Problem& problem);
// The other two take one isotropic species only.

/// The published recipe and its constants.
std::unique_ptr<Method> make_paper_bfgs(const Problem& problem);
/// Iterative Boltzmann inversion, or iterative HNC inversion.
std::unique_ptr<Method> make_fixed_point(const Problem& problem);

}  // namespace pairinv
