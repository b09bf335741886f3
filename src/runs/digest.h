// The fingerprint of a task, by which a journal knows it.

#pragma once

#include <cstdint>

#include "sampling/task.h"

namespace pairinv {

/// Tells tasks apart by their content; never 0. The start's positions do not count, because a
/// journal drops those that it no longer needs. Nor do the last digits of numbers, which vary by
/// compiler.
std::uint64_t digest_of(SimulationTask& task);

}  // namespace pairinv
