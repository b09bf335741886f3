#pragma once

#include <optional>

#include "data/target.h"
#include "io/files.h"
#include "io/tables/numeric_table.h"
#include "io/units.h"

namespace pairinv {

inline constexpr std::size_t most_table_rows = 100000;

/// A larger value counts as infinite; the square of this one is still finite.
inline constexpr double largest_table_value = 1e100;

/// What a table's values are: g, h = g - 1, G = ρ × (sphere area / r) × (g - 1), which is 4πρr(g -
/// 1) in 3D, S, or F = S - 1.
enum class Quantity { g, h, reduced_pdf, s, f };

/// Unset options follow from the file's content.
struct TableOptions {
  bool is_structure_factor = false;
  std::vector<int> columns;  ///< argument, value and perhaps error, counted from 1
  std::optional<Quantity> quantity;
  std::string length_unit;
  double scale = 0;   ///< the values are divided by it; for a cross-section, b²
  int block = 0;      ///< of a LAMMPS file, from 1; -1 is the last; 0 averages them
  int particles = 0;  ///< of the simulation behind the table; 0: unknown
  std::optional<bool> averaged;
  double from = 0;
  double to = 0;
  std::optional<bool> polar;  ///< of a grid
  std::string dataset;        ///< of an HDF5 file
};

/// Reads g₂ or S in the units of the input. What was assumed or corrected is added to `notes`.
RadialTable read_target_table(NumericTable table, const TableOptions& options,
                              const StatePoint& state, const Units& units,
                              std::vector<std::string>& notes);

/// The first two columns, r ascending. Rows whose v is infinite mark a hard core.
struct PotentialTable {
  std::vector<double> r;
  std::vector<double> v;
  double hard_core = 0;
};
PotentialTable read_potential_table(const fs::path& path);

}  // namespace pairinv
