#include "io/results/assessment_results.h"

#include <fmt/format.h>
#include <algorithm>

#include "assessment/reasons.h"
#include "io/results/bonded_tables.h"
#include "io/results/summary.h"
#include "io/results/total_tables.h"

namespace pairinv {
namespace {

/// What a draw does to the terms that are no functions on the radii.
ResultTable scalar_changes(const ChannelGrid& grid, const std::string& name,
                           const Matrix& deviations) {
  return {"",
          suffixed("draw_changes", name),
          "",
          {{"core_diameter", "", grid.core_unit() * deviations.row(grid.core_index())},
           {"tail_amplitude", "", grid.amplitude_unit() * deviations.row(grid.amplitude_index())},
           {"v_short", "",
            grid.thermal_energy() * deviations.topRows(grid.nodes()).transpose().reshaped(),
            deviations.cols()}}};
}

void add_draws(Results& results, const Units& units, const Study& study,
               const Potentials& potentials, const Matrix& deviations) {
  const Channels& channels = study.settings.channels;
  for (const int c : study.grids.fitted()) {
    const ChannelGrid& grid = study.grids[c];
    const Matrix own = deviations(study.grids.range(c), every);
    Matrix draws = grid.thermal_energy() * (own.topRows(grid.nodes()) +
                                            grid.tail_shape() * own.row(grid.amplitude_index()));
    draws.colwise() += grid.radii().unaryExpr(channel_function(channels, potentials, c));
    const std::string name = suffixed("draws", channels.name(c));
    results.tables.push_back(
        {name + ".dat",
         name,
         fmt::format("r, and then v for each of {} draws from the posterior", draws.cols()),
         {argument_column(units, channels, c, grid.radii()),
          {"v", units.energy_label(), draws.transpose().reshaped(), draws.cols()}}});
    results.tables.push_back(scalar_changes(grid, channels.name(c), own));
  }
}

Summary feature_summary(const DrawFeatures& features, const std::string& channel) {
  Summary summary;
  for (const auto& [key, member] : {std::pair{std::string("well_depth"), &Features::well_depth},
                                    {"well_position", &Features::well_position},
                                    {"b2", &Features::second_virial}}) {
    if (std::isfinite(features.value.*member))
      summary += {{suffixed(key, channel), features.value.*member},
                  {suffixed(key + "_low", channel), features.low.*member},
                  {suffixed(key + "_high", channel), features.high.*member}};
  }
  return summary;
}

/// A state's tension is the largest between it and any other.
void add_disagreements(Results& results, const std::vector<StateDisagreement>& all) {
  if (all.empty()) return;
  std::vector<double> tensions(results.states.size());
  for (const StateDisagreement& one : all) {
    const auto [first, second] = one.experiments;
    for (const int e : one.experiments)
      tensions[e] = std::max(tensions[e], one.tension.deviations());
    if (!one.tension.is_significant()) continue;
    results.disagreements.push_back({{"first", results.states[first].name},
                                     {"second", results.states[second].name},
                                     {"tension", one.tension.deviations()},
                                     {"channel", results.channels.name(one.channel)},
                                     {"r", one.distance},
                                     {"energy", one.energy}});
  }
  results.summary.emplace_back("tension", std::ranges::max(tensions));
  for (std::size_t e = 0; e < tensions.size(); ++e)
    results.states[e].summary.emplace_back("tension", tensions[e]);
}

void add_calibration(Results& results, const Box& box, const std::vector<FlawEstimate>& estimates) {
  for (std::size_t j = 0; const Flaw& flaw : box.rows.flaws) {
    const FlawEstimate& estimate = estimates[j++];
    Summary& entry = results.calibration.emplace_back();
    if (!box.experiment.name.empty()) entry.emplace_back("state", box.experiment.name);
    if (const std::string table = flawed_table(box.experiment.channels, flaw); !table.empty())
      entry.emplace_back("table", table);
    entry += {{"flaw", std::string(flaw_name(flaw.kind))},
              {"value", estimate.value},
              {"error", estimate.error},
              {"probability", estimate.probability}};
  }
}

void add_reference_shares(Results& results, const Study& study, const ErrorBudget& budget) {
  for (const auto& [channel, reference] : study.settings.references) {
    const auto table = std::ranges::find(
        results.tables, suffixed("band", results.channels.name(channel)), &ResultTable::group);
    if (table != results.tables.end())
      table->columns.push_back(
          {"reference_share", "", study.grids.radii_part(budget.reference_share, channel)});
  }
}

}  // namespace

void add_assessment(Results& results, const Units& units, const Problem& problem,
                    const InversionState& state, const Assessment& found) {
  const Study& study = problem.study;
  const Record& result = state.result();
  add_draws(results, units, study, result.potentials, found.budget.deviations);
  for (const auto& [c, features] : found.features)
    results.summary += feature_summary(features, results.channels.name(c));
  results.summary +=
      cost_summary(study.settings, result.misfit.psi, found.share_without_thermodynamics);
  add_disagreements(results, found.comparisons);
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    add_calibration(results, problem.boxes[e], found.experiments[e].flaws);
    add_total_bands(results.states[e].tables, problem.boxes[e], found.experiments[e]);
  }
  add_reference_shares(results, study, found.budget);
  if (const std::optional<FittedCharge>& charge = found.charge)
    results.summary +=
        {{charge->name(), charge->value}, {fmt::format("{}_error", charge->name()), charge->error}};
  results.summary.emplace_back("widest_band", found.budget.band);
  for (const auto& [c, diameter] : found.diameters)
    results.summary +=
        {{suffixed("core_diameter", results.channels.name(c)), diameter.value},
         {suffixed("core_diameter_error", results.channels.name(c)), diameter.error}};
  results.verdict = found.doubts.verdict();
  results.verdict_reasons = verdict_reasons(problem, state, found, units);
}

}  // namespace pairinv
