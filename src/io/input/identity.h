// What makes two jobs the same run.

#pragma once

#include <map>
#include <string>

#include "io/input/input.h"

namespace pairinv {

/// What makes two jobs the same run: every key but the budgets and the paths, and the data of every
/// file.
using Identity = std::map<std::string, std::string>;

/// As a checkpoint of this format version records it.
Identity identity_of(const CheckedInput& input, long version);

}  // namespace pairinv
