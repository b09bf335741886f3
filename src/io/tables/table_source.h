#pragma once

#include "io/tables/numeric_table.h"
#include "io/tables/table_options.h"

namespace pairinv {

/// The conventions of the program that wrote a table.
struct TableSource {
  std::string name = "table";
  std::vector<int> columns{};
  std::optional<Quantity> quantity{};
  std::string length_unit{};
  std::optional<Sampling> sampling{};
  std::optional<bool> counts_distinct_pairs{};
  bool cross_section = false;   ///< Gudrun: left bin edges, and values that need b²
  bool rounded_grid = false;    ///< gmx prints r with three decimals
  bool omits_core = false;      ///< MagiC starts at the first bin that has pairs
  bool blocks_in_time = false;  ///< its blocks are the same function
  bool blocks_by_pair = false;  ///< the rows' labels name their pairs
};

/// Recognises the source from the content. Leaves in `table` only rows that are points of a
/// function, and labels each with its pair if the source names that.
TableSource recognise_source(NumericTable& table, const TableOptions& options,
                             std::vector<std::string>& notes);

}  // namespace pairinv
