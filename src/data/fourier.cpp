#include "data/fourier.h"

#include <algorithm>
#include <cmath>

#include "core/radial_transform.h"
#include "measure/grids.h"

namespace pairinv {

Vector total_correlation(const ShellAverager& g2, double width, int bins) {
  Vector h(bins);
  for (int i = 0; i < bins; ++i) h[i] = g2.mean(i * width, (i + 1) * width) - 1;
  return h;
}

TransformedTable transform_pair_correlation(const RadialTable& g2, const StatePoint& state,
                                            const Vector& wavenumbers) {
  const ShellAverager averager(g2, state.dimension);
  const double range = std::min(averager.end(), 30 * state.spacing());
  const double width = g2.spacing() * std::ceil(range / g2.spacing() / 1200);
  const int bins = whole_bins(range, width);
  const Vector h = total_correlation(averager, width, bins);
  Vector variance(bins);
  for (int i = 0; i < bins; ++i) variance[i] = averager.variance(i * width, (i + 1) * width);

  const Matrix map =
      state.density * binned_transform(state.dimension, width, bins, wavenumbers, 0.7);
  const int fewer = 2 * bins / 3;
  const Vector shorter = state.density *
                         binned_transform(state.dimension, width, fewer, wavenumbers, 0.7) *
                         h.head(fewer);
  const Vector full = map * h;
  // The truncation error oscillates in k, so its size is taken from a whole period around.
  const Vector gap = (full - shorter).cwiseAbs();
  Vector truncation(gap.size());
  for (Index j = 0; j < gap.size(); ++j) {
    truncation[j] =
        ((wavenumbers.array() - wavenumbers[j]).abs() < 2 * pi / range).select(gap, 0).maxCoeff();
  }
  return {full.array() + 1, (map.cwiseAbs2() * variance).cwiseSqrt() + truncation};
}

}  // namespace pairinv
