#include "data/diagnosis/diagnosis.h"

#include <cmath>

#include "core/error.h"
#include "data/diagnosis/bonds.h"
#include "data/diagnosis/pair_correlation.h"
#include "data/diagnosis/structure_factor.h"
#include "data/flaws/plateau.h"
#include "data/realizability.h"
#include "data/table_checks.h"

namespace pairinv {
namespace {

/// Calls `diagnose`. In a mixture, the notes that it adds and its error then name the pair.
void with_pair_name(const Channels& channels, int pair, std::vector<std::string>& notes,
                    const std::function<void()>& diagnose) {
  const std::string prefix = channels.is_mixture() ? channels.pair_name(pair) + ": " : "";
  const std::size_t first = notes.size();
  try {
    diagnose();
  } catch (const InputError& error) {
    throw InputError(error.key(), "{}{}", prefix, error.what());
  }
  for (std::size_t i = first; i < notes.size(); ++i) notes[i].insert(0, prefix);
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
                     "{}. Check the density and the units, and that g2 does not leave out pairs "
                     "within molecules; or give only the function that you trust",
                     finding);
  }
  if (gap > least_noted_gap)
    notes.push_back(finding + "; the fit counts that as an error of the target");
}

}  // namespace

void diagnose_targets(const Channels& channels, Targets& targets, const StatePoint& state,
                      std::vector<std::string>& notes) {
  const auto targets_of = [&](int pair) {
    return std::span(targets).subspan(channels.channel(pair), channels.harmonic_count());
  };
  check_for_bonds(channels, targets, state, notes);
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    check_convention(targets_of(pair).front().structure_factor, channels, pair, state);
    with_pair_name(channels, pair, notes,
                   [&] { diagnose_pair_correlation(targets_of(pair), state, notes); });
  }

  calibrate_plateaus(channels, targets, state, notes);
  const Target overall = overall_target(channels, targets);
  const RadialTable& total = overall.structure_factor;
  check_function(overall.g2, false, state);
  check_function(total, true, state);
  check_main_peak(total, true, state);
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [a, b] = channels.species_of(pair);
    const double concentration = std::sqrt(channels.fractions[a] * channels.fractions[b]);
    with_pair_name(channels, pair, notes, [&] {
      diagnose_structure_factor(targets_of(pair), concentration, total, state, notes);
    });
  }

  drop_truncation_ripples(targets, overall_target(channels, targets).structure_factor, state,
                          notes);
  const Target corrected = overall_target(channels, targets);
  note_negative_structure(corrected.structure_factor, notes);
  check_fourier_pair(corrected, state, notes);
}

}  // namespace pairinv
