#include "io/tables/grid_file.h"

#include <fmt/ranges.h>
#include <map>
#include <set>

#include "core/error.h"
#include "io/hdf5_group.h"
#include "io/tables/header.h"

namespace pairinv {
namespace {

constexpr Index most_grid_nodes = 20'000'000;
constexpr std::size_t fewest_axis_values = 4;  // for a cubic

[[noreturn]] void refuse_grid(const std::string& file, const std::string& message) {
  throw InputError(fmt::format("{}: {}", file, message));
}

void refuse_grid_on_a_line(const std::string& file, int dimension) {
  if (dimension == 1) refuse_grid(file, "this is a grid, but system.dimension is 1");
}

std::vector<double> distinct_values(const NumericTable& table, int column) {
  std::set<double> values;
  for (const NumericRow& row : table.rows) {
    if (column <= std::ssize(row.values) && std::isfinite(row.values[column - 1]))
      values.insert(row.values[column - 1]);
  }
  return {values.begin(), values.end()};
}

/// Counted from 1.
struct GridColumns {
  std::vector<int> axes;
  int value = 0;
  int error = 0;  ///< 0: none
  bool polar = false;
};

/// By the names in a header, if one has the coordinates; otherwise by their order.
GridColumns grid_columns(const NumericTable& table, int dimension) {
  const auto width = static_cast<int>(table.rows.front().values.size());
  for (const ColumnNames& row : header_rows(table)) {
    std::vector<std::string> names;
    for (const ColumnName& name : row) {
      // k_x is kx.
      const bool has_axis = name.text.size() > 2 && name.text[1] == '_' && name.text[2] >= 'x';
      names.push_back(has_axis ? name.symbol + name.text[2] : name.symbol);
    }
    GridColumns named{{}, 0, 0, std::ranges::count(names, "theta") > 0};
    using Aliases = std::array<std::array<const char*, 3>, 3>;
    for (const auto& aliases :
         named.polar ? Aliases{{{"r", "k", "q"}, {"theta", "", ""}, {"phi", "", ""}}}
                     : Aliases{{{"x", "kx", "qx"}, {"y", "ky", "qy"}, {"z", "kz", "qz"}}}) {
      const auto found = std::ranges::find_first_of(names, aliases);
      if (found != names.end()) named.axes.push_back(static_cast<int>(found - names.begin()) + 1);
    }
    for (int column = static_cast<int>(names.size()); column > 0; --column) {
      const std::string& name = names[column - 1];
      const bool is_index = name.empty() || name == "index" || name == "i" || name == "id";
      const bool is_text = column <= width && table.rows.front().label >= 0 &&
                           std::isnan(table.rows.front().values[column - 1]);
      if (std::ranges::count(named.axes, column) == 0 && !is_index && !is_text)
        (row[column - 1].is_error() ? named.error : named.value) = column;
    }
    if (std::ssize(names) == width && named.axes.size() >= 2 && named.value > 0) return named;
  }
  GridColumns ordered{{1, 2, 3},
                      dimension + 1,
                      width > dimension + 1 ? dimension + 2 : 0,
                      table.header_has("theta")};
  ordered.axes.resize(std::max(dimension, 2));
  return ordered;
}

/// Whether the second coordinate only follows the first, as r follows the number of its row in each
/// block of a table.
bool counts_rows(const NumericTable& table, const std::vector<int>& axes) {
  std::map<double, double> partners;
  return std::ranges::all_of(table.rows, [&](const NumericRow& row) {
    if (std::ssize(row.values) < std::max(axes[0], axes[1])) return true;
    const double first = row.values[axes[0] - 1];
    const double second = row.values[axes[1] - 1];
    return std::isnan(first + second) ||
           partners.try_emplace(first, second).first->second == second;
  });
}

/// In a grid each value of a coordinate recurs; in a table of one argument none does.
bool looks_like_grid(const NumericTable& table, int dimension) {
  constexpr std::size_t fewest_grid_rows = 64;  // in fewer, values may recur by chance
  constexpr std::size_t most_nodes_a_row = 3;   // a grid may leave out its corners, or half
  const std::vector<int> axes = grid_columns(table, dimension).axes;
  const auto is_narrow = [](const NumericRow& row) { return row.values.size() < 3; };
  if (table.rows.size() < fewest_grid_rows || is_narrow(table.rows.front())) return false;
  for (const ColumnNames& names : header_rows(table)) {
    const auto radii = std::ranges::count_if(names, [](const ColumnName& name) {
      return name.symbol == "r" || name.symbol == "k" || name.symbol == "q";
    });
    if (radii == 1 && std::ranges::count(names, "theta", &ColumnName::symbol) == 0 &&
        !table.header_has("theta"))
      return false;
  }
  const std::size_t first = distinct_values(table, axes[0]).size();
  const std::size_t second = distinct_values(table, axes[1]).size();
  return std::min(first, second) >= fewest_axis_values &&
         first * second <= most_nodes_a_row * table.rows.size() && !counts_rows(table, axes);
}

void check_axes(const std::string& file, const VectorGrid& grid) {
  constexpr double tolerance = 0.05;  // of a step; coordinates are printed with few digits
  double nodes = 1;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const std::vector<double>& values = grid.axes.at(axis);
    nodes *= static_cast<double>(values.size());
    bool even = values.size() >= fewest_axis_values && grid.step(axis) > 1 / largest_table_value &&
                grid.step(axis) < largest_table_value;
    for (std::size_t i = 0; even && i < values.size(); ++i)
      even =
          std::abs((values[i] - values[0]) / grid.step(axis) - static_cast<double>(i)) < tolerance;
    if (!even) {
      refuse_grid(
          file,
          fmt::format(
              "a grid in {0}D has {0} coordinates, each with 4 or more values that ascend in even "
              "steps, and coordinate {1} has not; check system.dimension and the columns",
              grid.dimension, axis + 1));
    }
  }
  if (nodes > most_grid_nodes)
    refuse_grid(file,
                fmt::format("more than the limit of {} nodes; coarsen the grid", most_grid_nodes));
  if (grid.polar && grid.axes[0].front() < 0)
    refuse_grid(file, "a polar grid has a negative radius; set `grid: cartesian`");
}

VectorGrid text_grid(const NumericTable& table, const TableOptions& options, int dimension) {
  const auto width = static_cast<int>(table.rows.front().values.size());
  const GridColumns columns = grid_columns(table, dimension);
  if (width <= dimension || std::ssize(columns.axes) != dimension)
    table.fail(
        table.rows.front().line,
        fmt::format(
            "a grid in {0}D needs {0} coordinates and a value in each row; check system.dimension",
            dimension));

  for (const ColumnNames& names : header_rows(table)) {
    if (std::ranges::count(names, true, &ColumnName::is_pair) > 1)
      table.fail(0, "its header names several pairs; give each pair's grid a file of its own");
  }

  VectorGrid grid{dimension, options.polar.value_or(columns.polar)};
  for (int axis = 0; axis < dimension; ++axis)
    grid.axes.at(axis) = distinct_values(table, columns.axes[axis]);
  check_axes(table.name, grid);
  grid.values = Vector::Constant(grid.size(), std::nan(""));
  if (columns.error > 0) grid.errors = grid.values;
  for (const NumericRow& row : table.rows) {
    if (std::ssize(row.values) != width || !std::ranges::all_of(columns.axes, [&](int column) {
          return std::isfinite(row.values[column - 1]);
        }))
      table.fail(row.line,
                 fmt::format("expected {} numbers, with finite coordinates; mend or delete the row",
                             width));
    Index node = 0;
    for (int axis = 0; axis < dimension; ++axis) {
      const std::vector<double>& values = grid.axes.at(axis);
      node =
          node * std::ssize(values) +
          (std::ranges::lower_bound(values, row.values[columns.axes[axis] - 1]) - values.begin());
    }
    if (!std::isnan(grid.values[node]) && grid.values[node] != row.values[columns.value - 1])
      table.fail(row.line,
                 "this node has another value further up; keep one grid in the file, and check "
                 "system.dimension");
    grid.values[node] = row.values[columns.value - 1];
    if (grid.errors.size() > 0) grid.errors[node] = row.values[columns.error - 1];
  }
  return grid;
}

VectorGrid hdf5_grid(const Hdf5Group& root, const std::string& file, const TableOptions& options,
                     int dimension) {
  const auto find = [&](const std::vector<std::string>& names) {
    const auto found =
        std::ranges::find_if(names, [&](const std::string& name) { return root.has(name); });
    if (found == names.end())
      refuse_grid(file,
                  printable(fmt::format("it has no dataset named {}", fmt::join(names, " or "))));
    return *found;
  };
  const bool waves = options.is_structure_factor;
  VectorGrid grid{dimension, options.polar.value_or(root.has("theta"))};
  std::vector<std::size_t> sizes;
  for (int axis = 0; axis < dimension; ++axis) {
    const std::string name = grid.polar
                                 ? find({std::array{waves ? "k" : "r", "theta", "phi"}.at(axis)})
                                 : find({fmt::format("{}{}", waves ? "k" : "", "xyz"[axis])});
    const std::vector<std::size_t> shape = root.shape(name);
    if (shape.size() != 1 || std::cmp_greater(shape[0], most_grid_nodes))
      refuse_grid(file, name + " must be a list of the values along its axis");
    grid.axes.at(axis) = root.read<double>(name);
    sizes.push_back(shape[0]);
  }
  check_axes(file, grid);
  const auto values_of = [&](const std::string& name) {
    if (root.shape(name) != sizes) {
      refuse_grid(
          file, fmt::format("{} has the shape ({}), but the axes of {}D make ({})", printable(name),
                            fmt::join(root.shape(name), ", "), dimension, fmt::join(sizes, ", ")));
    }
    return to_vector(root.read<double>(name));
  };
  const std::string name = find({options.dataset.empty() ? (waves ? "S" : "g2") : options.dataset});
  grid.values = values_of(name);
  if (root.has(name + "_error")) grid.errors = values_of(name + "_error");
  return grid;
}

void convert_grid(VectorGrid& grid, const std::string& file, const TableOptions& options,
                  const Units& units) {
  const Quantity quantity = options.quantity.value_or(Quantity::g);
  const bool tends_to_zero = quantity == Quantity::h || quantity == Quantity::f;
  if (!options.columns.empty() || options.blocks || options.to > 0 || options.needs_pair ||
      options.counts_distinct_pairs || options.sampling > Sampling::bins ||
      options.argument_factor != 1 ||
      !(tends_to_zero || quantity == Quantity::g || quantity == Quantity::s)) {
    refuse_grid(file,
                "a grid holds one pair, and takes no other options than `kind` (g, h, S or F), "
                "`unit`, `scale`, `sampling` (points or bins), `grid` and `dataset`");
  }
  if ((grid.values.array().abs() > largest_table_value).any() ||
      (grid.errors.array() < 0 || grid.errors.array() > largest_table_value).any())
    refuse_grid(file,
                "a value is infinite or an error is negative; the columns are the coordinates, the "
                "value and its error");
  const double stretch = options.length_unit.empty() || units.reduced()
                             ? 1
                             : length_units().at(options.length_unit) / units.metres();
  constexpr double widest_in_radians = 7;  // just over 2π
  const bool degrees = grid.polar && grid.axes[1].back() - grid.axes[1].front() > widest_in_radians;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const double factor = grid.polar && axis > 0        ? (degrees ? pi / 180 : 1)
                          : options.is_structure_factor ? 1 / stretch
                                                        : stretch;
    for (double& value : grid.axes.at(axis)) value *= factor;
  }
  const double scale = options.scale > 0 ? options.scale : 1;
  grid.values = grid.values.array() / scale + (tends_to_zero ? 1 : 0);
  grid.errors /= scale;
  grid.averaged = options.sampling ? options.sampling == Sampling::bins
                                   : !options.is_structure_factor &&
                                         (!grid.polar || is_histogram_grid(grid.axes[0]));
  constexpr double at_origin = 0.1;  // of a step
  // S at k = 0 is the forward scattering, and a histogram's origin may count each particle itself.
  if (const Index origin = grid.polar ? -1 : grid.node_at(Vector3::Zero());
      origin >= 0 && grid.coordinates(origin).norm() < at_origin * grid.step(0))
    grid.values[origin] = std::nan("");
}

std::string grid_note(const VectorGrid& grid, const std::string& file,
                      const TableOptions& options) {
  return fmt::format(
      "read {} from {}: a {} grid of {} {}, {} errors", options.is_structure_factor ? "S" : "g2",
      file, grid.polar ? "polar" : "Cartesian", grid.size(), grid.averaged ? "cells" : "points",
      grid.errors.size() > 0 ? "with" : "without");
}

}  // namespace

bool holds_grid(const SourceTable& table, const TableOptions& options, int dimension) {
  return options.polar.has_value() || (options.columns.empty() && table.source.columns.empty() &&
                                       looks_like_grid(table, dimension));
}

VectorGrid read_text_grid(const NumericTable& table, const TableOptions& options, int dimension,
                          const Units& units, std::vector<std::string>& notes) {
  refuse_grid_on_a_line(table.name, dimension);
  VectorGrid grid = text_grid(table, options, dimension);
  TableOptions own = options;
  if (own.length_unit.empty()) {
    own.length_unit =
        header_unit(table, grid_columns(table, dimension).axes[0] - 1, options.is_structure_factor);
  }
  convert_grid(grid, table.name, own, units);
  notes.push_back(grid_note(grid, table.name, options));
  if (!units.reduced() && !own.length_unit.empty() &&
      length_units().at(own.length_unit) != units.metres())
    notes.back() += ", converted from " + own.length_unit;
  return grid;
}

VectorGrid read_hdf5_grid(const std::string& image, const std::string& file,
                          const TableOptions& options, int dimension, const Units& units,
                          std::vector<std::string>& notes) {
  refuse_grid_on_a_line(file, dimension);
  VectorGrid grid;
  try {
    grid = hdf5_grid(Hdf5Group::from_image(image), file, options, dimension);
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    refuse_grid(
        file, fmt::format("the file is damaged or holds no numbers ({})", printable(error.what())));
  }
  convert_grid(grid, file, options, units);
  notes.push_back(grid_note(grid, file, options));
  return grid;
}

}  // namespace pairinv
