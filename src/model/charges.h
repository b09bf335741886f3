// The long-ranged terms of all pairs: v_ab = amplitude × q_a q_b × φ(r), with the φ of
// LongRangeTail. The tail of a hyperuniform system is one species of unit charge in a background.

#pragma once

#include <vector>

#include "model/potential.h"

namespace pairinv {

struct Charges {
  std::vector<double> values;  ///< q by species; empty if there are no such terms
  double amplitude = 0;
  double alpha = 0;
  bool has_background = false;  ///< a uniform one, which cancels the net charge
  bool is_fitted = false;       ///< the amplitude is only a start

  [[nodiscard]] bool empty() const { return values.empty(); }
  /// q_a q_b of a channel; 0 for a harmonic.
  [[nodiscard]] double product(const Channels& channels, int channel) const;
  /// The mean of q to this power over the particles of a box.
  [[nodiscard]] double moment(const Channels& channels, int particles, int power) const;
  /// Those of the species in `part`. Empty if none of them is charged.
  [[nodiscard]] Charges of_part(const Channels& part, const Channels& whole) const;
};

/// From the terms of the like pairs, scaled so that the largest charge is 1.
Charges charges_of(const Channels& channels, const Potentials& potentials);

/// Of a channel whose product is not 0. If the amplitude is fitted, it is tied between the pairs.
Term coulomb_term(const Charges& charges, const Channels& channels, int channel, int dimension);

/// The least number from about `particles` on that makes whole molecules, and leaves no net charge
/// once each species is rounded. Throws InputError if there is none near it.
int neutral_box(const Charges& charges, const Channels& channels, int particles);

}  // namespace pairinv
