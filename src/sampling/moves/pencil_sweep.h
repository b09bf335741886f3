// Shares the trials of a sweep among threads.

#pragma once

#include <functional>
#include <span>

#include "sampling/moves/move.h"
#include "sampling/moves/pencils.h"

namespace pairinv {

/// `own` has the random stream, the counts and the energy of this domain alone. The members ascend.
using DomainVisitor =
    std::function<void(const MoveContext& own, std::size_t domain, std::span<const int> members)>;

/// Visits the domains of each colour at once, with the particles first, first + stride, and so on.
void sweep_domains(const MoveContext& context, const Pencils& pencils, int first, int stride,
                   const DomainVisitor& visit);

}  // namespace pairinv
