// What goes into an output folder, as the public Result.

#pragma once

#include "io/results/results.h"
#include "pairinv/result.h"

namespace pairinv {

Result typed_result(const Results& results, Status status);

Iteration typed_iteration(const Channels& channels, const History& history, std::size_t number);

}  // namespace pairinv
