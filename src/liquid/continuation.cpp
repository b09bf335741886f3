#include "liquid/continuation.h"

#include "data/fourier.h"
#include "liquid/channel_space.h"
#include "measure/grids.h"

namespace pairinv {

RadialTable derive_structure_factor(const RadialTable& g2, const StatePoint& state, double length) {
  const Vector k = Vector::LinSpaced(600, 0.025, 30) / length;
  TransformedTable plain = transform_pair_correlation(g2, state, k);
  if (plain.uncertainty.maxCoeff() > 2e-3) {
    const ShellAverager averager(g2, state.dimension);
    const double width = 0.02 * length;
    const int bins = whole_bins(std::min(averager.end(), 6 * length), width);
    const std::vector<double> edges = uniform_edges(width, bins);
    // A fine grid in k resolves the peak of S.
    const ChannelSpace space({}, state, edges, 25 / length, 8);
    const Vector c = direct_correlation_from(space, total_correlation(averager, width, bins),
                                             Vector::Constant(bins, 1e-4), state.density);
    const Vector transformed = state.density * shell_transforms(state.dimension, edges, k) * c;
    for (Index j = 0; j < k.size(); ++j) {
      plain.values[j] = std::lerp(plain.values[j], 1 / std::max(1 - transformed[j], 1e-3),
                                  taper(k[j] * length, 10, 14));
    }
  }
  return {to_std(k), to_std(plain.values), {}, false, true};
}

}  // namespace pairinv
