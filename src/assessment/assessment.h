// What can only be said of a finished inversion: its band and its draws, the flaws of its data,
// which states disagree, and the verdict. All of it is read from one last posterior.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "assessment/disagreements.h"
#include "assessment/draw_features.h"
#include "assessment/error_budget.h"
#include "assessment/verdict.h"

namespace pairinv {

struct Estimate {
  double value = 0;
  double error = 0;
};

/// The factor on the given charges, or else the permittivity.
struct FittedCharge : Estimate {
  bool is_permittivity = false;
  bool is_at_bound = false;

  [[nodiscard]] const char* name() const {
    return is_permittivity ? "permittivity" : "charge_scale";
  }
};

struct ExperimentAssessment {
  std::vector<FlawEstimate> flaws;  ///< in the order of those of its rows
  Vector explained_by_flaws;        ///< the part of its residuals
  Vector partial_bands;             ///< by row of the plan, if it has totals
};

struct Assessment {
  ErrorBudget budget;
  Potentials formulas;  ///< the best short ones
  /// Of the misfit, the share that a fit without the thermodynamic data would leave.
  double share_without_thermodynamics = 1;
  std::vector<ExperimentAssessment> experiments{};
  std::vector<StateDisagreement> comparisons{};  ///< of every two states
  std::map<int, DrawFeatures> features{};        ///< by channel; none with anisotropy
  std::map<int, Estimate> diameters{};           ///< by channel, of the cores that were fitted
  std::optional<FittedCharge> charge{};
  Doubts doubts{};
};

Assessment assess(const Problem& problem, const InversionState& state);

/// The standard error of v in a channel at any distance. `band` is at the radii, and may be empty.
RadialFunction band_function(const Study& study, const Vector& band, Potentials potentials,
                             int channel);

}  // namespace pairinv
