#include "data/flaws/band_limit.h"

#include <algorithm>
#include <cmath>

#include "core/linear_algebra.h"
#include "data/target.h"

namespace pairinv {
namespace {

/// In distances between neighbours and in mean spacings. A shorter table blurs the cliff, and
/// further rows add only rounding.
constexpr double shortest_range = 4;
constexpr double longest_range = 12;
/// In their inverse. The main peak of S falls as steeply as a cliff, and reaches to here.
constexpr double end_of_main_peak = 11;
/// No diffractometer reaches so far, so rows that resolve more are passed over.
constexpr double beyond_instruments = 500;
/// The window is sin⁴, whose main lobe spans three steps of 2π / range to each side.
constexpr Index samples_per_step = 4;
constexpr Index lobe = 3 * samples_per_step;
/// The spectrum is averaged over this stretch on each side of the cliff.
constexpr Index stretch = 5 * samples_per_step;
/// The fall must exceed the trend before it by this factor, which noise does not reach.
constexpr double least_fall = 10;
/// A spectrum below this is the rounding of exact values, not the end of a measurement.
constexpr double least_measured_level = 1e-5;
/// The rows must be evenly spaced to this share of a row, or their jitter fills the spectrum.
constexpr double even_tolerance = 0.05;

/// The amplitude of r^((d-1)/2) h(r), a sum of plain waves, at multiples of `step`.
Vector spectrum_of(const Vector& r, const Vector& h, const StatePoint& state, double step,
                   Index count) {
  const Eigen::ArrayXd window = (pi * (r.array() - r[0]) / (r[r.size() - 1] - r[0])).sin().pow(4);
  const Eigen::ArrayXd values =
      window * h.array() * (r.array() / state.spacing()).pow((state.dimension - 1) / 2.0);
  return Vector::NullaryExpr(count, [&](Index j) {
    const Eigen::ArrayXd phase = step * static_cast<double>(j) * r;
    return std::hypot((values * phase.cos()).sum(), (values * phase.sin()).sum()) / window.sum();
  });
}

/// Waves up to k_max have no slope above k_max times their largest value (Bernstein's inequality).
/// The window of the spectrum hides the wall, where that shows.
bool is_too_steep(const RadialTable& g2, double k_max) {
  constexpr double highest_cleared = 0.8;  // a core may have been cleared far up the wall
  const double height = std::max((to_vector(g2.y).array() - 1).abs().maxCoeff(), 1.0);
  for (std::size_t i = 1; i < g2.x.size(); ++i) {
    if (g2.y[i - 1] == 0 && g2.y[i] < highest_cleared) continue;
    if (std::abs(g2.y[i] - g2.y[i - 1]) > k_max * height * (g2.x[i] - g2.x[i - 1])) return true;
  }
  return false;
}

/// The outermost one: inside the core a transform may ring as high.
double last_rise(const RadialTable& g2, const StatePoint& state) {
  double rise = state.spacing();
  for (std::size_t i = 0; i < g2.x.size() && g2.x[i] < state.spacing(); ++i) {
    if (g2.y[i] < rise_height && g2.x[i] > 0) rise = g2.x[i];
  }
  return rise;
}

}  // namespace

std::optional<Stated> find_band_limit(const RadialTable& g2, const StatePoint& state) {
  const double length = neighbour_distance(last_rise(g2, state), state);
  // A core that was set to zero is no part of the transform.
  const Index first = std::ranges::find_if(g2.y, [](double g) { return g != 0; }) - g2.y.begin();
  const Index end = std::ranges::upper_bound(g2.x, longest_range * state.spacing()) - g2.x.begin();
  if (end <= first + 1) return std::nullopt;
  const Vector r = to_vector(g2.x).segment(first, end - first);
  const double range = r[r.size() - 1] - r[0];
  const double row = range / static_cast<double>(r.size() - 1);
  if (range < shortest_range * length ||
      (r - Vector::LinSpaced(r.size(), r[0], r[0] + range)).cwiseAbs().maxCoeff() >
          even_tolerance * row)
    return std::nullopt;
  const double step = 2 * pi / range / samples_per_step;
  const Index stride =
      std::max(static_cast<Index>(pi * length / beyond_instruments / row), Index{1});
  Vector radii((r.size() - 1) / stride + 1);
  Vector h(radii.size());
  for (Index i = 0; i < h.size(); ++i) {
    radii[i] = r[i * stride];
    h[i] = g2.y[first + i * stride] - 1;
  }
  const Vector spectrum = spectrum_of(
      radii, h, state, step, static_cast<Index>(pi / (row * static_cast<double>(stride)) / step));
  const auto level = [&](Index from) {
    return std::max(spectrum.segment(from, stretch).norm() / std::sqrt(stretch), tiny);
  };

  Index cliff = 0;
  double steepest = least_fall;
  const auto past_peak = static_cast<Index>(end_of_main_peak / length / step);
  for (Index j = stretch + std::max(past_peak, stretch); j + lobe + stretch <= spectrum.size();
       ++j) {
    const double before = level(j - stretch);
    const double trend = std::max(level(j - 2 * stretch) / before, 1.0);
    const double fall = before / level(j + lobe) / std::pow(trend, 1 + double{lobe} / stretch);
    if (fall <= steepest || before < least_measured_level) continue;
    steepest = fall;
    cliff = j;
  }
  if (cliff == 0) return std::nullopt;
  // The window carries half the height about a step past the edge.
  Index edge = cliff + lobe;
  while (spectrum[edge] < level(cliff - stretch) / 2) --edge;
  const double k_max = step * static_cast<double>(edge - samples_per_step);
  if (is_too_steep(g2, k_max)) return std::nullopt;
  return Stated{k_max, step * samples_per_step};
}

}  // namespace pairinv
