// The links of each kind of molecule as its sites feel them. If the two sites of a bond also have a
// pair potential, as in the model of Kremer and Grest, that is part of the bond here. Only the sum
// has the bond's length and stiffness.

#pragma once

#include "model/site_layout.h"
#include "sampling/energy/bonded_table.h"
#include "sampling/energy/site_grid.h"

namespace pairinv {

class FeltLinks {
 public:
  FeltLinks(const SimulationTask& task, const SiteLayout& layout, const SiteGrid::Tables& pairs);

  /// Of the fastest vibration, for unit masses at the thermal speed.
  [[nodiscard]] double frequency() const;
  /// By particle, the others whose pair is excluded or part of a bond.
  [[nodiscard]] std::vector<std::vector<int>> left_out(const SiteLayout& layout) const;
  /// Of the pairs that are part of a bond, in kT.
  [[nodiscard]] double pair_energy(std::span<const Point> positions) const;

  std::vector<BondedTable> tables;
  std::vector<std::vector<Link>> links;  ///< by kind; their channels count the tables

 private:
  SiteGrid::Tables pairs_;
  std::vector<Link> taken_;  ///< between particles; a channel is a pair of species
};

}  // namespace pairinv
