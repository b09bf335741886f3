// Moves all particles under their forces.
//
// Each species is cut into compact clusters that fill one vector, and each few particles keep a
// list of the clusters near it. The lists are renewed before any pair within range could be
// missing, so the forces depend on the positions alone.
//
// The clusters form parts of some hundred particles. Parts of one colour push no cluster in common,
// so threads share them. The colours take turns, which fixes the order of every sum.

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
    std::optional<PairTable> exact;   ///< of the energy; a pair's other force may have it
    std::optional<ForceTable> table;  ///< none in a list that only sums
    bool is_slow = false;             ///< it takes part only in the kicks that ask for it
  };
  /// By axis and particle, in units of the thermal speed.
  using Velocities = std::array<std::vector<float>, 3>;

  /// `starts` are the first particle of each species, and then N. `exclusions` are empty, or
  /// by particle the others that it does not feel.
  ClusterList(const StatePoint& state, const std::vector<int>& starts, std::vector<Force> forces,
              const Kernels& kernels, std::vector<std::vector<int>> exclusions = {});

  void load(std::span<const Point> positions, const Velocities& velocities);
  /// For a flight that the caller integrates: it starts, moves, and adds the forces where it is.
  void load(std::span<const Point> positions);
  void move_to(std::span<const Point> positions);
  void take_forces(std::span<std::array<float, 3>> forces, bool with_slow);
  void store(std::span<Point> positions) const;
  void store(Velocities& velocities) const;

  /// Times are the lengths that the thermal speed covers in them.
  void drift(double time) { advance(velocities_, 0, time); }
  void kick_and_drift(double kick, double drift, bool with_slow = true);
  /// The next kick takes its forces at the positions shifted by `area` times the forces here,
  /// without the slow ones.
  void lead(double area);
  /// Further forces for the next kick, by particle, in kT per side of the box.
  void add_forces(std::span<const std::array<float, 3>> forces);
  /// By the exact tables.
  double energy();
  /// The same for other tables, by force, which reach no farther.
  double sum(std::span<const std::optional<PairTable>> tables);
  [[nodiscard]] double kinetic_energy() const;

 private:
  using Vectors = std::array<Aligned<float>, 3>;
  /// One force on the particles of one part.
  struct Share {
    ClusterPairs pairs;
    std::vector<std::uint32_t> near{};  ///< the first slots of the clusters that it may push
  };
  struct Listing {
    int others;  ///< the species that is listed
    std::vector<Share> shares{};
    std::vector<std::vector<std::size_t>> colours{};  ///< of the shares
  };

  /// From slot `first` on.
  [[nodiscard]] ClusterArrays arrays(std::size_t first = 0);
  /// Calls `visit` with each slot that has a particle, and with that particle.
  void for_each_particle(const auto& visit) const;
  void add_pair_forces(bool with_slow);
  double sum_of(std::size_t force, const std::optional<PairTable>& table);
  void advance(Vectors& rates, double kick, double drift);
  void sort(std::span<const Point> positions);
  void place(std::span<const Point> positions);
  void find_boxes();
  void list_share(Share& share, int others, float reach);
  void mark_exclusions(ClusterPairs& pairs) const;
  void colour(Listing& listing) const;
  void list();

  StatePoint state_;
  std::vector<Force> forces_;
  const Kernels* kernels_;
  std::vector<std::vector<int>> exclusions_;
  std::vector<std::uint32_t> slots_;  ///< by particle, if there are exclusions
  float skin_;                        ///< fixed-point
  std::size_t part_size_;
  std::vector<Run> members_;              ///< by species, the slots of its particles
  std::vector<Run> parts_;                ///< their slots, with the vacant ones
  std::vector<std::size_t> first_parts_;  ///< by species, and then the number of parts
  std::vector<Listing> listings_;         ///< by force
  std::vector<std::uint32_t> order_;      ///< by slot, its particle
  std::array<Aligned<std::uint32_t>, 3> positions_, listed_at_;
  Vectors velocities_, sums_;
  Vectors leading_;  ///< the forces along which the positions are shifted, or else zero
  double lead_ = 0;  ///< by how much, as a time
  Aligned<float> vacant_;
  std::vector<BoundingBox> cluster_boxes_, part_boxes_;
  bool is_listed_ = false;
  std::size_t entries_ = 0;
  std::size_t sorted_entries_ = 0;  ///< of the first lists after the last sorting
};

double sum_of_squares(std::span<const float> values);

}  // namespace pairinv
