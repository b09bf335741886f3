#include "posterior/reference_prior.h"

namespace pairinv {
namespace {

/// In kT: a fitted model of a liquid is seldom closer to its best pair potential.
constexpr double usual_error = 0.2;
/// In structure lengths: the width of a well.
constexpr double feature_width = 0.5;

}  // namespace

Pointwise reference_prior(const PotentialGrid& grids, const References& references) {
  Pointwise prior{Vector::Zero(grids.size()), Vector::Zero(grids.size())};
  for (const auto& [channel, reference] : references) {
    if (!grids.is_fitted(channel)) continue;
    const ChannelGrid& grid = grids[channel];
    const Index nodes = grid.nodes();
    const double error =
        reference.error > 0 ? reference.error / grid.thermal_energy() : usual_error;
    const Vector widths = grid.edges().tail(nodes) - grid.edges().head(nodes);
    // A hard core has no height to follow, and the wall counts as little as it is seen.
    const Vector outside =
        (grid.radii().array() > reference.potential.core_diameter()).cast<double>();
    Vector precision = Vector::Zero(grid.size());
    precision.head(nodes) = (grid.visibility().head(nodes) / error)
                                .cwiseAbs2()
                                .cwiseProduct(widths)
                                .cwiseProduct(outside) /
                            (feature_width * grid.length());
    prior.precision(grids.range(channel)) = precision;
    prior.centre(grids.range(channel)) = grid.of(reference.potential);
  }
  return prior;
}

}  // namespace pairinv
