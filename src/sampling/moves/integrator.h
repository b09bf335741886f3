// The splittings that a hybrid move follows. Each is a palindrome of drifts and of kicks that
// depend on the positions alone, so it is reversible and keeps the volume of phase space.
//
// The variance of the energy's error grows as N h^2p for a step h and an order p. So the step must
// shrink as N^(-1/4) at second order, but only as N^(-1/8) at fourth.

#pragma once

#include <vector>

#include "model/topology.h"

namespace pairinv {

/// Times are in steps: the mean time from one evaluation of the forces to the next.
struct Integrator {
  struct Stage {
    double kick;
    double drift;  ///< after the kick
    /// The kick takes the force at x + lead h² F(x). That stands for the force's gradient, at the
    /// cost of one more evaluation.
    double lead = 0;
    bool has_slow = false;  ///< whether the slow forces take part
  };

  int sweeps;  ///< that a trajectory counts for
  double first_drift;
  std::vector<Stage> stages;
  int chances = 1;  ///< a flight goes on for up to so many trajectories, until one passes

  /// How much stronger a slow force must be, to make up for the kicks that it misses.
  [[nodiscard]] double slow_weight() const;
};

/// The one that goes farthest for its evaluations, in a box of this size. Molecules take steps of
/// their own within each drift, which a force gradient would not allow for.
Integrator integrator_for(int particles, const Topology& topology);

}  // namespace pairinv
