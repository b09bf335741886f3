// The band of the reported potential, and what it comes from:
//
//     band² = Var[v] + (posterior mean - reported)².

#pragma once

#include <optional>
#include <vector>

#include "inversion/linear/uncertainty.h"

namespace pairinv {

enum class ErrorSource { simulation, target, flaws, shape, step };

/// A datum that the input lacks, and the widest band that it would leave.
struct UsefulDatum {
  std::size_t experiment = 0;
  Observable observable = Observable::pressure;
  double band = 0;
};

/// The error of a reported potential, in units of the lowest kT. What it lacks of the posterior
/// mean counts as an error of either sign, so the draws scatter about it.
struct ErrorBudget {
  Matrix covariance{};  ///< of the profile
  Matrix deviations{};  ///< of the draws from the profile, a column each
  Vector bands{};       ///< the standard error at the radii
  /// The band where it is widest among the radii that have pairs.
  double band = 0;
  int channel = 0;
  double distance = 0;
  ErrorSource limit = ErrorSource::target;  ///< the largest share of the variance there
  double limit_share = 0;
  std::optional<UsefulDatum> datum{};  ///< the one that would narrow it most
  Vector reference_share{};  ///< at each radius: how far v rests on the reference, from 0 to 1
};

/// `model` is that of the last simulation of a finished inversion.
ErrorBudget error_budget(const Problem& problem, const LocalModel& model,
                         const Potentials& reported);

/// Of the misfit of the structure above its noise, the share that a fit without the thermodynamic
/// data would leave, by the linear model.
double misfit_share_without_thermodynamics(const LocalModel& model);

}  // namespace pairinv
