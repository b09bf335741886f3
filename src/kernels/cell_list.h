// Finds the particles within `range` of a point.
//
// The box is cut across y and z into rows at least `range` wide. A row keeps its particles
// contiguous and ordered by narrow cells along x, so the candidates in a row are one run of
// memory (two at the periodic edge) with no gaps for the vector kernel. A small box is one cell.
//
// A copy shares the particles and has scratch space of its own, so threads can work on rows that
// are not adjacent. It lasts until the next rebuild.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/kernels.h"

namespace pairinv {

class CellList {
 public:
  /// `rows` across each of y and z, at most most_rows(); 0 for the cheapest layout.
  CellList(const StatePoint& state, double range, std::span<const Point> positions,
           const Kernels& kernels = pairinv::kernels(), std::uint32_t rows = 0);
  static std::uint32_t most_rows(const StatePoint& state, double range);

  /// Starts again from other positions of as many particles, in the same memory if they fit.
  void rebuild(std::span<const Point> positions);

  /// Where a particle is stored. Valid until the next move().
  [[nodiscard]] std::uint32_t slot_of(const Point& position, std::uint32_t hint) const;

  /// The slot of one of the particles, counted in the order of their slots.
  [[nodiscard]] std::uint32_t slot_of_member(std::uint32_t member) const;

  /// The sum of a table over the distances from `point` to all particles but the one in `skipped`.
  double sum_around(const PairTable& table, const Point& point, std::uint32_t skipped);
  /// The same over the particles stored after `slot`, so that each pair is seen once.
  double sum_over_later(const PairTable& table, const Point& point, std::uint32_t slot);
  /// The squared fixed-point distances to those that are below `limit`. The span has room for
  /// padding and lasts until the next call.
  std::span<float> later_neighbours(const Point& point, std::uint32_t slot, float limit);

  /// Sets aside the particles within `margin` (fixed-point) of the range of `point`, so that
  /// several nearby points share one scan. Returns false if the box is too small for that.
  bool focus(const Point& point, std::uint32_t skipped, float margin);
  /// Whether the particles set aside include all neighbours of a point within that margin.
  [[nodiscard]] bool in_focus(const Point& point) const {
    return point[1] - focus_begin_[0] <= focus_width_[0] &&
           point[2] - focus_begin_[1] <= focus_width_[1];
  }
  double sum_in_focus(const PairTable& table, const Point& point) {
    return kernels_->table_sum[dimension_ - 1](focused_axes(), {&focused_run_, 1}, point, table,
                                               squared_.data());
  }

  /// Whether a particle other than `skipped` lies within a fixed-point distance, below the range.
  bool has_neighbour(const Point& point, std::uint32_t skipped, float distance);
  /// Whether that scan is much shorter than one over the range.
  [[nodiscard]] bool is_short_scan(float distance) const {
    return layout_.cells > 1 && 4 * distance < static_cast<float>(reach_);
  }

  /// What the sphere in `slot` would touch first among those within the range.
  Contact first_contact(std::uint32_t slot, int axis, float sign, float diameter);
  [[nodiscard]] Point load(std::uint32_t slot) const;
  /// In the order of their slots.
  [[nodiscard]] std::vector<Point> stored_points() const;

  /// The slot to skip for a point that is none of these particles.
  [[nodiscard]] std::uint32_t no_slot() const {
    return layout_.rows[0] * layout_.rows[1] * row_capacity_;
  }

  /// The coordinates of particles within the range of a point. They last until the next call.
  struct Gathered {
    Axes axes;
    std::uint32_t count;
  };
  Gathered gather_around(const Point& point, std::uint32_t skipped);
  Gathered gather_later(const Point& point, std::uint32_t slot);

  /// Whether move() needs no rebuild, which threads must avoid.
  [[nodiscard]] bool has_room(const Point& from, const Point& to) const {
    return row_of(from) == row_of(to) || population(row_of(to)) < row_capacity_;
  }
  /// Rebuilds if a row has used half of its spare slots.
  void make_room();
  /// Returns the new slot.
  std::uint32_t move(std::uint32_t slot, const Point& from, const Point& to);

  /// The rough cost in nanoseconds of scanning the candidates of one point.
  static double scan_cost(const StatePoint& state, double range);
  /// Whether that is well above the cost of scanning the particles that focus() sets
  /// aside.
  static bool is_focus_worthwhile(const StatePoint& state, double range, double margin);

 private:
  struct Layout {
    std::uint32_t cells = 1;                  ///< along a row
    std::array<std::uint32_t, 2> rows{1, 1};  ///< across y and z
    double cost = 0;
  };
  static Layout choose_layout(const StatePoint& state, double range, std::uint32_t rows = 0);

  [[nodiscard]] std::uint32_t row_of(const Point& point) const {
    return part_of(point[2], layout_.rows[1]) * layout_.rows[0] +
           part_of(point[1], layout_.rows[0]);
  }
  [[nodiscard]] std::uint32_t population(std::uint32_t row) const;
  [[nodiscard]] std::uint32_t cell_of(std::uint32_t x) const;
  [[nodiscard]] const std::uint32_t* starts(std::uint32_t row) const;
  std::uint32_t* starts(std::uint32_t row);
  void store(std::uint32_t slot, const Point& point);
  void shift(std::uint32_t begin, std::uint32_t end, int by);
  std::span<Run> find_runs(const Point& point, std::uint32_t reach);
  [[nodiscard]] Axes axes() const {
    return {coordinates_[0].get(), coordinates_[1].get(), coordinates_[2].get()};
  }
  [[nodiscard]] Axes focused_axes() const {
    return {focused_[0].data(), focused_[1].data(), focused_[2].data()};
  }
  std::span<Run> find_later_runs(const Point& point, std::uint32_t slot);
  /// Where the x of a particle is stored.
  std::uint32_t& x_of(std::uint32_t slot) {
    return slot == no_slot() ? no_x_ : coordinates_[0][slot];
  }
  Gathered gather(std::span<const Run> runs, const Point& point, float reach);

  int dimension_;
  Layout layout_;
  std::uint32_t reach_;
  const Kernels* kernels_;
  std::uint32_t row_capacity_ = 0;
  std::uint32_t headroom_ = 0;
  std::size_t allocated_ = 0;                       ///< slots an axis
  using Shared = std::shared_ptr<std::uint32_t[]>;  // NOLINT(*-c-arrays)
  std::array<Shared, 3> coordinates_;
  Shared starts_;  ///< cells + 1 slots a row
  std::uint32_t no_x_ = 0;
  std::array<Run, 18> runs_{};  ///< 3 × 3 rows, each perhaps cut by the periodic edge
  std::array<Aligned<std::uint32_t>, 3> focused_;
  Run focused_run_{};
  std::array<std::uint32_t, 2> focus_begin_{};  ///< across y and z
  std::array<std::uint32_t, 2> focus_width_{};
  std::vector<float> squared_;
};

}  // namespace pairinv
