// Recognises the program that wrote a table.

#pragma once

#include "data/comparison/total_scattering.h"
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
  std::optional<Normalisation> normalisation{};  ///< of its patterns
};

/// A table whose source has been recognised from its content. Only rows that are points of a
/// function are left, and each is labelled with its pair if the source names that.
struct SourceTable : NumericTable {
  SourceTable(NumericTable numbers);

  /// The source, with the columns that the options choose. Throws InputError if it needs a choice
  /// that they do not make.
  [[nodiscard]] TableSource source_for(const TableOptions& options) const;

  std::vector<std::string> notes;  ///< on what was left out
  TableSource source;
};

}  // namespace pairinv
