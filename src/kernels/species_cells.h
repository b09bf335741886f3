// A cell list for each species, and the harmonics in the directions of the particles they find.

#pragma once

#include "kernels/cell_list.h"
#include "model/channels.h"

namespace pairinv {

class SpeciesCells {
 public:
  /// `ranges` are by species. `rows` is that of each CellList.
  SpeciesCells(const StatePoint& state, const Channels& channels, const std::vector<double>& ranges,
               std::span<const Point> positions, const Kernels& kernels, std::uint32_t rows = 0);

  /// Starts again from other positions of the same particles.
  void rebuild(std::span<const Point> positions);
  void make_room() {
    for (CellList& list : lists_) list.make_room();
  }

  [[nodiscard]] int species_of(std::uint32_t particle) const {
    int species = 0;
    while (static_cast<int>(particle) >= starts_[species + 1]) ++species;
    return species;
  }
  [[nodiscard]] std::uint32_t slot_of(std::uint32_t particle, const Point& position) const {
    const int species = species_of(particle);
    return lists_[species].slot_of(position, particle - starts_[species]);
  }
  CellList& operator[](int species) { return lists_[species]; }

  /// Fills squared() and harmonic() for these neighbours of a point.
  void resolve(const CellList::Gathered& near, const Point& point);
  [[nodiscard]] const float* squared() const { return resolved_.data(); }
  /// For an index from 1.
  [[nodiscard]] const float* harmonic(int index) const { return &resolved_[index * stride_]; }

 private:
  const Kernels* kernels_;
  std::vector<int> starts_;
  std::vector<CellList> lists_;
  std::vector<Polynomial> polynomials_;
  std::size_t stride_ = 0;
  std::vector<float> resolved_;
};

}  // namespace pairinv
