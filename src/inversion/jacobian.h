#pragma once

#include "inversion/local_model.h"

namespace pairinv {

/// The response, corrected by ± simulations along each direction that the parameters can take.
Matrix measure_by_differences(const Problem& problem, const InversionState& state,
                              const LocalModel& model, const Potential& basis,
                              Simulator& simulator);

/// For each direction, the change of βU as a linear function of a measured column.
Matrix energy_probes(const Problem& problem, const Matrix& directions);

/// The response, corrected by the covariances that the accepted trial gathered for those probes.
Matrix measure_by_fluctuations(const Problem& problem, const InversionState& state,
                               const LocalModel& model, const Matrix& directions);

/// What the simulations taught about the response in one box, added to the theory of another.
Matrix transfer_response(const Problem& from, const Matrix& response, const Problem& to);

}  // namespace pairinv
