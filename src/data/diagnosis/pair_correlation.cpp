#include "data/diagnosis/pair_correlation.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "data/table_checks.h"

namespace pairinv {
namespace {

/// Dividing by the shell volume of another dimension leaves a power of r.
void check_dimension(const RadialTable& g2, const StatePoint& state) {
  constexpr double least_range = 3;  // in mean spacings; a shorter table is all structure
  // Three overlapping windows over the outer table, in shares of its range.
  struct Window {
    double from, centre, to;
  };
  constexpr std::array windows{Window{0.35, 0.5, 0.65}, Window{0.525, 0.675, 0.825},
                               Window{0.7, 0.85, 1}};
  // How far the slopes of ln g₂ against ln r may be from a whole number. More structure is left
  // further in.
  constexpr double outer_tolerance = 0.15;
  constexpr double inner_tolerance = 0.3;
  const double end = g2.x.back();
  if (end < least_range * state.spacing()) return;
  const auto level = [&](const Window& window) {
    return level_between(g2, window.from * end, window.to * end);
  };
  const auto slope = [&](const Window& near, const Window& far) {
    return std::log(level(far) / level(near)) / std::log(far.centre / near.centre);
  };
  const double inner = slope(windows[0], windows[1]);
  const double outer = slope(windows[1], windows[2]);
  const double power = std::round(outer);
  if (power == 0 ||
      !(std::abs(outer - power) < outer_tolerance && std::abs(inner - power) < inner_tolerance))
    return;
  const double other = state.dimension - power;
  throw InputError(g2_key,
                   "g2 goes as r^{} instead of levelling off{} It must be divided by the shell "
                   "volumes of {}D",
                   power,
                   other == 1 || other > 3 || other < 1
                       ? (other == 1 ? ", as the number of neighbours in a shell does." : ".")
                       : fmt::format(": {}D data normalised as {}D?", state.dimension, other),
                   state.dimension);
}

/// Past half the box the shells stick out of it, and g₂ sinks steadily to 0.
void cut_at_half_box(Target& target, StatePoint state, std::vector<std::string>& notes) {
  // The plateau, in shares of the last r with pairs. That is at most √3 half boxes.
  constexpr double plateau_from = 0.3;
  constexpr double plateau_to = 0.58;
  constexpr double knee_height = 0.998;  // of the plateau: the fall starts where g₂ last has it
  // The fall must exceed an offset of the plateau, the noise and the oscillation before the knee.
  constexpr double least_fall = 0.03;
  constexpr double standard_errors = 5;
  constexpr double least_fall_over_swing = 3;
  constexpr double swing_from = 0.75;  // of the knee's r
  // A box that is known beats the knee, which the last oscillation can move by about this factor.
  constexpr double knee_tolerance = 1.1;
  constexpr double cut_before_knee = 0.98;  // the fall starts a little before it shows
  constexpr double half_bin = 0.499;     // a bin that ends on the half box stays despite rounding
  constexpr std::size_t least_rows = 8;  // fewer cannot show a core and a peak
  RadialTable& g2 = target.g2;
  state.particles = target.particles;
  double end = target.particles > 0 ? state.box_length() / 2 : g2.x.back() + g2.spacing();
  std::size_t last = g2.y.size() - 1;
  while (last > 0 && g2.y[last] == 0) --last;
  const double level = level_between(g2, plateau_from * g2.x[last], plateau_to * g2.x[last]);
  std::size_t knee = last;
  while (knee > 0 && g2.y[knee] < knee_height * level) --knee;
  const double fall = level - g2.y.back();
  if (fall > least_fall + standard_errors * g2.error_at(g2.x[knee]) &&
      fall >
          least_fall_over_swing * swing_between(g2, swing_from * g2.x[knee], g2.x[knee], level)) {
    if (end > knee_tolerance * g2.x[knee] || target.particles == 0)
      end = cut_before_knee * g2.x[knee];
  }
  const double reach = end - (g2.averaged ? half_bin * g2.spacing() : 0);
  const std::size_t kept = std::ranges::upper_bound(g2.x, reach) - g2.x.begin();
  if (kept == g2.x.size()) return;
  if (kept < least_rows) {
    throw InputError("target.particles",
                     "half its box, {:.4g}, holds almost none of g2; check it, the density and the "
                     "length unit",
                     end);
  }
  keep_rows(g2, 0, kept);
  notes.push_back(fmt::format(
      "g2 is tabulated past half its box; rows beyond r = {:.4g} were left out", g2.x.back()));
}

void clear_core(RadialTable& g2, const StatePoint& state, std::vector<std::string>& notes) {
  // Transforms of measured data ripple in the core, so the main rise is found from the peak,
  // which is sought beyond this many mean spacings.
  constexpr double least_peak_distance = 0.3;
  constexpr double ripple_height = 0.03;  // below it, the rise ends where g₂ stops falling inwards
  constexpr double least_core_over_peak = 0.4;  // a narrower hole is a soft core
  // Pairs that sit on top of each other in earnest are a cluster phase, not strays. These are
  // means of g₂ over the outer half of the core and over all of it.
  constexpr double largest_outer_mean = 0.1;
  constexpr double largest_mean = 0.5;
  constexpr double least_noted = 1e-4;  // less is the rounding of the table
  std::size_t first = highest_row(g2, std::min(least_peak_distance * state.spacing(), g2.x.back()));
  const double peak = g2.x[first];
  while (first > 0 && g2.y[first - 1] > 0 &&
         (g2.y[first] > ripple_height || g2.y[first - 1] < g2.y[first]))
    --first;
  if (first == 0 || g2.x[first] < least_core_over_peak * peak) return;
  const Vector core = to_vector(g2.y).head(static_cast<Index>(first));
  if (core.isZero(0) || core.tail(core.size() / 2 + 1).cwiseAbs().mean() > largest_outer_mean ||
      core.mean() > largest_mean)
    return;
  std::fill_n(g2.y.begin(), first, 0.0);
  if (!g2.error.empty()) std::fill_n(g2.error.begin(), first, 0.0);
  if (core.cwiseAbs().maxCoeff() < least_noted) return;
  notes.push_back(
      fmt::format("stray values of g2 in the core, up to {:.2g}, were set to 0 below r = {:.4g}",
                  core.cwiseAbs().maxCoeff(), g2.x[first]));
}

/// Rows far finer than any structure hold few pairs each, and a chance zero among them would pass
/// for the edge of a core.
void join_fine_rows(RadialTable& g2, const StatePoint& state, std::vector<std::string>& notes) {
  constexpr double finest_row = 1e-3;  // in distances between neighbours
  const double length = std::min(g2.x[main_peak(g2, false)], state.spacing());
  const auto group = static_cast<std::size_t>(2 * finest_row * length / g2.spacing());
  if (group < 2) return;
  RadialTable joined{{}, {}, {}, g2.averaged, false, g2.is_sampling_guessed};
  for (std::size_t first = 0; first + group <= g2.x.size(); first += group) {
    double r = 0;
    double area = tiny;
    double pairs = 0;
    double variance = 0;
    for (std::size_t i = first; i < first + group; ++i) {
      const double weight = sphere_area(state.dimension, g2.x[i]);
      r += g2.x[i] / static_cast<double>(group);
      area += weight;
      pairs += weight * g2.y[i];
      variance += square(weight * g2.error_at(g2.x[i]));
    }
    joined.x.push_back(r);
    joined.y.push_back(pairs / area);
    if (!g2.error.empty()) joined.error.push_back(std::sqrt(variance) / area);
  }
  constexpr std::size_t fewest_joined_rows = 100;
  if (joined.x.size() < fewest_joined_rows) return;
  g2 = std::move(joined);
  notes.push_back(
      fmt::format("the rows of g2 are very fine, and were joined in groups of {}", group));
}

void diagnose_mean_g2(Target& target, const StatePoint& state, std::vector<std::string>& notes) {
  constexpr double least_plateau_range = 2.5;  // in neighbour distances: past the second shell
  RadialTable& g2 = target.g2;
  const double neighbours = g2.x[main_peak(g2, false)];
  check_main_peak(g2, false, state);
  check_dimension(g2, state);
  cut_at_half_box(target, state, notes);
  if (g2.x.back() > least_plateau_range * std::min(neighbours, state.spacing()))
    evident_level(g2, g2_key, "g2");
  clear_core(g2, state, notes);
}

}  // namespace

void diagnose_pair_correlation(std::span<Target> pair, const StatePoint& state,
                               std::vector<std::string>& notes) {
  const RadialTable& mean = pair.front().g2;
  if (!mean.given()) return;
  if (pair.size() == 1) join_fine_rows(pair.front().g2, state, notes);
  const std::vector<double> before = mean.y;
  diagnose_mean_g2(pair.front(), state, notes);
  for (Target& target : pair.subspan(1)) {
    RadialTable& harmonic = target.g2;
    keep_rows(harmonic, 0, mean.x.size());
    for (std::size_t i = 0; i < harmonic.y.size(); ++i)
      harmonic.y[i] *= before[i] > 0 ? mean.y[i] / before[i] : 0;
  }
}

}  // namespace pairinv
