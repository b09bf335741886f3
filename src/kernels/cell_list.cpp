#include "kernels/cell_list.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/threads.h"

namespace pairinv {
namespace {

constexpr std::uint32_t half_box = 1U << 31U;
constexpr double range_slack = 1e-5;  // relative; covers the rounding of distances in float

/// The first of the adjacent rows along one axis.
std::uint32_t previous(std::uint32_t row, std::uint32_t rows) {
  return (row == 0 ? rows : row) - 1;
}
std::uint32_t next(std::uint32_t row, std::uint32_t rows) { return row + 1 == rows ? 0 : row + 1; }

/// How many rows would fit. Those narrower than the mean spacing would mostly be empty.
double rows_across(const StatePoint& state, double range) {
  return state.box_length() / std::max(range * (1 + range_slack), state.spacing());
}

}  // namespace

std::uint32_t CellList::most_rows(const StatePoint& state, double range) {
  return static_cast<std::uint32_t>(rows_across(state, range));
}

CellList::Layout CellList::choose_layout(const StatePoint& state, double range,
                                         std::uint32_t rows) {
  // Nanoseconds. The same constants on every CPU, so that the layout never depends on the node.
  const double candidate_cost = 0.04 + 0.04 * state.dimension;
  constexpr double run_cost = 5;
  Layout whole;
  whole.cost = state.particles * candidate_cost + run_cost;

  const double across = rows > 0 ? rows : rows_across(state, range);
  constexpr int rows_scanned = 3;  // along an axis: a point's own and one on each side
  if (across < rows_scanned) return whole;
  Layout split;
  double runs = 1;
  for (int axis = 1; axis < state.dimension; ++axis) {
    split.rows.at(axis - 1) = static_cast<std::uint32_t>(across);
    runs *= rows_scanned;
  }
  const double row_population =
      state.particles / static_cast<double>(split.rows[0] * split.rows[1]);
  // About one particle a cell. Narrow cells shorten a scan, but a move has more of them to cross.
  constexpr double fewest_cells_a_range = 2;
  constexpr double most_cells_a_range = 6;
  split.cells = static_cast<std::uint32_t>(
      std::clamp(row_population, fewest_cells_a_range * across, most_cells_a_range * across));
  const double covered = 2 / across + 1.0 / split.cells;
  split.cost = runs * (row_population * covered * candidate_cost + run_cost * (1 + covered));
  return rows > 0 || split.cost < whole.cost ? split : whole;
}

double CellList::scan_cost(const StatePoint& state, double range) {
  return choose_layout(state, range).cost;
}

bool CellList::is_focus_worthwhile(const StatePoint& state, double range, double margin) {
  constexpr double focus_cost = 20;  // nanoseconds
  constexpr double focused_particle_cost = 0.4;
  return scan_cost(state, range) > focus_cost + focused_particle_cost * state.density *
                                                    ball_volume(state.dimension, range + margin);
}

CellList::CellList(const StatePoint& state, double range, std::span<const Point> positions,
                   const Kernels& kernels, std::uint32_t rows)
    : dimension_(state.dimension),
      layout_(choose_layout(state, range, rows)),
      reach_(static_cast<std::uint32_t>(
          std::min(range * (1 + range_slack) / state.box_length(), 0.5) * fixed_point_box)),
      kernels_(&kernels),
      starts_(hwy::AllocateAligned<std::uint32_t>(std::size_t{layout_.rows[0]} * layout_.rows[1] *
                                                  (layout_.cells + 1))) {
  rebuild(positions);
}

std::uint32_t CellList::cell_of(std::uint32_t x) const { return part_of(x, layout_.cells); }

const std::uint32_t* CellList::starts(std::uint32_t row) const {
  return starts_.get() + std::size_t{row} * (layout_.cells + 1);
}

std::uint32_t* CellList::starts(std::uint32_t row) {
  return starts_.get() + std::size_t{row} * (layout_.cells + 1);
}

std::uint32_t CellList::population(std::uint32_t row) const {
  return starts(row)[layout_.cells] - starts(row)[0];
}

Point CellList::load(std::uint32_t slot) const {
  return {coordinates_[0][slot], coordinates_[1][slot], coordinates_[2][slot]};
}

void CellList::store(std::uint32_t slot, const Point& point) {
  for (std::size_t axis = 0; axis < 3; ++axis) coordinates_[axis][slot] = point[axis];
}

void CellList::rebuild(std::span<const Point> positions) {
  const std::uint32_t rows = layout_.rows[0] * layout_.rows[1];
  // A band of rows has one thread, which meets their particles in the same order as any other.
  const std::size_t bands =
      std::min({stretches(positions.size()).size(), std::size_t{rows}, team_threads()});
  const auto by_bands = [&](const auto& prepare_row, const auto& visit) {
    in_parallel(bands, [&](std::size_t band) {
      const auto first = static_cast<std::uint32_t>(rows * band / bands);
      const auto count = static_cast<std::uint32_t>(rows * (band + 1) / bands) - first;
      for (std::uint32_t row = first; row < first + count; ++row) prepare_row(row);
      for (const Point& point : positions) {
        if (const std::uint32_t row = row_of(point); row - first < count) visit(starts(row), point);
      }
    });
  };
  // A row's first entry is not in use yet, so it counts the whole row.
  by_bands([&](std::uint32_t row) { std::fill_n(starts(row), layout_.cells + 1, 0U); },
           [&](std::uint32_t* start, const Point& point) {
             ++start[0];
             ++start[cell_of(point[0]) + 1];
           });
  std::uint32_t fullest = 0;
  for (std::uint32_t row = 0; row < rows; ++row) fullest = std::max(fullest, starts(row)[0]);
  headroom_ = rows == 1 ? 0 : fullest / 4 + 8;  // a row that overflows costs a rebuild
  row_capacity_ = fullest + headroom_;
  squared_.resize(std::min(positions.size(), runs_.size() / 2 * row_capacity_) +
                  2 * vector_padding);
  const std::size_t size = std::size_t{rows} * row_capacity_ + vector_padding;
  if (size > allocated_) {
    for (auto& axis : coordinates_) {
      axis.reset();
      axis = hwy::AllocateAligned<std::uint32_t>(size);
      std::fill_n(axis.get(), size, 0U);
    }
    allocated_ = size;
  }
  // Entry c + 1 starts as the beginning of cell c, and filling advances it to that cell's end.
  by_bands(
      [&](std::uint32_t row) {
        std::uint32_t* start = starts(row);
        std::uint32_t slot = start[0] = row * row_capacity_;
        for (std::uint32_t cell = 1; cell <= layout_.cells; ++cell)
          slot += std::exchange(start[cell], slot);
      },
      [&](std::uint32_t* start, const Point& point) {
        store(start[cell_of(point[0]) + 1]++, point);
      });
}

std::vector<Point> CellList::stored_points() const {
  std::vector<Point> points;
  for (std::uint32_t row = 0; row < layout_.rows[0] * layout_.rows[1]; ++row) {
    for (std::uint32_t slot = starts(row)[0]; slot < starts(row)[layout_.cells]; ++slot) {
      points.push_back(load(slot));
    }
  }
  return points;
}

std::uint32_t CellList::slot_of(const Point& position, std::uint32_t hint) const {
  if (layout_.cells == 1) return hint;  // a single cell keeps the order it was given
  std::uint32_t slot = starts(row_of(position))[cell_of(position[0])];
  while (coordinates_[0][slot] != position[0] || load(slot) != position) ++slot;
  return slot;
}

std::uint32_t CellList::slot_of_member(std::uint32_t member) const {
  std::uint32_t row = 0;
  while (member >= population(row)) member -= population(row++);
  return starts(row)[0] + member;
}

std::span<Run> CellList::find_runs(const Point& point, std::uint32_t reach) {
  if (layout_.cells == 1) {
    runs_[0] = {0, starts_[1]};
    return {runs_.data(), 1};
  }
  const bool whole_row = part_of(reach, 2 * layout_.cells) + 2 >= layout_.cells;
  const std::uint32_t first = whole_row ? 0 : cell_of(point[0] - reach);
  const std::uint32_t last = whole_row ? layout_.cells : cell_of(point[0] + reach) + 1;
  const std::uint32_t rows_y = layout_.rows[0];
  const auto adjacent = [](std::uint32_t x, std::uint32_t rows) {
    const std::uint32_t own = part_of(x, rows);
    return std::array{previous(own, rows), own, next(own, rows)};
  };
  const std::array ys = adjacent(point[1], rows_y);
  const std::array zs = adjacent(point[2], layout_.rows[1]);
  const std::uint32_t cells = layout_.cells;
  const std::uint32_t* const all = starts_.get();
  Run* run = runs_.data();
  // The dimension and the periodic edge are decided once, so that the loops unroll.
  const auto each_row = [&](const auto& add) {
    const auto add_layer = [&](std::uint32_t z) {
      for (const std::uint32_t y : ys) add(all + std::size_t{z * rows_y + y} * (cells + 1));
    };
    if (dimension_ == 1) return add(all);
    if (dimension_ == 2) return add_layer(0);
    for (const std::uint32_t z : zs) add_layer(z);
  };
  if (first < last) {
    each_row([&](const std::uint32_t* start) {
      *run++ = {start[first], start[last] - start[first]};
    });
  } else {
    each_row([&](const std::uint32_t* start) {
      *run++ = {start[first], start[cells] - start[first]};
      *run++ = {start[0], start[last] - start[0]};
    });
  }
  return {runs_.data(), run};
}

std::span<Run> CellList::find_later_runs(const Point& point, std::uint32_t slot) {
  const std::span<Run> runs = find_runs(point, reach_);
  std::size_t kept = 0;
  for (const Run run : runs) {
    const std::uint32_t end = run.begin + run.count;
    const std::uint32_t begin = std::max(slot + 1, run.begin);
    runs[kept] = {begin, end - begin};
    kept += begin < end ? 1 : 0;
  }
  return runs.first(kept);
}

double CellList::sum_around(const PairTable& table, const Point& point, std::uint32_t skipped) {
  // Parked half a box away, the particle is out of any range, and the kernel needs no index test.
  const std::uint32_t x = std::exchange(x_of(skipped), point[0] + half_box);
  const double sum = kernels_->table_sum[dimension_ - 1](axes(), find_runs(point, reach_), point,
                                                         table, squared_.data());
  x_of(skipped) = x;
  return sum;
}

bool CellList::has_neighbour(const Point& point, std::uint32_t skipped, float distance) {
  const std::uint32_t x = std::exchange(x_of(skipped), point[0] + half_box);
  const std::size_t count = kernels_->squared_distances[dimension_ - 1](
      axes(), find_runs(point, static_cast<std::uint32_t>(distance)), point, distance * distance,
      squared_.data());
  x_of(skipped) = x;
  return count > 0;
}

Contact CellList::first_contact(std::uint32_t slot, int axis, float sign, float diameter) {
  const Point point = load(slot);
  return kernels_->first_contact[dimension_ - 1](axes(), find_runs(point, reach_), point, axis,
                                                 sign, diameter);
}

double CellList::sum_over_later(const PairTable& table, const Point& point, std::uint32_t slot) {
  return kernels_->table_sum[dimension_ - 1](axes(), find_later_runs(point, slot), point, table,
                                             squared_.data());
}

std::span<float> CellList::later_neighbours(const Point& point, std::uint32_t slot, float limit) {
  return {squared_.data(),
          kernels_->squared_distances[dimension_ - 1](axes(), find_later_runs(point, slot), point,
                                                      limit, squared_.data())};
}

inline CellList::Gathered CellList::gather(std::span<const Run> runs, const Point& point,
                                           float reach) {
  if (const std::size_t most = runs.size() * row_capacity_ + vector_padding;
      focused_[0].size() < most) {
    for (auto& axis : focused_) axis.resize(most);
  }
  focused_run_.count = kernels_->copy_near[dimension_ - 1](
      axes(), runs, point, reach * reach,
      {focused_[0].data(), focused_[1].data(), focused_[2].data()});
  return {focused_axes(), focused_run_.count};
}

CellList::Gathered CellList::gather_around(const Point& point, std::uint32_t skipped) {
  const std::uint32_t x = std::exchange(x_of(skipped), point[0] + half_box);
  const Gathered near = gather(find_runs(point, reach_), point, static_cast<float>(reach_));
  x_of(skipped) = x;
  return near;
}

CellList::Gathered CellList::gather_later(const Point& point, std::uint32_t slot) {
  return gather(find_later_runs(point, slot), point, static_cast<float>(reach_));
}

bool CellList::focus(const Point& point, std::uint32_t skipped, float margin) {
  const float reach = (static_cast<float>(reach_) + margin) * (1 + static_cast<float>(range_slack));
  if (reach >= half_box) return false;
  const std::span<Run> runs = find_runs(point, static_cast<std::uint32_t>(reach));
  const std::uint32_t x = std::exchange(x_of(skipped), point[0] + half_box);
  gather(runs, point, reach);
  x_of(skipped) = x;

  for (std::size_t axis = 0; axis < 2; ++axis) {
    // A point's range must stay within the three rows that were scanned.
    const std::uint32_t rows = layout_.rows[axis];
    const std::uint32_t width = ~0U / rows;
    const std::uint32_t row_begin = part_of(point[axis + 1], rows) * width;
    focus_begin_[axis] = row_begin - width + reach_;
    focus_width_[axis] = rows <= 3 ? ~0U : 3 * width - 2 * reach_;
  }
  return true;
}

void CellList::shift(std::uint32_t begin, std::uint32_t end, int by) {
  for (int axis = 0; axis < dimension_; ++axis) {
    std::uint32_t* first = coordinates_[axis].get() + begin;
    std::memmove(first + by, first, (end - begin) * sizeof(std::uint32_t));
  }
}

void CellList::make_room() {
  for (std::uint32_t row = 0; row < layout_.rows[0] * layout_.rows[1]; ++row) {
    if (population(row) + headroom_ / 2 > row_capacity_) return rebuild(stored_points());
  }
}

std::uint32_t CellList::move(std::uint32_t slot, const Point& from, const Point& to) {
  const std::uint32_t cells = layout_.cells;
  std::uint32_t* old_row = starts(row_of(from));
  std::uint32_t* new_row = starts(row_of(to));
  std::uint32_t cell = cell_of(from[0]);
  const std::uint32_t new_cell = cell_of(to[0]);

  if (old_row == new_row) {
    // The hole left by the particle walks to its new cell, one swap a cell boundary.
    for (; cell < new_cell; ++cell) {
      const std::uint32_t boundary = --old_row[cell + 1];
      store(std::exchange(slot, boundary), load(boundary));
    }
    for (; cell > new_cell; --cell) {
      const std::uint32_t boundary = old_row[cell]++;
      store(std::exchange(slot, boundary), load(boundary));
    }
  } else if (!has_room(from, to)) {
    store(slot, to);
    rebuild(stored_points());
    return slot_of(to, 0);
  } else {
    shift(slot + 1, old_row[cells], -1);
    for (std::uint32_t c = cell + 1; c <= cells; ++c) --old_row[c];
    slot = new_row[new_cell + 1];
    shift(slot, new_row[cells], 1);
    for (std::uint32_t c = new_cell + 1; c <= cells; ++c) ++new_row[c];
  }
  store(slot, to);
  return slot;
}

}  // namespace pairinv
