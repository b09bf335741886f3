// The real-space energy of a chain, in kT, with its own copy of the positions in cell lists. A
// copy of the whole shares the particles, as a copy of a CellList does.

#pragma once

#include <memory>

#include "kernels/cluster_list.h"
#include "kernels/species_cells.h"
#include "model/site_layout.h"
#include "sampling/energy/interaction.h"

namespace pairinv {

/// Whether a point is sure to lie within the margin of a particle's focus.
enum class Reach : bool { local, anywhere };

class PairEnergy {
  /// How a particle feels those of one species.
  struct Link {
    int species;
    int channel;  ///< the radial one
    bool has_harmonics;
  };

 public:
  /// By channel; one that is zero has none.
  using Tables = std::vector<std::optional<PairTable>>;

  /// `rows` are those of each CellList.
  PairEnergy(const SimulationTask& task, std::span<const Point> positions, const Kernels& kernels,
             std::uint32_t rows);

  /// The particle under way. It lasts until another of its species moves.
  class Particle {
   public:
    Particle(PairEnergy& owner, std::uint32_t index, const Point& position)
        : owner_(owner),
          species_(owner.cells_.species_of(index)),
          slot_(owner.cells_.slot_of(index, position)),
          links_(owner.field_->links[species_]),
          tables_(owner.field_->energies) {}

    /// Lets the points within a margin (fixed-point) of its position share one scan for neighbours.
    void focus(const Point& position, float margin) {
      focused_ = true;
      for (const Link& link : links_)
        focused_ = focused_ &&
                   owner_.cells_[link.species].focus(position, skipped_among(link.species), margin);
    }
    /// With all the others, were it at the point.
    double energy(const Point& point, Reach reach) {
      double sum = 0;
      for (const Link& link : links_) {
        CellList& list = owner_.cells_[link.species];
        sum += focused_ && reach == Reach::local && list.in_focus(point)
                   ? list.sum_in_focus(*tables_[link.channel], point)
                   : owner_.sum_with(tables_, link, skipped_among(link.species), point, false);
      }
      return sum;
    }
    /// Whether the point lies high in the wall of another of its species. It is asked only where
    /// that costs far less than the energy, and is otherwise false.
    bool is_blocked(const Point& point) {
      const float wall = owner_.field_->walls[species_];
      CellList& list = owner_.cells_[species_];
      return wall > 0 && list.is_short_scan(wall) && list.has_neighbour(point, slot_, wall);
    }
    void move(const Point& from, const Point& to, Reach reach) {
      slot_ = owner_.cells_[species_].move(slot_, from, to);
      focused_ = focused_ && reach == Reach::local;
    }
    [[nodiscard]] bool has_room(const Point& from, const Point& to) const {
      return owner_.cells_[species_].has_room(from, to);
    }

   private:
    [[nodiscard]] std::uint32_t skipped_among(int other) const {
      return other == species_ ? slot_ : owner_.cells_[other].no_slot();
    }

    PairEnergy& owner_;
    int species_;
    std::uint32_t slot_;
    std::span<const Link> links_;
    const Tables& tables_;
    bool focused_ = false;
  };

  void make_room() { cells_.make_room(); }
  void rebuild(std::span<const Point> positions) { cells_.rebuild(positions); }
  /// For a margin in units of length.
  [[nodiscard]] bool is_focus_worthwhile(double margin) const;
  [[nodiscard]] const Tables& energy_tables() const { return field_->energies; }
  /// None for point particles. Molecules are not moved through `Particle`.
  [[nodiscard]] const std::optional<SiteLayout>& layout() const { return field_->layout; }

  double total_energy(std::span<const Point> positions) {
    return pair_sum(field_->energies, positions);
  }
  /// The two sums that Interaction describes; 0 unless the task measures the pressure.
  double virial(std::span<const Point> positions) { return pair_sum(field_->virials, positions); }
  double impulse(std::span<const Point> positions) { return pair_sum(field_->impulses, positions); }
  /// Σ s·F over the sites, where s leads to each from the centre of its rigid molecule.
  double inner_virial(std::span<const Point> positions, std::span<const Vector3> arms);
  bool has_overlaps(std::span<const Point> positions) {
    return pair_sum(field_->cores, positions) > 0;
  }

 private:
  /// What never changes, and all copies share.
  struct Field {
    explicit Field(const SimulationTask& task);

    StatePoint state;
    Channels channels;
    std::vector<double> ranges;
    std::optional<SiteLayout> layout;
    Tables energies, virials, impulses, cores;
    Tables continuous;                     ///< for the virial of rigid molecules
    std::vector<std::vector<Link>> links;  ///< by species
    std::vector<float> walls;              ///< by species, among its own kind; fixed-point
  };

  /// With the particles of the link's species but `skipped`, or only those after it.
  double sum_with(const Tables& tables, const Link& link, std::uint32_t skipped, const Point& point,
                  bool later_only) {
    if (link.has_harmonics) return sum_with_harmonics(tables, link, skipped, point, later_only);
    const std::optional<PairTable>& radial = tables[link.channel];
    if (!radial) return 0;
    return later_only ? cells_[link.species].sum_over_later(*radial, point, skipped)
                      : cells_[link.species].sum_around(*radial, point, skipped);
  }
  double sum_with_harmonics(const Tables& tables, const Link& link, std::uint32_t skipped,
                            const Point& point, bool later_only);
  double pair_sum(const Tables& tables, std::span<const Point> positions);

  std::shared_ptr<const Field> field_;
  const Kernels* kernels_;
  SpeciesCells cells_;
  std::shared_ptr<ClusterList> sites_;  ///< sums over molecules, without their excluded pairs
  std::vector<float> scratch_;
};

/// By species: how far any particle feels one of them.
std::vector<double> species_ranges(const SimulationTask& task);

}  // namespace pairinv
