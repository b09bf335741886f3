#pragma once

#include "io/tables/target_table.h"

namespace pairinv {

/// The conventions of the program that wrote a table.
struct TableSource {
  std::string name = "table";
  std::vector<int> columns;
  std::optional<Quantity> quantity;
  std::string length_unit;
  std::optional<bool> averaged;
  bool cross_section = false;  ///< Gudrun: left bin edges, and values that need b²
  bool rounded_grid = false;   ///< gmx prints r with three decimals
};

/// Recognises the source from the content. Leaves in `table` one row a point: a LAMMPS file's
/// blocks are merged, and VOTCA's undefined rows are dropped.
TableSource recognise_source(NumericTable& table, const TableOptions& options,
                             std::vector<std::string>& notes);

/// The names in a header line, in lower case and without their units.
std::vector<std::string> column_names(const std::string& line);
bool names_an_error(const std::string& name);

}  // namespace pairinv
