// The data near the accepted potential, and the posterior that follows from them. The unknowns x
// are the profile, then the flaws of each experiment, then the discrepancy of each. With the
// pooled residuals r of an experiment, its weights W and its design A = ∂r/∂x,
//
//     χ² = Σ (r + A Δx)ᵀ W (r + A Δx).

#pragma once

#include <optional>
#include <vector>

#include "basis/inference.h"
#include "inversion/linear/moved_pairs.h"
#include "inversion/linear/pool.h"

namespace pairinv {

/// Changes of the profile, of about 1 kT each, that span all that the prior allows.
Matrix reachable_changes(const Study& study, const Potentials& potentials);

/// By experiment.
std::vector<Pool> make_pools(const Problem& problem, const Knowledge& known);

/// Each experiment about the accepted potential.
std::vector<Linearisation> linearise(const Problem& problem, const Knowledge& known,
                                     const std::vector<Pool>& pools, Reader reader = Reader::step);
inline std::vector<Linearisation> linearise(const Problem& problem, const Knowledge& known) {
  return linearise(problem, known, make_pools(problem, known));
}

class LocalModel {
 public:
  /// The runner makes the fits of the search for formulas.
  LocalModel(const Problem& problem, const Knowledge& known, Reader reader = Reader::step,
             FitRunner runner = fit_here);

  [[nodiscard]] const Vector& centre() const { return centre_; }
  [[nodiscard]] const Potentials& potentials() const { return potentials_; }
  [[nodiscard]] const std::vector<ChannelRules>& rules() const { return rules_; }
  [[nodiscard]] const std::vector<Linearisation>& experiments() const { return experiments_; }
  [[nodiscard]] const std::vector<Pool>& pools() const { return pools_; }

  /// It is made when it is first needed.
  [[nodiscard]] const Inference& inference() const;

  /// Σ rᵀW r if every flaw is there and the states agree: of the accepted potential, of any
  /// residuals, and what noise alone would make it.
  [[nodiscard]] double chi2() const;
  [[nodiscard]] double chi2(const std::vector<Vector>& residuals) const;
  [[nodiscard]] double noise_chi2() const;

  /// An experiment's weights if every flaw is there, and the likeliest discrepancy.
  [[nodiscard]] Weights tolerant_weights(std::size_t e) const;

  /// How the posterior mean of x follows the residuals of an experiment: -Σ AᵀW.
  [[nodiscard]] Matrix sensitivity(std::size_t e) const;
  /// The coordinates of x that an experiment depends on, and its A for them.
  [[nodiscard]] const std::vector<Index>& coordinates(std::size_t e) const {
    return designs_[e].coordinates;
  }
  [[nodiscard]] const Matrix& design(std::size_t e) const { return designs_[e].matrix; }
  /// Those of all flaws.
  [[nodiscard]] auto flaw_coordinates() const { return Eigen::seqN(centre_.size(), flaw_count_); }

  [[nodiscard]] FlawEstimate flaw_estimate(std::size_t e, std::size_t flaw) const;
  /// The part of an experiment's residuals that its flaws explain.
  [[nodiscard]] Vector explained_by_flaws(std::size_t e) const;
  /// Whether the states probably disagree.
  [[nodiscard]] bool is_compromise() const { return discrepancy() > 0; }

  /// The largest of Box::extent.
  [[nodiscard]] double extent(const Vector& change) const;

 private:
  struct Design {
    std::vector<Index> coordinates;
    Matrix matrix;
    std::size_t first_block = 0;  ///< that of its first flaw
    Weights with_flaws{};
    Matrix discrepancy{};
  };

  void add_columns(std::size_t e, const Matrix& columns);
  void add_jacobian_error();
  void add_discrepancies();
  /// Its likeliest height.
  [[nodiscard]] double discrepancy() const;

  const Problem& problem_;
  Reader reader_;
  FitRunner runner_;
  Potentials potentials_;
  Vector centre_;
  std::vector<ChannelRules> rules_;
  std::vector<Pool> pools_;
  std::vector<Linearisation> experiments_;
  std::vector<Design> designs_;
  std::vector<Nuisance> nuisances_;
  std::size_t flaw_blocks_ = 0;
  Index flaw_count_ = 0;  ///< of their coordinates
  Index size_ = 0;        ///< of x
  mutable std::optional<Inference> inference_;
};

}  // namespace pairinv
