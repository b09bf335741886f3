// What the draws say of the well and of B₂, which are no linear functions of the profile.

#pragma once

#include "model/features.h"
#include "posterior/channel_grid.h"

namespace pairinv {

/// Those of the potential itself, and the ends of the central 95 % of the draws.
struct DrawFeatures {
  Features value;
  Features low;
  Features high;
};

/// The columns of `deviations` are the draws less the potential, as profiles.
DrawFeatures features_of_draws(const ChannelGrid& grid, int dimension, const Potential& potential,
                               const Matrix& deviations);

}  // namespace pairinv
