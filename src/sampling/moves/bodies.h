// Molecules in flight: the sites of flexible ones, and rigid ones as wholes.
//
// No statistic depends on the masses. So a rigid molecule has the same inertia about every axis,
// and turns steadily between two kicks. Its velocities are scaled to unit mass and inertia.

#pragma once

#include "sampling/moves/flexible_bodies.h"

namespace pairinv {

/// By particle: from the centre of its rigid molecule; zero in a flexible one.
std::vector<Vector3> rigid_arms(const SiteLayout& layout, const Topology& topology,
                                std::span<const Point> positions, double side);

class Bodies {
 public:
  Bodies(const SimulationTask& task, const SiteLayout& layout, const FeltLinks& felt,
         const Kernels& kernels);

  /// Of the free sites, then the centres of the rigid molecules, and then their spins.
  [[nodiscard]] ClusterList::Velocities resting() const;
  void load(std::span<const Point> positions, const ClusterList::Velocities& given);

  /// Times are the lengths that the thermal speed covers in them.
  void kick(const Forces& forces, double time);
  /// Under the links alone; `usual` is as in FlexibleBodies.
  void fly(double time, double usual);
  const ClusterList::Velocities& velocities();

  std::vector<Point> points;

 private:
  struct Rigid {
    std::span<const int> sites;
    double root_mass;
    double root_inertia;
    Point centre{};
  };

  [[nodiscard]] std::size_t spin_place(int axis, std::size_t body) const;

  const SiteLayout& layout_;
  Topology topology_;
  int dimension_;
  double side_;
  FlexibleBodies free_;
  ClusterList::Velocities velocities_;
  std::vector<Rigid> rigid_;
  std::vector<Vector3> arms_;
};

}  // namespace pairinv
