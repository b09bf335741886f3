// Files that hold one function several times, as for each stretch of a simulation.

#pragma once

#include "io/tables/samples.h"
#include "io/tables/table_options.h"

namespace pairinv {

/// Cuts the rows where their arguments begin again, or their label changes.
std::vector<Samples> split_blocks(Samples samples);

/// One table from blocks of the same function: their mean, with errors if there are enough. Unless
/// the options choose blocks, outlying ones are left out, and of running averages the last is
/// taken. Blocks that are not known to be `in_time` must agree within their noise.
Samples merge_blocks(const NumericTable& table, std::vector<Samples> blocks,
                     const TableOptions& options, bool in_time, std::vector<std::string>& notes);

}  // namespace pairinv
