// The sites of flexible molecules in flight. Their links are stiff but cheap, so they get shorter
// steps of their own between two kicks by the pairs (Tuckerman, Berne and Martyna, J. Chem. Phys.
// 97, 1990).

#pragma once

#include "kernels/cluster_list.h"
#include "sampling/energy/energy_term.h"
#include "sampling/energy/felt_links.h"

namespace pairinv {

class FlexibleBodies {
 public:
  FlexibleBodies(const SiteLayout& layout, const FeltLinks& felt, const StatePoint& state,
                 const Kernels& kernels);

  /// The number of sites. Their velocities are the first so many of each axis.
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  void load(std::span<const Point> positions, const ClusterList::Velocities& velocities);
  void store(std::span<Point> positions) const;
  void store(ClusterList::Velocities& velocities) const;

  /// Times are the lengths that the thermal speed covers in them.
  void kick(const Forces& forces, double time);
  /// The number of steps follows from the `usual` time, so a small change of `time` keeps it.
  void fly(double time, double usual);

 private:
  struct Member {
    std::uint32_t particle;
    std::uint32_t slot;
  };
  /// As many molecules of one kind as fill a vector.
  struct Batch {
    int kind;
    Run slots;
  };

  int dimension_;
  double side_;
  double steps_a_time_;
  const Kernels* kernels_;
  std::vector<std::vector<float>> slopes_;     ///< by table
  std::vector<std::vector<LinkForce>> links_;  ///< by kind
  std::vector<Member> members_;
  std::vector<Batch> batches_;
  std::array<Aligned<std::uint32_t>, 3> positions_;
  std::array<Aligned<float>, 3> velocities_;
};

}  // namespace pairinv
