#pragma once

#include "kernels/cell_list.h"
#include "sampling/energy/interaction.h"
#include "sampling/energy/pair_energy.h"

namespace pairinv {

/// The PairEnergy of one isotropic species.
class SingleChannelEnergy {
 public:
  SingleChannelEnergy(const SimulationTask& task, const Interaction& interaction,
                      std::span<const Point> positions, const Kernels& kernels, std::uint32_t rows);

  class Particle {
   public:
    Particle(SingleChannelEnergy& owner, std::uint32_t index, const Point& position)
        : cells_(owner.cells_), table_(owner.energy_), slot_(cells_.slot_of(position, index)) {}

    void focus(const Point& position, float margin) {
      focused_ = cells_.focus(position, slot_, margin);
    }
    double energy(const Point& point, Reach reach) {
      return focused_ && reach == Reach::local && cells_.in_focus(point)
                 ? cells_.sum_in_focus(table_, point)
                 : cells_.sum_around(table_, point, slot_);
    }
    void move(const Point& from, const Point& to, Reach reach) {
      slot_ = cells_.move(slot_, from, to);
      focused_ = focused_ && reach == Reach::local;
    }
    [[nodiscard]] bool has_room(const Point& from, const Point& to) const {
      return cells_.has_room(from, to);
    }

   private:
    CellList& cells_;
    const PairTable& table_;
    std::uint32_t slot_;
    bool focused_ = false;
  };

  void make_room() { cells_.make_room(); }
  void rebuild(std::span<const Point> positions) { cells_.rebuild(positions); }
  [[nodiscard]] bool is_focus_worthwhile(double margin) const {
    return CellList::is_focus_worthwhile(state_, range_, margin);
  }
  double total_energy(std::span<const Point> positions) { return pair_sum(energy_, positions); }
  double virial(std::span<const Point> positions) {
    return virial_ ? pair_sum(*virial_, positions) : 0;
  }
  double impulse(std::span<const Point> positions) {
    return impulse_ ? pair_sum(*impulse_, positions) : 0;
  }
  bool has_overlaps(std::span<const Point> positions);

 private:
  double pair_sum(const PairTable& table, std::span<const Point> positions);

  StatePoint state_;
  double range_;
  CellList cells_;
  PairTable energy_;
  std::optional<PairTable> virial_;
  std::optional<PairTable> impulse_;
};

}  // namespace pairinv
