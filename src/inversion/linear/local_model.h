#pragma once

#include <vector>

#include "fit/posterior.h"
#include "inversion/linear/pool.h"

namespace pairinv {

/// The accepted potential, and beside a table a spline, which has parameters.
Potentials flexible_potentials(const Study& study, Potentials potentials);

/// The changes of the profile that the optimiser could make to the accepted potential.
Matrix reachable_changes(const Study& study, const Potentials& potentials);

/// By experiment.
std::vector<Pool> make_pools(const Problem& problem, const InversionState& state);

/// Each experiment about the accepted potential, weighted by its own errors alone.
std::vector<Linearisation> linearise(const Problem& problem, const InversionState& state,
                                     const std::vector<Pool>& pools);
inline std::vector<Linearisation> linearise(const Problem& problem, const InversionState& state) {
  return linearise(problem, state, make_pools(problem, state));
}

/// The objective near the accepted potential, as a quadratic in the change Δ of the profile:
///
///     χ²(Δ) = χ² + 2 Σ (JᵀW r)·Δ + Δ·HΔ.
///
/// The sum runs over the experiments. r are their pooled residuals, W the weights and J the
/// Jacobians. H starts as Gauss and Newton's Σ JᵀWJ, and takes a BFGS update from each of the last
/// steps.
class LocalModel {
 public:
  LocalModel(const Problem& problem, const InversionState& state);

  /// χ² with the penalty damping × |visible Δ|². It asks constraints for `share` of the way.
  [[nodiscard]] Quadratic quadratic(double damping = 0, double share = 1) const;
  /// The damping that leaves only the least step that meets the constraints.
  [[nodiscard]] double constraint_damping() const;
  /// Σ rᵀW r: of the accepted potential, of any residuals, and what noise alone would make it.
  [[nodiscard]] double chi2() const;
  [[nodiscard]] double chi2(const std::vector<Vector>& residuals) const;
  [[nodiscard]] double noise_chi2() const;

  [[nodiscard]] const Vector& centre() const { return sum_.centre; }
  [[nodiscard]] const std::vector<Linearisation>& experiments() const { return experiments_; }
  [[nodiscard]] const std::vector<Pool>& pools() const { return pools_; }
  /// What the runs of all experiments are worth at the centre.
  [[nodiscard]] double pooled_sweeps() const;
  /// H before the updates, with a trace of the plain metric where the data are blind.
  [[nodiscard]] const Matrix& metric() const { return metric_; }
  /// The indices of the secants that have updated H.
  [[nodiscard]] const std::vector<std::size_t>& updates() const { return updates_; }
  /// The largest of Box::extent.
  [[nodiscard]] double extent(const Vector& change) const;
  /// The states disagree, and that counts as an error of their targets.
  [[nodiscard]] bool is_compromise() const { return is_compromise_; }
  /// The factor by which the weights then exceed what the errors give.
  [[nodiscard]] double sharpening() const;
  /// χ² about the centre plus `step`, with neither that factor nor the updates.
  [[nodiscard]] Quadratic data_quadratic(const Vector& step) const;

 private:
  void apply_secants(const InversionState& state);

  const Problem& problem_;
  const PotentialGrid& grids_;
  std::vector<Pool> pools_;
  std::vector<Linearisation> experiments_;
  Quadratic sum_;
  Matrix metric_;
  Matrix constraints_;  ///< the rows of J for each, over the noise of its simulation
  Vector violations_;   ///< their residuals, on the same scale
  std::vector<std::size_t> updates_;
  bool is_compromise_ = false;
};

/// The precision of the profile where the data are blind.
Vector blind_precision(const PotentialGrid& grids);

}  // namespace pairinv
