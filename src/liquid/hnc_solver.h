// The structure that a potential has in the HNC approximation, for isotropic mixtures. Newton's
// method solves for c less the far part of βv:
//
//     c + 1 + γ = exp(γ - βv),      γ̃ = (S - 1)/ρ - c̃,      S = (1 - ρc̃ + ρf̃)⁻¹.
//
// It goes from its last solution, which at first is the ideal gas, through potentials in between.

#pragma once

#include <functional>

#include "liquid/screening.h"

namespace pairinv {

/// βv of a pair at a distance, without its long-ranged term.
using PairEnergies = std::function<double(int pair, double r)>;

class HncSolver {
 public:
  /// The grids scale with the length of the screening.
  HncSolver(const Channels& channels, const StatePoint& state, const Screening& screening);

  /// By cell and pair, as solve() and response() take it.
  [[nodiscard]] Matrix tabulate(const PairEnergies& energies) const;
  /// Returns false if it stopped on the way, as it does inside a spinodal.
  bool solve(const Matrix& energy);

  [[nodiscard]] const Vector& wavenumbers() const { return space_.transform().wavenumbers(); }
  /// Faber and Ziman's S, by wavenumber and pair.
  [[nodiscard]] Matrix partials() const { return partials_of(now_.direct); }
  /// Their changes, flattened, for each small change of the energy in the columns.
  [[nodiscard]] Matrix response(const Matrix& changes);
  /// g₂ and S of the last solution, as derived tables.
  [[nodiscard]] Targets targets() const;

 private:
  struct Solution {
    Matrix energy;
    double coupling = 0;  ///< the factor on the far part
    Matrix direct;        ///< in coordinates
    Matrix structure{};
    Matrix g2{};
    Matrix residual{};
    double size = 0;  ///< of the residual; not a number unless S > 0
  };

  [[nodiscard]] Matrix structure_of(const Matrix& direct, double coupling) const;
  [[nodiscard]] Matrix partials_of(const Matrix& direct) const;
  [[nodiscard]] Solution evaluate(Solution trial) const;
  [[nodiscard]] Solution stepped(const Solution& from, double share) const;
  void linearise(const Solution& about);
  bool converge(Solution& trial);

  Channels channels_;
  StatePoint state_;
  Screening screening_;
  std::vector<double> edges_;
  ChannelSpace space_;
  Matrix far_;
  Solution now_;
  Matrix inverse_;  ///< of d residual / d c, from some nearby solution
};

}  // namespace pairinv
