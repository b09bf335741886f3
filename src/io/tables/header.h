#pragma once

#include <array>
#include <optional>

#include "io/tables/numeric_table.h"

// What the text above a table says of its columns.

namespace pairinv {

struct ColumnName {
  std::string text;    ///< as written, such as "g(r)" or "Distance / pm"
  std::string symbol;  ///< its first word, in lower case

  [[nodiscard]] bool is_error() const;
  [[nodiscard]] bool is_argument(bool of_structure_factor) const;
  [[nodiscard]] bool is_value(bool of_structure_factor) const;
};
using ColumnNames = std::vector<ColumnName>;

/// The lines of the header that have a name for each column, the lowest first.
std::vector<ColumnNames> header_rows(const NumericTable& table);

/// The length unit that the header gives for a column, counted from 0, or else for distances or
/// wavenumbers as such. Empty if it gives none.
std::string header_unit(const NumericTable& table, std::size_t column, bool of_structure_factor);

/// Which of the names is that of a pair of species, as A-B, B-A, "A B" or g_AB(r) are.
std::optional<std::size_t> find_pair(const std::vector<std::string>& names,
                                     const std::array<std::string, 2>& pair);
bool looks_like_pair(std::string_view name);

}  // namespace pairinv
