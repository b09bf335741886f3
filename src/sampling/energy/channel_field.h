#pragma once

#include "kernels/species_cells.h"
#include "sampling/energy/interaction.h"

namespace pairinv {

/// The real-space energy of a mixture or an anisotropic system, in kT.
class ChannelField {
 public:
  /// By channel; a harmonic that is zero has none.
  using Tables = std::vector<std::optional<PairTable>>;

  ChannelField(const SimulationTask& task, std::span<const Point> positions,
               const Kernels& kernels);

  [[nodiscard]] int species_of(std::uint32_t particle) const { return cells_.species_of(particle); }
  [[nodiscard]] std::uint32_t slot_of(std::uint32_t particle, const Point& position) const {
    return cells_.slot_of(particle, position);
  }
  /// Returns the new slot.
  std::uint32_t move(int species, std::uint32_t slot, const Point& from, const Point& to) {
    return cells_[species].move(slot, from, to);
  }

  /// Of the particle in `slot`, were it at `point`.
  double energy(int species, std::uint32_t slot, const Point& point) {
    return sum_around(energies_, species, slot, point);
  }
  double total_energy(std::span<const Point> positions) { return pair_sum(energies_, positions); }
  /// The two sums that Interaction describes.
  double virial(std::span<const Point> positions) { return pair_sum(virials_, positions); }
  double impulse(std::span<const Point> positions) { return pair_sum(impulses_, positions); }
  bool has_overlaps(std::span<const Point> positions) { return pair_sum(cores_, positions) > 0; }

 private:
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
