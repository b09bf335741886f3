#pragma once

#include <optional>
#include <vector>

#include "inversion/linear/uncertainty.h"

namespace pairinv {

/// A datum that the input lacks, and the widest band that it would leave.
struct UsefulDatum {
  std::size_t experiment = 0;
  Observable observable = Observable::pressure;
  double band = 0;
};

/// The band where it is widest among the radii that have pairs, in units of the lowest kT.
struct ErrorBudget {
  double band = 0;
  int channel = 0;
  double distance = 0;
  ErrorSource limit = ErrorSource::target;  ///< the largest share of the variance there
  double limit_share = 0;
  std::optional<UsefulDatum> datum{};  ///< the one that would narrow it most
  Matrix root{};                       ///< R Rᵀ is the covariance of the profile
  Vector profile_errors{};             ///< of every coordinate of the grid
  Vector reference_share{};  ///< at each radius: how far v rests on the reference, from 0 to 1
};

/// Of a finished inversion. `model` is that of its last simulation.
ErrorBudget error_budget(const Problem& problem, const InversionState& state,
                         const LocalModel& model);

}  // namespace pairinv
