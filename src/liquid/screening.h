// The long-ranged βv of each channel, split as Ewald does at one structure length. With the far
// part f̃ kept in k space, S = (1 - ρc̃ + ρf̃)⁻¹ obeys the screening sum rules for any c of
// short range: charge fluctuations vanish as k^α, and so do their correlations with the density.

#pragma once

#include <optional>

#include "data/target.h"
#include "liquid/channel_space.h"
#include "liquid/tail.h"
#include "model/charges.h"

namespace pairinv {

struct Screening {
  int dimension = 3;
  double alpha = 0;  ///< 0 if there is no such term
  double length = 1;
  Vector amplitudes;  ///< by channel, in kT

  /// A row a wavenumber, a column a channel.
  [[nodiscard]] Matrix far(const Vector& wavenumbers) const;
  /// A row a radius, a column a channel.
  [[nodiscard]] Matrix near(const Vector& radii) const;
  [[nodiscard]] Matrix whole(const Vector& radii) const;
};

Screening screening_of(const Charges& charges, const Channels& channels, const StatePoint& state,
                       double length);

/// What S says of the amplitude of the charges.
struct ScreeningLimit {
  double ratio = 0;  ///< to the stated amplitude; 0 if S shows no screening
  double error = 0;
};

/// By Stillinger and Lovett's rule: at small k, the structure factor of the charge tends to
/// 1 / (ρ β ⟨q²⟩ ṽ). `targets` have their S.
ScreeningLimit screening_limit(const Charges& charges, const Channels& channels,
                               const Targets& targets, const StatePoint& state, double length);

}  // namespace pairinv
