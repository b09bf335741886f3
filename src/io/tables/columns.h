#pragma once

#include "io/tables/numeric_table.h"
#include "io/tables/table_options.h"

namespace pairinv {

struct ColumnChoice {
  std::vector<int> columns;  ///< argument, value and perhaps error, counted from 1
  bool has_pair = false;     ///< the wanted pair was found among their names
  std::optional<Sampling> sampling{};
  std::string value_name{};
};

/// The columns of the wanted function, by the header and else by their numbers. Throws InputError
/// if that is not clear.
ColumnChoice choose_columns(const NumericTable& table, const TableOptions& options, int dimension,
                            std::vector<std::string>& notes);

/// Refuses a file that lacks the wanted pair, or has several where none is wanted.
[[noreturn]] void refuse_pairs(const NumericTable& table, const TableOptions& options,
                               const std::vector<std::string>& names);

}  // namespace pairinv
