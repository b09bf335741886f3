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
  return rows >= 4 ? sum / weights : std::nan("");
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
  for (std::size_t i = peak; i < table.x.size() && table.x[i] < 1.8 * table.x[peak]; ++i) {
    if (table.y[i] + 3 * table.error_at(table.x[i]) < 0.9) return table.y[peak] > 1.4;
  }
  return false;
}

/// In a dense fluid neighbours are about a mean spacing apart.
void check_length_unit(double neighbour_distance, const char* key, const StatePoint& state) {
  const double ratio = neighbour_distance / state.spacing();
  if (ratio > 0.2 && ratio < 4) return;
  throw InputError(key,
                   "its main peak puts neighbours {:.3g} apart, but the density puts them {:.3g} "
                   "apart: nm against angstrom? Give the file's own unit, as in {{file: NAME, "
                   "unit: {}}}, or correct system.density. {}",
                   neighbour_distance, state.spacing(), ratio < 1 ? "nm" : "angstrom",
                   unless_meant);
}

/// Dividing by the shell volume of another dimension leaves a power of r.
void check_dimension(const RadialTable& g2, const StatePoint& state) {
  const double end = g2.x.back();
  if (end < 3 * state.spacing()) return;
  const std::array levels{level_between(g2, 0.35 * end, 0.65 * end),
                          level_between(g2, 0.525 * end, 0.825 * end),
                          level_between(g2, 0.7 * end, end)};
  const double inner = std::log(levels[1] / levels[0]) / std::log(0.675 / 0.5);
  const double outer = std::log(levels[2] / levels[1]) / std::log(0.85 / 0.675);
  const double power = std::round(outer);
  if (power == 0 || !(std::abs(outer - power) < 0.15 && std::abs(inner - power) < 0.3)) return;
  throw InputError(g2_key,
                   "g2 goes as r^{} instead of levelling off: {}D data normalised as {}D? "
                   "Normalise it by the shell volumes of {}D, or name the trajectory as the target",
                   power, state.dimension, state.dimension - power, state.dimension);
}

/// Past half the box the shells stick out of it, and g₂ sinks steadily to 0.
void cut_at_half_box(Target& target, StatePoint state, std::vector<std::string>& notes) {
  RadialTable& g2 = target.g2;
  state.particles = target.particles;
  double end = target.particles > 0 ? state.box_length() / 2 : g2.x.back() + g2.spacing();
  std::size_t last = g2.y.size() - 1;
  while (last > 0 && g2.y[last] == 0) --last;
  const double level = level_between(g2, 0.3 * g2.x[last], 0.58 * g2.x[last]);
  std::size_t knee = last;
  while (knee > 0 && g2.y[knee] < 0.998 * level) --knee;
  const double fall = level - g2.y.back();
  if (fall > 0.03 + 5 * g2.error_at(g2.x[knee]) &&
      fall > 3 * swing_between(g2, 0.75 * g2.x[knee], g2.x[knee], level)) {
    // A box that is known beats the knee, which the last oscillation can move.
    if (end > 1.1 * g2.x[knee] || target.particles == 0) end = 0.98 * g2.x[knee];
  }
  const double reach = end - (g2.averaged ? 0.499 * g2.spacing() : 0);
  const std::size_t kept = std::ranges::upper_bound(g2.x, reach) - g2.x.begin();
  if (kept == g2.x.size()) return;
  if (kept < 8) {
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
  const double end = table.x.back();
  const double level = level_between(table, 0.6 * end, end);
  const double doubt = 2 * std::abs(level - level_between(table, 0.45 * end, 0.85 * end)) +
                       0.2 * swing_between(table, 0.6 * end, end, level);
  const double offset = level > 1 ? level - 1 : 1 - allowance - level;
  if (!(offset > doubt + 2e-4)) return;
  if (offset > 0.1) {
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
  // Transforms of measured data ripple in the core, so the main rise is found from the peak.
  std::size_t first = highest_row(g2, std::min(0.3 * state.spacing(), g2.x.back()));
  const double peak = g2.x[first];
  while (first > 0 && g2.y[first - 1] > 0 && (g2.y[first] > 0.03 || g2.y[first - 1] < g2.y[first]))
    --first;
  if (first == 0 || g2.x[first] < 0.4 * peak) return;
  const Vector core = to_vector(g2.y).head(static_cast<Index>(first));
  // Pairs that sit on top of each other in earnest are a cluster phase, not strays.
  if (core.isZero(0) || core.tail(core.size() / 2 + 1).cwiseAbs().mean() > 0.1 || core.mean() > 0.5)
    return;
  std::fill_n(g2.y.begin(), first, 0.0);
  if (!g2.error.empty()) std::fill_n(g2.error.begin(), first, 0.0);
  if (core.cwiseAbs().maxCoeff() < 1e-4) return;
  notes.push_back(
      fmt::format("stray values of g2 in the core, up to {:.2g}, were set to 0 below r = {:.4g}",
                  core.cwiseAbs().maxCoeff(), g2.x[first]));
}

void diagnose_pair_correlation(Target& target, const StatePoint& state,
                               std::vector<std::string>& notes) {
  RadialTable& g2 = target.g2;
  const std::size_t peak = highest_row(g2, 0.02 * g2.x.back());
  const double neighbours = g2.x[peak];
  if (is_layered(g2, peak)) check_length_unit(neighbours, g2_key, state);
  check_dimension(g2, state);
  cut_at_half_box(target, state, notes);
  // In a box of N the plateau is 1 - S(0)/N, which the comparison allows for.
  constexpr double largest_s_at_zero = 60;
  if (g2.x.back() > 2.5 * std::min(neighbours, state.spacing()))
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
  if (!target.g2.given() || !target.structure_factor.given()) return;

  const double gap = fourier_mismatch(target, state);
  const std::string finding = fmt::format(
      "g2 and S are not a Fourier pair at this density: they differ by {:.2g} rms in S", gap);
  if (gap > 0.05) {
    throw InputError("target",
                     "{}. Check the density and the units, or give only the function that you "
                     "trust. {}",
                     finding, unless_meant);
  }
  if (gap > 0.015) notes.push_back(finding + "; the fit counts that as an error of the target");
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
