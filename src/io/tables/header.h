// What the header of a table says of its columns and units.

#pragma once

#include <optional>

#include "io/tables/numeric_table.h"
#include "io/tables/table_options.h"

// What the text above a table says of its columns.

namespace pairinv {

struct ColumnName {
  std::string text;      ///< as written, such as "g(r)" or "Distance / pm"
  std::string symbol;    ///< its first word, in lower case
  bool is_pair = false;  ///< so Se-Se is no standard error, and H_H is not g - 1

  [[nodiscard]] bool is_error() const;
  [[nodiscard]] bool is_argument(bool of_structure_factor) const;
  [[nodiscard]] bool is_value(bool of_structure_factor) const;
  /// What it names, if that is not g₂ or S itself.
  [[nodiscard]] std::optional<Quantity> quantity(bool of_structure_factor) const;
};
using ColumnNames = std::vector<ColumnName>;

/// The lines of the header that have a name for each column, the lowest first.
std::vector<ColumnNames> header_rows(const NumericTable& table);

/// The length unit that the header gives for a column, counted from 0, or else for distances or
/// wavenumbers as such. Empty if it gives none.
std::string header_unit(const NumericTable& table, std::size_t column, bool of_structure_factor);

/// The names of a function's argument and value, whose columns are counted from 0. Empty if the
/// header has none.
ColumnNames function_names(const NumericTable& table, std::size_t argument, std::size_t value,
                           bool of_structure_factor);

}  // namespace pairinv
