// Hybrid Monte Carlo: all particles follow a short trajectory, which Metropolis's rule then judges
// by the exact energy. So neither the time step nor the approximate force leaves any bias.
//
// The velocities last for several trajectories, and a rejection reverses them (Horowitz, Phys.
// Lett. B 268, 247). In a dense liquid the particles then leave their cages, and sound relaxes the
// long waves, much sooner than by single moves. Molecules fly on after a near miss, which makes
// reversals rare (Campos and Sanz-Serna, J. Comput. Phys. 281, 365).

#pragma once

#include <optional>

#include "kernels/cluster_list.h"
#include "sampling/moves/bodies.h"
#include "sampling/moves/integrator.h"
#include "sampling/moves/move.h"

namespace pairinv {

class Hybrid : public Move {
 public:
  /// A sweep is about so many evaluations of all forces, which cost a little more than N trial
  /// moves.
  static constexpr int forces_a_sweep = 3;

  Hybrid(const SimulationTask& task, const Kernels& kernels);
  /// It takes forces that are radial and without hard cores.
  static bool suits(const SimulationTask& task);

  void sweep(const MoveContext& context) override;

 private:
  void start(const EnergyTerms& energy);
  /// Draws the kinetic energy anew, and now and then the directions too. Returns that energy.
  double thermalise(RandomStream& random);
  void add_far_forces();
  void load(std::span<const Point> positions);
  /// Flies on for one trajectory, and returns the potential energy at its end.
  double fly(const MoveContext& context, double step);
  void integrate(const MoveContext& context, double step);
  void integrate_bodies(const MoveContext& context, double step);

  SimulationTask guide_;  ///< whose forces steer; its Ewald sum is less accurate
  const Kernels* kernels_;
  Integrator integrator_;
  std::optional<ClusterList> clusters_;  ///< from the first trajectory on
  std::optional<FeltLinks> links_;       ///< if there are molecules
  std::optional<Bodies> bodies_;
  FurtherTerms far_;
  ClusterList::Velocities velocities_;
  std::vector<Point> trial_;  ///< for the further terms
  Forces far_forces_;
  /// Its size is the uniform number of Metropolis's rule. It drifts, and is not drawn anew, so that
  /// rejections come in bursts and leave long flights between them (Neal, arXiv:2001.11950).
  double threshold_ = 0;
  long sweeps_ = 0;
  long trajectories_ = 0;
};

}  // namespace pairinv
