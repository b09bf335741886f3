// A sum of terms. All but a long-ranged one end at the cutoff.

#pragma once

#include "core/interpolation.h"
#include "model/channels.h"
#include "model/term.h"

namespace pairinv {

struct Potential {
  std::vector<Term> terms;
  double cutoff = unset;
  bool shift = true;
  /// Below this distance no data constrain the terms, and a monotonic wall replaces them.
  double wall = 0;

  [[nodiscard]] const Term* find(Form form) const;
  Term* find(Form form);
  [[nodiscard]] double core_diameter() const;
  /// The amplitude of the long-ranged term with its charges, or 0.
  [[nodiscard]] double tail_amplitude() const;
  [[nodiscard]] int free_parameters() const;

  void fields(auto&& field) {
    field("terms", terms);
    field("cutoff", cutoff);
    field("shift", shift);
    field("wall", wall);
  }
};

/// By channel. One without terms is zero.
using Potentials = std::vector<Potential>;

/// Parameters that are tied count once.
int count_free_parameters(const Potentials& potentials);
/// Each once, in the order in which they occur.
std::vector<std::string> tie_labels(const Potentials& potentials);
inline Potential no_potential() { return {{}, 0}; }

/// Whether the cutoff and the shift apply to the term.
bool is_short_ranged(const Term& term);

/// The short-ranged terms as they are written: no cutoff, shift or wall.
RadialFunction bare_function(const Potential& potential);

/// The short-ranged part with its cutoff, shift and wall. It stays finite inside a hard core.
RadialFunction short_range_function(const Potential& potential);

/// The factor of an angular harmonic. It is level below the wall, which the radial channel makes.
RadialFunction harmonic_function(const Potential& potential);

/// The whole v(r): infinite inside a hard core, with its long-ranged term.
RadialFunction potential_function(const Potential& potential);

/// The whole v of a radial or a bonded channel, or the factor of a harmonic.
RadialFunction channel_function(const Channels& channels, const Potentials& potentials,
                                int channel);

/// Drops the wall if the terms by themselves rise steadily below it, leaving a plain formula.
Potential without_needless_wall(Potential potential, double thermal_energy);

/// "power_law(12) + power_law(6), cutoff 2.5", for logs.
std::string label(const Potential& potential);
std::string label(const Channels& channels, const Potentials& potentials);

}  // namespace pairinv
