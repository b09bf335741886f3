// Moves all particles under their forces.
//
// Each species is cut into compact clusters that fill one vector, and each few particles keep a
// list of the clusters near it. The lists are renewed before any pair within range could be
// missing, so the forces depend on the positions alone.

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/kernels.h"

namespace pairinv {

class ClusterList {
 public:
  struct Force {
    std::array<int, 2> species;
    std::optional<PairTable> exact;  ///< of the energy; a pair's other force may have it
    ForceTable table;
    bool is_slow = false;  ///< it takes part only in the kicks that ask for it
  };
  /// By axis and particle, in units of the thermal speed.
  using Velocities = std::array<std::vector<float>, 3>;

  /// `starts` are the first particle of each species, and then N.
  ClusterList(const StatePoint& state, std::vector<int> starts, std::vector<Force> forces,
              const Kernels& kernels);

  void load(std::span<const Point> positions, const Velocities& velocities);
  void store(std::span<Point> positions, Velocities& velocities) const;

  /// Times are the lengths that the thermal speed covers in them.
  void drift(double time) { advance(0, time); }
  void kick_and_drift(double kick, double drift, bool with_slow = true);
  /// Further forces for the next kick, by particle, in kT per side of the box.
  void add_forces(std::span<const std::array<float, 3>> forces);
  /// By the exact tables.
  double energy();

 private:
  [[nodiscard]] ClusterArrays arrays();
  void advance(double kick, double drift);
  void sort(std::span<const Point> positions);
  void place(std::span<const Point> positions);
  void list();

  StatePoint state_;
  std::vector<int> starts_;
  std::vector<Force> forces_;
  const Kernels* kernels_;
  float skin_;                        ///< fixed-point
  std::vector<Run> members_;          ///< by species, the slots of its particles
  std::vector<ClusterPairs> pairs_;   ///< by force
  std::vector<std::uint32_t> order_;  ///< by slot, its particle
  std::array<Aligned<std::uint32_t>, 3> positions_, listed_at_;
  std::array<Aligned<float>, 3> velocities_, sums_;
  Aligned<float> vacant_, scratch_;
  std::array<std::vector<std::uint32_t>, 3> centres_;
  std::array<std::vector<float>, 3> half_sides_;
  bool is_listed_ = false;
  std::size_t entries_ = 0;
  std::size_t sorted_entries_ = 0;  ///< of the first lists after the last sorting
};

}  // namespace pairinv
