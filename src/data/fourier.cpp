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
  constexpr double longest_range = 30;   // in mean spacings; further rows add mostly noise
  constexpr double most_columns = 1200;  // of the dense transform; finer rows are merged
  constexpr double taper_from = 0.7;     // of the range; a sharp end would ring
  // The change in S when only so many thirds of the range are kept measures the truncation error.
  constexpr int kept_thirds = 2;
  const ShellAverager averager(g2, state.dimension);
  const double range = std::min(averager.end(), longest_range * state.spacing());
  const double width = g2.spacing() * std::ceil(range / g2.spacing() / most_columns);
  const int bins = whole_bins(range, width);
  const Vector h = total_correlation(averager, width, bins);
  Vector variance(bins);
  for (int i = 0; i < bins; ++i) variance[i] = averager.variance(i * width, (i + 1) * width);

  const Matrix map =
      state.density * binned_transform(state.dimension, width, bins, wavenumbers, taper_from);
  const int fewer = kept_thirds * bins / 3;
  const Vector shorter = state.density *
                         binned_transform(state.dimension, width, fewer, wavenumbers, taper_from) *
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
