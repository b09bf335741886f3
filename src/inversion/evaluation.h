#pragma once

#include <vector>

#include "inversion/state.h"

namespace pairinv {

/// What must be simulated to evaluate the candidate, by experiment.
std::vector<ChainsRequest> candidate_requests(const Problem& problem, const InversionState& state);

/// The candidate's record. It has a remark if a system left the fluid.
Record make_record(const Problem& problem, const InversionState& state,
                   const std::vector<Ensemble>& ensembles);

}  // namespace pairinv
