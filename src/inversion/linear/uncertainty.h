// How wide the posterior is, and how much of that longer runs would remove.

#pragma once

#include <vector>

#include "inversion/linear/local_model.h"

namespace pairinv {

/// What one experiment's noise does to the posterior mean.
struct NoiseGain {
  double simulation = 0;  ///< the fall of χ² that fitting the simulation's noise would feign
  double target = 0;      ///< the same for the target's errors
  Vector variance{};      ///< the part of the visible band² that the simulation causes
};

struct Uncertainty {
  Vector band;                   ///< the posterior's standard deviation of the profile at the radii
  Vector visible_band;           ///< the same in kT, and falling to zero where there are no pairs
  std::vector<NoiseGain> gains;  ///< by experiment
  bool is_compromise = false;    ///< the states disagree

  [[nodiscard]] NoiseGain total_gain() const;
};

Uncertainty uncertainty_of(const Problem& problem, const LocalModel& model);

/// The variance at the radii that a covariance of the profile gives.
Vector variance_at_radii(const PotentialGrid& grids, const Matrix& covariance);

}  // namespace pairinv
