// One channel of a task's potential as the sampler needs it: in kT, with a long-ranged term split
// in two.

#pragma once

#include <optional>

#include "kernels/pair_table.h"
#include "model/charges.h"
#include "model/ewald.h"
#include "sampling/task.h"

namespace pairinv {

class Interaction {
 public:
  explicit Interaction(const SimulationTask& task, int channel = 0);

  [[nodiscard]] bool is_zero() const {
    return cutoff_ == 0 && core_ == 0 && tail_strength_ == 0 && perturbation_.radii.empty();
  }

  [[nodiscard]] double core() const { return core_; }
  /// The reach of the real-space energy.
  [[nodiscard]] double range() const { return range_; }
  [[nodiscard]] PairTable energy_table() const;

  /// The pair sums of these tables, over d V, are the excess βp and its part from a step at the
  /// cutoff. Steps enter through kernels that estimate the density of pairs at one distance.
  [[nodiscard]] double virial_range() const { return std::max(range_, core_ + contact_width_); }
  /// The whole long-ranged energy is homogeneous in the box's side, so its near part usually counts
  /// by its energy, and not by its force.
  [[nodiscard]] PairTable virial_table() const;
  /// An energy without steps. Its force is the true one, with that kernel in place of a hard core.
  [[nodiscard]] PairTable continuous_table() const;
  [[nodiscard]] std::optional<PairTable> impulse_table() const;

  /// Of all channels together: βv_ab = strength × q_a q_b × φ.
  struct LongRange {
    LongRangeTail tail;
    double strength;
    EwaldSplit split;
    Charges charges;
    double mean_charge;
    double mean_square_charge;
  };
  [[nodiscard]] const std::optional<LongRange>& long_range() const { return long_range_; }

 private:
  [[nodiscard]] double near_energy(double r) const;

  StatePoint state_;
  RadialFunction short_range_;
  Perturbation perturbation_;
  double cutoff_;
  double core_;
  double range_;
  double contact_width_ = 0;
  double tail_strength_;  ///< βε of this channel
  std::optional<LongRange> long_range_;
};

}  // namespace pairinv
