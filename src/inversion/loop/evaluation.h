// The simulation of a candidate: what is asked for, and what is made of the answer.

#pragma once

#include <vector>

#include "inversion/optimizers/optimizer.h"

namespace pairinv {

/// A result is a plain formula wherever its terms make a wall by themselves.
Potentials without_needless_walls(const Study& study, Potentials potentials);

/// What must be simulated to evaluate the candidate, by experiment.
std::vector<ChainsRequest> candidate_requests(const Problem& problem, const InversionState& state);

/// The candidate's record. It is accepted unless a system left the fluid.
Record make_record(const Problem& problem, const InversionState& state,
                   const std::vector<Ensemble>& ensembles);

/// That record with its judgement. The optimiser judges a step that stayed fluid.
Record judged(Record record, const PotentialGrid& grids, const InversionState& state,
              const std::vector<Ensemble>& ensembles, Optimizer& optimizer);

}  // namespace pairinv
