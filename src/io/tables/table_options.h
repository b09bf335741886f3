// How a table is to be read.

#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace pairinv {

/// A larger value counts as infinite; the square of this one is still finite.
inline constexpr double largest_table_value = 1e100;

/// What a table's values are. With a = ρ × the area of the sphere of radius r, which is 4πr²ρ in
/// 3D: g, h = g - 1, G = a h / r, R = a g, T = a g / r; S, F = S - 1, or QF = k F.
enum class Quantity { g, h, reduced_pdf, shells, total_pdf, s, f, reduced_structure };
inline constexpr std::array quantity_names{"g", "h", "G", "R", "T", "S", "F", "QF"};

/// Where the argument of a row lies.
enum class Sampling { points, bins, left_edges, right_edges };

/// Counted from 1, with both ends included.
struct BlockRange {
  static constexpr int last = -1;
  int from = 1;
  int to = last;
};

/// Unset options follow from the file's content.
struct TableOptions {
  bool is_structure_factor = false;
  bool is_total = false;     ///< total scattering, whose values the caller brings to the scale of S
  std::vector<int> columns;  ///< argument, value and perhaps error, counted from 1
  std::optional<Quantity> quantity;
  std::string length_unit;
  double argument_factor = 1;
  double scale = 0;                  ///< the values are divided by it; for a cross-section, b²
  std::optional<BlockRange> blocks;  ///< to be averaged
  int particles = 0;                 ///< among which its pairs were counted; 0: unknown
  std::optional<bool> counts_distinct_pairs;  ///< it is normalised by N(N - 1), not by N²
  /// It is normalised by the pairs that are not excluded, which are this share of N_a N_b.
  std::optional<bool> omits_excluded_pairs;
  double unexcluded_share = 1;  ///< NaN: unknown
  std::optional<Sampling> sampling;
  std::array<std::string, 2> pair;  ///< the one to take, if the file names several
  bool needs_pair = false;          ///< the file must name it
  double from = 0;
  double to = 0;
  std::optional<bool> polar;  ///< of a grid
  std::string dataset;        ///< of an HDF5 file

  /// Whether `range` leaves out this argument.
  [[nodiscard]] bool excludes(double argument) const {
    return argument < from || (to > 0 && argument > to);
  }
};

}  // namespace pairinv
