#pragma once

#include "kernels/species_cells.h"
#include "sampling/energy/interaction.h"
#include "sampling/energy/pair_energy.h"

namespace pairinv {

/// The PairEnergy of a mixture or an anisotropic system.
class MultiChannelEnergy {
 public:
  MultiChannelEnergy(const SimulationTask& task, std::span<const Point> positions,
                     const Kernels& kernels, std::uint32_t rows);

  class Particle {
   public:
    Particle(MultiChannelEnergy& owner, std::uint32_t index, const Point& position)
        : owner_(owner),
          species_(owner.cells_.species_of(index)),
          slot_(owner.cells_.slot_of(index, position)) {}

    void focus(const Point& /*position*/, float /*margin*/) {}
    double energy(const Point& point, Reach /*reach*/) {
      return owner_.sum_around(owner_.energies_, species_, slot_, point);
    }
    void move(const Point& from, const Point& to, Reach /*reach*/) {
      slot_ = owner_.cells_[species_].move(slot_, from, to);
    }
    [[nodiscard]] bool has_room(const Point& from, const Point& to) const {
      return owner_.cells_[species_].has_room(from, to);
    }

   private:
    MultiChannelEnergy& owner_;
    int species_;
    std::uint32_t slot_;
  };

  void make_room() { cells_.make_room(); }
  void rebuild(std::span<const Point> positions) { cells_.rebuild(positions); }
  [[nodiscard]] static bool is_focus_worthwhile(double /*margin*/) { return false; }
  double total_energy(std::span<const Point> positions) { return pair_sum(energies_, positions); }
  double virial(std::span<const Point> positions) { return pair_sum(virials_, positions); }
  double impulse(std::span<const Point> positions) { return pair_sum(impulses_, positions); }
  bool has_overlaps(std::span<const Point> positions) { return pair_sum(cores_, positions) > 0; }

 private:
  /// By channel; a harmonic that is zero has none.
  using Tables = std::vector<std::optional<PairTable>>;

  /// With the particles of one species. Of its own, `later_only` takes each pair once.
  double sum_with(const Tables& tables, int species, int other, std::uint32_t slot,
                  const Point& point, bool later_only);
  double sum_around(const Tables& tables, int species, std::uint32_t slot, const Point& point);
  double pair_sum(const Tables& tables, std::span<const Point> positions);

  Channels channels_;
  int dimension_;
  const Kernels* kernels_;
  SpeciesCells cells_;
  Tables energies_;
  Tables virials_;
  Tables impulses_;
  Tables cores_;
  std::vector<float> scratch_;
};

/// By species: how far any particle feels one of them.
std::vector<double> species_ranges(const SimulationTask& task);

}  // namespace pairinv
