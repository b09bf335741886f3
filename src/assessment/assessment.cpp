#include "assessment/assessment.h"

#include <algorithm>

#include "inversion/optimizers/run_length.h"
#include "inversion/optimizers/step.h"
#include "liquid/linear_response.h"

namespace pairinv {
namespace {

/// By row of the plan, through theory's Jacobian: the measured one knows only the rows of the data.
Vector partial_bands(const Box& box, const Matrix& covariance) {
  const MeasurementPlan& plan = box.comparison.plan;
  DataSet all;
  for (int row = 0; row < plan.energy_row(); ++row)
    all.rows.push_back({.map = entry_map(plan.rows(), row)});
  const ReferenceStructure& reference = box.experiment.reference;
  const Matrix jacobian = hnc_jacobian(reference, box.comparison, Residuals({all}, plan.rows()),
                                       changes_on_cells(box.study.grids, box.views, reference));
  return product(jacobian, covariance)
      .cwiseProduct(jacobian)
      .rowwise()
      .sum()
      .cwiseMax(0)
      .cwiseSqrt();
}

ExperimentAssessment assess_experiment(const Box& box, const LocalModel& model, std::size_t e,
                                       const Matrix& covariance) {
  ExperimentAssessment found{{}, model.explained_by_flaws(e), {}};
  for (std::size_t j = 0; j < box.rows.flaws.size(); ++j)
    found.flaws.push_back(model.flaw_estimate(e, j));
  if (!box.experiment.totals.empty()) found.partial_bands = partial_bands(box, covariance);
  return found;
}

/// Of one coordinate of a channel's profile.
double error_of(const Study& study, const ErrorBudget& budget, int channel, Index coordinate) {
  return std::sqrt(budget.covariance.diagonal()[study.grids.range(channel)[coordinate]]);
}

/// A diameter that was held has no error to report.
std::map<int, Estimate> fitted_diameters(const Study& study, const Potentials& potentials,
                                         const ErrorBudget& budget) {
  std::map<int, Estimate> diameters;
  for (const int c : study.grids.fitted()) {
    const Term* core = potentials[c].find(Form::hard_core);
    if (core == nullptr || (*core)["sigma"].fixed) continue;
    const ChannelGrid& grid = study.grids[c];
    diameters[c] = {(*core)["sigma"].value,
                    grid.core_unit() * error_of(study, budget, c, grid.core_index())};
  }
  return diameters;
}

std::optional<FittedCharge> fitted_charge(const Study& study, const Potentials& potentials,
                                          const ErrorBudget& budget) {
  const Settings& settings = study.settings;
  const Charges& charges = settings.charges;
  if (!charges.is_fitted) return std::nullopt;
  int c = 0;
  while (charges.product(settings.channels, c) == 0) ++c;
  const Term& term = *potentials[c].find(Form::long_range);
  const Parameter& epsilon = term["epsilon"];
  const ChannelGrid& grid = study.grids[c];
  const double relative = error_of(study, budget, c, grid.amplitude_index()) *
                          grid.amplitude_unit() / std::abs(potentials[c].tail_amplitude());
  const double ratio = epsilon.value / charges.amplitude;
  const double value =
      settings.fits_permittivity ? settings.permittivity / ratio : std::sqrt(ratio);
  const double error = value * relative / (settings.fits_permittivity ? 1 : 2);
  return FittedCharge{{value, error},
                      settings.fits_permittivity,
                      epsilon.value <= epsilon.lower || epsilon.value >= epsilon.upper};
}

Doubts doubts_about(const Problem& problem, const InversionState& state, const Assessment& found) {
  const bool disagree = std::ranges::any_of(
      found.comparisons, [](const StateDisagreement& one) { return one.tension.is_significant(); });
  Doubts doubts = find_doubts(state.result(), state.verdict, found.budget.band, disagree);
  doubts.left_the_fluid = state.has_retreated();
  for (std::size_t e = 0; e < problem.boxes.size(); ++e)
    doubts.is_glassy =
        doubts.is_glassy || run_facts(problem, state, state.chains, e).is_too_short();
  doubts.has_warning = !problem.study.warnings().empty();
  return doubts;
}

}  // namespace

Assessment assess(const Problem& problem, const InversionState& state) {
  const Study& study = problem.study;
  const Potentials& potentials = state.result().potentials;
  const LocalModel model(problem, state, Reader::band);
  Assessment found{error_budget(problem, model, potentials),
                   short_formulas(problem, model, potentials),
                   misfit_share_without_thermodynamics(model)};
  for (std::size_t e = 0; e < problem.boxes.size(); ++e)
    found.experiments.push_back(
        assess_experiment(problem.boxes[e], model, e, found.budget.covariance));
  found.comparisons = compare_states(problem, state);
  for (const int c : study.grids.fitted()) {
    if (!study.settings.channels.is_anisotropic() && !study.grids[c].is_bonded())
      found.features[c] =
          features_of_draws(study.grids[c], study.settings.dimension(), potentials[c],
                            found.budget.deviations(study.grids.range(c), every));
  }
  found.diameters = fitted_diameters(study, potentials, found.budget);
  found.charge = fitted_charge(study, potentials, found.budget);
  found.doubts = doubts_about(problem, state, found);
  return found;
}

RadialFunction band_function(const Study& study, const Vector& band, Potentials potentials,
                             int channel) {
  if (band.size() == 0) return [](double) { return unset; };
  if (!study.grids.is_fitted(channel)) return [](double) { return 0.0; };
  const ChannelGrid& grid = study.grids[channel];
  if (grid.is_bonded()) {
    // Beyond the data, v is as uncertain as it rises there.
    return [radii = to_std(grid.radii()), is_periodic = grid.is_periodic(),
            band = to_std(study.grids.radii_part(band, channel) * grid.thermal_energy()),
            energy = channel_function(study.settings.channels, potentials, channel)](double x) {
      const double known = is_periodic ? x : std::clamp(x, radii.front(), radii.back());
      return std::hypot(interpolate_linearly(radii, band, x), energy(x) - energy(known));
    };
  }
  // Stated charges are known inside the wall too.
  if (!study.settings.charges.empty())
    std::erase_if(potentials[channel].terms,
                  [](const Term& term) { return term.form == Form::long_range; });
  return [radii = to_std(grid.radii()),
          band = to_std(study.grids.radii_part(band, channel) * grid.thermal_energy()),
          energy = channel_function(study.settings.channels, potentials, channel),
          thermal = grid.thermal_energy()](double r) {
    // Inside the first radius no data speak: the wall is as uncertain as it is high.
    const double rise =
        r < radii.front() && std::isfinite(energy(r)) ? energy(r) - energy(radii.front()) : 0;
    return std::hypot(interpolate_linearly(radii, band, r),
                      energy(radii.front()) > 3 * thermal ? rise : 0);
  };
}

}  // namespace pairinv
