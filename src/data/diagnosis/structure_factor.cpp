#include "data/diagnosis/structure_factor.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "data/realizability.h"
#include "data/table_checks.h"

// Thresholds on k are in units of the inverse mean spacing.

namespace pairinv {
namespace {

/// The number of first rows that only repeat the next one, where a measurement has no data.
std::size_t padded_rows(const RadialTable& table, const RadialTable& total,
                        const StatePoint& state) {
  constexpr std::size_t least_repeats = 3;    // fewer may be equal by rounding
  constexpr std::size_t least_rows_left = 8;  // for the fit at small k
  constexpr double largest_padded_k = 2;      // a constant that reaches further is part of a model
  std::size_t first = 0;
  while (first + least_rows_left < table.y.size() && table.y[first + 1] == table.y[0]) ++first;
  // Zeros may mean a stealthy target, and ones an ideal gas.
  const bool is_meant = !(total.y[0] > 0) || table.y[0] == 1;
  return first >= least_repeats && !is_meant && table.x[first] * state.spacing() < largest_padded_k
             ? first
             : 0;
}

void diagnose_small_wavenumbers(std::span<Target> pair, const RadialTable& total,
                                const StatePoint& state, std::vector<std::string>& notes) {
  constexpr double latest_start = 1.5;  // the end of the range that the tail is read from
  const RadialTable& mean = pair.front().structure_factor;
  if (const std::size_t first = padded_rows(mean, total, state); first > 0) {
    for (Target& target : pair)
      keep_rows(target.structure_factor, first, target.structure_factor.x.size());
    notes.push_back(fmt::format(
        "S is padded with a constant below k = {:.4g}; those rows were left out", mean.x.front()));
  }
  if (mean.x.front() * state.spacing() > latest_start) {
    notes.push_back(fmt::format(
        "S starts at k = {:.4g}, well above 0; it is continued by a fit, so the tail is less sure",
        mean.x.front()));
  }
}

void level_structure_factor(std::span<Target> pair, std::vector<std::string>& notes) {
  Target& mean = pair.front();
  const double level = level_off(mean.structure_factor, structure_key, "S", notes);
  if (level == 1) return;
  for (Target& harmonic : pair.subspan(1)) {
    for (double& value : harmonic.structure_factor.y) value /= level;
  }
  if (mean.structure_at)
    mean.structure_at = [given = mean.structure_at, level](const Vector3& k) {
      return given(k) / level;
    };
}

void diagnose_large_wavenumbers(std::span<Target> pair, double concentration,
                                const StatePoint& state, std::vector<std::string>& notes) {
  constexpr double least_plateau_k = 20;  // about the third peak; a shorter S has no plateau
  constexpr double end_from = 0.85;       // the share of the range at which its end begins
  // On Ashcroft and Langreth's scale, where a rare species is no noisier than a common one.
  constexpr double settled_swing = 0.1;
  const RadialTable& mean = pair.front().structure_factor;
  const double end = mean.x.back();
  if (end * state.spacing() > least_plateau_k) level_structure_factor(pair, notes);
  const double swing = swing_between(mean, end_from * end, end, 1);
  if (concentration * swing > settled_swing) {
    notes.push_back(fmt::format(
        "S ends at k = {:.4g}, before it settles (still {:.2g} from 1); only that range is fitted",
        end, swing));
  }
}

}  // namespace

void check_convention(const RadialTable& partial, const Channels& channels, int pair,
                      const StatePoint& state) {
  constexpr double least_k = 10;      // past the main peak
  constexpr double limit_from = 0.5;  // of the range
  // Read in the wrong convention, an unlike pair tends to 0, or to 3 and more.
  constexpr double lowest_limit = 0.3;
  constexpr double highest_limit = 2.5;
  // The like pair of a rare species is noisy, and large where it clusters. So it must also fall
  // short by this much on Ashcroft and Langreth's scale.
  constexpr double like_shortfall = 0.3;
  if (!channels.is_mixture() || !partial.given() || partial.x.back() * state.spacing() <= least_k)
    return;
  const auto [a, b] = channels.species_of(pair);
  const double level = level_between(partial, limit_from * partial.x.back(), partial.x.back());
  if (a == b ? level < lowest_limit && channels.fractions[a] * (1 - level) > like_shortfall
             : level < lowest_limit || level > highest_limit) {
    throw InputError(structure_key,
                     "{} does not tend to the limit of its convention; check target.convention",
                     channels.pair_name(pair));
  }
}

void diagnose_structure_factor(std::span<Target> pair, double concentration,
                               const RadialTable& total, const StatePoint& state,
                               std::vector<std::string>& notes) {
  if (!pair.front().structure_factor.given()) return;
  diagnose_small_wavenumbers(pair, total, state, notes);
  diagnose_large_wavenumbers(pair, concentration, state, notes);
}

void drop_truncation_ripples(Targets& targets, const RadialTable& total, const StatePoint& state,
                             std::vector<std::string>& notes) {
  // A deeper dip, or one near the main peak, is no ripple.
  constexpr double deepest_ripple = -0.75;
  constexpr double largest_k = 5;
  constexpr std::size_t least_rows_left = 8;
  if (!total.given()) return;
  std::size_t end = 0;
  for (std::size_t i = 0; i < total.x.size(); ++i) {
    if (is_clearly_negative(total, i)) end = i + 1;
  }
  const double lowest = std::ranges::min(total.y);
  if (end == 0 || lowest < deepest_ripple) return;
  while (end < total.y.size() && total.y[end] <= 0) ++end;
  const auto first_kept = [&](const RadialTable& table) {
    return static_cast<std::size_t>(std::ranges::lower_bound(table.x, total.x[end]) -
                                    table.x.begin());
  };
  if (end >= main_peak(total, true) || total.x[end] * state.spacing() > largest_k ||
      std::ranges::any_of(targets, [&](const Target& target) {
        return first_kept(target.structure_factor) + least_rows_left >
               target.structure_factor.x.size();
      }))
    return;
  for (Target& target : targets) {
    RadialTable& table = target.structure_factor;
    keep_rows(table, first_kept(table), table.x.size());
  }
  notes.push_back(fmt::format(
      "S dips to {:.2g}, as truncation makes the transform of a short g2 do; the rows below k = "
      "{:.4g} are not fitted. Later rows ripple too, so give that g2 if you have it",
      lowest, total.x[end]));
}

void note_negative_structure(const RadialTable& total, std::vector<std::string>& notes) {
  if (!total.given()) return;
  if (const double lowest = std::ranges::min(total.y); lowest < 0) {
    notes.push_back(fmt::format(
        "S dips to {:.2g}, as the transform of a short g2 does; rows below 0 are not fitted",
        lowest));
  }
}

}  // namespace pairinv
