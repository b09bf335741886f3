// One text table, which is also one group of result.h5.

#pragma once

#include <string>
#include "core/linear_algebra.h"

namespace pairinv {

struct Column {
  std::string name;
  std::string unit;
  Vector values;
  Index width = 1;  ///< if it stands for several columns, their values go row by row
};

struct ResultTable {
  std::string file;
  std::string group;
  std::string comment;
  std::vector<Column> columns;
};

}  // namespace pairinv
