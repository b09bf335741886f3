#include "data/diagnosis.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/linear_algebra.h"
#include "data/realizability.h"

namespace pairinv {
namespace {

constexpr const char* g2_key = "target.g2";
constexpr const char* structure_key = "target.structure_factor";
constexpr const char* unless_meant = "If the target is meant so, set target.diagnose: false";

void keep_rows(RadialTable& table, std::size_t begin, std::size_t end) {
  for (std::vector<double>* column : {&table.x, &table.y, &table.error}) {
    if (!column->empty()) *column = {column->begin() + begin, column->begin() + end};
  }
}

/// The mean under a smooth window, which lets oscillations cancel; NaN if it holds few rows.
double level_between(const RadialTable& table, double from, double to) {
  constexpr int least_rows = 4;  // fewer do not trace the window
  double sum = 0;
  double weights = 0;
  int rows = 0;
  for (std::size_t i = 1; i < table.x.size(); ++i) {
    if (table.x[i] <= from || table.x[i] >= to) continue;
    const double weight =
        square(std::sin(pi * (table.x[i] - from) / (to - from))) * (table.x[i] - table.x[i - 1]);
    sum += weight * table.y[i];
    weights += weight;
    ++rows;
  }
  return rows >= least_rows ? sum / weights : std::nan("");
}

/// The largest distance of the values from `level`.
double swing_between(const RadialTable& table, double from, double to, double level) {
  double swing = 0;
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    if (table.x[i] >= from && table.x[i] <= to)
      swing = std::max(swing, std::abs(table.y[i] - level));
  }
  return swing;
}

std::size_t highest_row(const RadialTable& table, double from = 0) {
  const auto first = std::ranges::lower_bound(table.x, from) - table.x.begin();
  return std::max_element(table.y.begin() + first, table.y.end()) - table.y.begin();
}

/// Whether the table falls into a clear trough after its peak, as only a dense fluid's does.
bool is_layered(const RadialTable& table, std::size_t peak) {
  constexpr double trough_reach = 1.8;  // in peak positions: short of the second peak
  // A dilute gas or a soft fluid stays between these, or leaves them only by noise.
  constexpr double highest_trough = 0.9;
  constexpr double lowest_peak = 1.4;
  constexpr double standard_errors = 3;
  for (std::size_t i = peak; i < table.x.size() && table.x[i] < trough_reach * table.x[peak]; ++i) {
    if (table.y[i] + standard_errors * table.error_at(table.x[i]) < highest_trough)
      return table.y[peak] > lowest_peak;
  }
  return false;
}

/// In a dense fluid neighbours are about a mean spacing apart.
void check_length_unit(double neighbour_distance, const char* key, const StatePoint& state) {
  // Wide enough for clusters and open networks, but not for the factor 10 of nm to angstrom.
  constexpr double least_ratio = 0.2;
  constexpr double largest_ratio = 4;
  const double ratio = neighbour_distance / state.spacing();
  if (ratio > least_ratio && ratio < largest_ratio) return;
  throw InputError(key,
                   "its main peak puts neighbours {:.3g} apart, but the density puts them {:.3g} "
                   "apart: nm against angstrom? Give the file's own unit, as in {{file: NAME, "
                   "unit: {}}}, or correct system.density. {}",
                   neighbour_distance, state.spacing(), ratio < 1 ? "nm" : "angstrom",
                   unless_meant);
}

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
  throw InputError(g2_key,
                   "g2 goes as r^{} instead of levelling off: {}D data normalised as {}D? "
                   "Normalise it by the shell volumes of {}D, or name the trajectory as the target",
                   power, state.dimension, state.dimension - power, state.dimension);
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

/// `allowance` is how far below 1 the plateau may lie for a reason that is dealt with elsewhere.
void level_off(RadialTable& table, const char* key, const char* name, double allowance,
               std::vector<std::string>& notes) {
  // In shares of the range: the plateau, and an earlier window that shows whether it drifts.
  constexpr double plateau_from = 0.6;
  constexpr double earlier_from = 0.45;
  constexpr double earlier_to = 0.85;
  // The level is uncertain by its drift, and by what the window leaves of an oscillation.
  constexpr double drift_weight = 2;
  constexpr double swing_weight = 0.2;
  constexpr double negligible_offset = 2e-4;  // the rounding of a table with four decimals
  constexpr double largest_offset = 0.1;      // more is a wrong column or kind, not a normalisation
  const double end = table.x.back();
  const double level = level_between(table, plateau_from * end, end);
  const double doubt =
      drift_weight * std::abs(level - level_between(table, earlier_from * end, earlier_to * end)) +
      swing_weight * swing_between(table, plateau_from * end, end, level);
  const double offset = level > 1 ? level - 1 : 1 - allowance - level;
  if (!(offset > doubt + negligible_offset)) return;
  if (offset > largest_offset) {
    throw InputError(key,
                     "{} levels off at {:.4g}, not at 1. Check its columns and `kind`; to divide "
                     "it by that level, write {{file: NAME, scale: {:.4g}}}",
                     name, level, level);
  }
  for (double& value : table.y) value /= level;
  notes.push_back(
      fmt::format("{} levels off at {:.5f}, not at 1, and was divided by that", name, level));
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

void diagnose_pair_correlation(Target& target, const StatePoint& state,
                               std::vector<std::string>& notes) {
  constexpr double peak_from = 0.02;  // of the range; one pair in a tiny shell can top the peak
  constexpr double least_plateau_range = 2.5;  // in neighbour distances: past the second shell
  RadialTable& g2 = target.g2;
  const std::size_t peak = highest_row(g2, peak_from * g2.x.back());
  const double neighbours = g2.x[peak];
  if (is_layered(g2, peak)) check_length_unit(neighbours, g2_key, state);
  check_dimension(g2, state);
  cut_at_half_box(target, state, notes);
  // In a box of N the plateau is 1 - S(0)/N, which the comparison allows for.
  constexpr double largest_s_at_zero = 60;
  if (g2.x.back() > least_plateau_range * std::min(neighbours, state.spacing()))
    level_off(g2, g2_key, "g2", target.particles > 0 ? largest_s_at_zero / target.particles : 0,
              notes);
  clear_core(g2, state, notes);
}

void diagnose_structure_factor(RadialTable& table, const StatePoint& state,
                               std::vector<std::string>& notes) {
  const std::size_t peak = highest_row(table);
  if (peak > 0 && is_layered(table, peak))
    check_length_unit(7 / table.x[peak], structure_key, state);

  std::size_t first = 0;
  while (first + 8 < table.y.size() && table.y[first + 1] == table.y[0]) ++first;
  if (first >= 3 && table.y[0] > 0 && table.y[0] != 1 && table.x[first] * state.spacing() < 2) {
    keep_rows(table, first, table.x.size());
    notes.push_back(fmt::format(
        "S is padded with a constant below k = {:.4g}; those rows were left out", table.x.front()));
  }
  if (table.x.front() * state.spacing() > 1.5) {
    notes.push_back(fmt::format(
        "S starts at k = {:.4g}, well above 0; it is continued by a fit, so the tail is less sure",
        table.x.front()));
  }
  const double end = table.x.back();
  if (end * state.spacing() > 20) level_off(table, structure_key, "S", 0, notes);
  if (const double swing = swing_between(table, 0.85 * end, end, 1); swing > 0.1) {
    notes.push_back(fmt::format(
        "S ends at k = {:.4g}, before it settles (still {:.2g} from 1); only that range is fitted",
        end, swing));
  }
  if (const double lowest = std::ranges::min(table.y); lowest < 0) {
    notes.push_back(fmt::format(
        "S dips to {:.2g}, as the transform of a short g2 does; rows below 0 are not fitted",
        lowest));
  }
}

void check_fourier_pair(const Target& target, const StatePoint& state,
                        std::vector<std::string>& notes) {
  // Gaps in S, rms, beyond noise and truncation. The fit can absorb a small one as an error; a
  // large one means two different states.
  constexpr double least_noted_gap = 0.015;
  constexpr double largest_gap = 0.05;
  if (!target.g2.given() || !target.structure_factor.given()) return;

  const double gap = fourier_mismatch(target, state);
  const std::string finding = fmt::format(
      "g2 and S are not a Fourier pair at this density: they differ by {:.2g} rms in S", gap);
  if (gap > largest_gap) {
    throw InputError("target",
                     "{}. Check the density and the units, or give only the function that you "
                     "trust. {}",
                     finding, unless_meant);
  }
  if (gap > least_noted_gap)
    notes.push_back(finding + "; the fit counts that as an error of the target");
}

}  // namespace

void diagnose_target(Target& target, const StatePoint& state, std::vector<std::string>& notes) {
  if (target.g2.given()) diagnose_pair_correlation(target, state, notes);
  if (target.structure_factor.given())
    diagnose_structure_factor(target.structure_factor, state, notes);
  check_fourier_pair(target, state, notes);
}

void diagnose_targets(const Channels& channels, Targets& targets, const StatePoint& state,
                      std::vector<std::string>& notes) {
  if (channels.size() == 1) return diagnose_target(targets[0], state, notes);
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    Target& mean = targets[channels.channel(pair)];
    const std::string name = channels.pair_name(pair);
    const RadialTable& structure = mean.structure_factor;
    const auto [a, b] = channels.species_of(pair);
    // Read in the wrong convention, an unlike pair tends to 0, or to 3 and more.
    if (a != b && structure.given() && structure.x.back() * state.spacing() > 10) {
      const double level = level_between(structure, 0.5 * structure.x.back(), structure.x.back());
      if (level < 0.3 || level > 2.5)
        throw InputError(
            structure_key,
            "{} does not tend to the limit of its convention; check target.convention. {}", name,
            unless_meant);
    }
    if (!mean.g2.given()) continue;
    const std::vector<double> before = mean.g2.y;
    const std::string prefix = name.empty() ? "" : name + ": ";
    std::vector<std::string> found;
    try {
      diagnose_pair_correlation(mean, state, found);
    } catch (const InputError& error) {
      throw InputError(error.key(), "{}{}", prefix, error.what());
    }
    for (const std::string& note : found) notes.push_back(prefix + note);
    // The harmonics follow what was done to the mean.
    for (int h = 1; h < channels.harmonic_count(); ++h) {
      RadialTable& harmonic = targets[channels.channel(pair, h)].g2;
      keep_rows(harmonic, 0, mean.g2.x.size());
      for (std::size_t i = 0; i < harmonic.y.size(); ++i)
        harmonic.y[i] *= before[i] > 0 ? mean.g2.y[i] / before[i] : 0;
    }
  }
  check_fourier_pair(overall_target(channels, targets), state, notes);
}

}  // namespace pairinv
