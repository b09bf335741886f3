// The large-r form of βv, read from 1/S = 1 - ρc̃ at small k.

#pragma once

#include <string>

#include "data/target.h"

namespace pairinv {

enum class TailKind { fast, inverse_power, near_critical, screened, hyperuniform };

/// The user's say: `automatic` trusts the data.
enum class TailChoice { automatic, short_ranged, screened, long_ranged };

struct Tail {
  TailKind kind = TailKind::fast;
  double s_at_zero = 1;
  double correlation_length = 0;  ///< ξ near a critical point; 1/κ for a screened tail
  double alpha = 0;               ///< S ~ k^α, if hyperuniform or screened
  double exponent = 0;            ///< p of βv ~ amplitude / r^p; 0 if no power was found
  double least_exponent = 0;      ///< the smallest p that the data allow about as well
  double amplitude = 0;           ///< also that of the long-ranged term, in kT
  double amplitude_error = 0;
  RadialFunction model;  ///< the fitted S, valid up to `model_end`
  double model_end = 0;
};

/// `length` is the target's structure length. An `alpha` above 0 is taken as known.
Tail classify_tail(const RadialTable& structure_factor, const StatePoint& state, double length,
                   TailChoice choice, double alpha);

std::string describe(const Tail& tail, int dimension);

}  // namespace pairinv
