#include "study/box.h"

#include <algorithm>

#include "data/sets/data_sets.h"
#include "liquid/linear_response.h"
#include "study/state_flaws.h"

namespace pairinv {
namespace {

/// The shortest run has so many moves, about a second, and enough samples for its blocks.
constexpr long fewest_moves = 2'000'000;
constexpr long fewest_samples = 64;
/// An evaluation of all states takes at most these CPU seconds, and more beyond so many chains,
/// which then wait no longer for it.
constexpr double longest_evaluation_seconds = 120;
constexpr double chains_of_a_workstation = 8;
/// Narrowing the band by the resolution is worth these CPU seconds, and more in the same way.
constexpr double worthwhile_seconds = 11;
/// A CPU budget is checked between evaluations, so none may take more than this share of it.
constexpr double largest_budget_share = 0.2;
/// The cells of all channels, of which theory solves a dense system.
constexpr Index quick_unknowns = 3000;
/// Fewer rows cannot fix a potential and its errors.
constexpr Index fewest_rows = 8;

Comparison compare_in_box(const Study& study, const Experiment& experiment, int particles) {
  StatePoint state = experiment.state;
  state.particles = particles;
  const ObjectiveSettings& objective = study.settings.objective;
  const ReferenceStructure& reference = experiment.reference;
  return make_comparison(reference.targets(), state,
                         {reference.length(), reference.deficits, study.grids.largest_cutoff(),
                          std::min(objective.largest_wavenumber / objective.length(state),
                                   2 * default_largest_wavenumber(state)),
                          experiment.channels, experiment.totals, experiment.distributions});
}

/// By row of the plan. A link responds as if it were alone: δp = -p (δβv - ⟨δβv⟩).
Matrix bonded_response(const Box& box) {
  const PotentialGrid& grids = box.study.grids;
  const MeasurementPlan& plan = box.comparison.plan;
  Matrix response = Matrix::Zero(plan.rows(), grids.size());
  for (const auto& [c, view] : box.views) {
    if (!view.is_bonded()) continue;
    const Distribution& own = view.distribution();
    Matrix changes = box.beta() * grids[c].onto(own.axis.centres());
    changes.rowwise() -= Eigen::RowVectorXd(own.level.transpose() * changes / own.level.sum());
    response(Eigen::seqN(plan.bonded_row(view.channel - plan.channels.size()), own.axis.bins),
             grids.range(c)) = -(own.level.asDiagonal() * changes);
  }
  return response;
}

}  // namespace

Box::Box(const Study& whole, const Experiment& one, int particles)
    : study(whole),
      experiment(one),
      views(study.views_in(experiment)),
      comparison(compare_in_box(study, experiment, particles)),
      rows(gather_data_sets(comparison, experiment.reference.targets(), experiment.thermodynamics)),
      objective(comparison, study.settings.objective),
      visibility(visibility_in(study.grids, views)) {
  if (rows.size() < fewest_rows) {
    throw InputError("target",
                     "the target has almost no data within a box of side {:.4g}; check the density "
                     "and the length unit",
                     comparison.state.box_length());
  }
  std::ranges::move(state_flaws(*this), std::back_inserter(rows.flaws));
}

const Matrix& Box::theory_jacobian() const {
  if (theory_jacobian_) return *theory_jacobian_;
  theory_jacobian_ = hnc_jacobian(experiment.reference, comparison, rows,
                                  changes_on_cells(study.grids, views, experiment.reference));
  if (!experiment.distributions.empty())
    *theory_jacobian_ += product(rows.map, bonded_response(*this));
  return *theory_jacobian_;
}

bool Box::has_quick_theory() const { return experiment.reference.g2.size() <= quick_unknowns; }

SimulationTask Box::task(const Potentials& potentials) const {
  SimulationTask task;
  task.state = comparison.state;
  task.plan = comparison.plan;
  task.potentials = experiment.own(potentials);
  task.ewald_accuracy = study.settings.ewald_accuracy;
  return task;
}

long Box::shortest_run(const Potentials& potentials) const {
  const long sweeps = std::max(fewest_moves / comparison.state.particles,
                               fewest_samples * cost(potentials).sample_interval());
  const long most = study.settings.budget.max_sweeps;
  return most > 0 ? std::min(sweeps, most) : sweeps;
}

long Box::longest_run(const Potentials& potentials, int chains) const {
  const Budget& budget = study.settings.budget;
  if (budget.max_sweeps > 0) return budget.max_sweeps;
  double seconds = longest_evaluation_seconds * std::max(chains / chains_of_a_workstation, 1.0);
  if (budget.max_cpu_seconds > 0)
    seconds = std::min(seconds, largest_budget_share * budget.max_cpu_seconds);
  seconds /= static_cast<double>(study.experiments.size());
  return std::max(static_cast<long>(seconds / cost(potentials).sampled_sweep()),
                  2 * shortest_run(potentials));
}

double Box::worthwhile_run(const Potentials& potentials, int chains) const {
  // A user who allows longer runs wants them.
  return std::max(worthwhile_seconds * std::max(chains / chains_of_a_workstation, 1.0) /
                      cost(potentials).sampled_sweep(),
                  worthwhile_seconds / longest_evaluation_seconds *
                      static_cast<double>(study.settings.budget.max_sweeps));
}

double Box::structure_change(const Vector& change) const {
  double largest = 0;
  for (const RowGroup& group : rows.groups) {
    if (group.kind != DataKind::structure_factor) continue;
    const auto own = Eigen::seqN(group.begin, group.size);
    largest = std::max(largest, change(own).cwiseQuotient(rows.level(own)).cwiseAbs().maxCoeff());
  }
  return largest;
}

double Box::extent(const Matrix& jacobian, const Vector& change) const {
  return std::max(change.cwiseProduct(visibility).cwiseAbs().maxCoeff(),
                  structure_change(jacobian * change));
}

Eigen::Array<bool, Eigen::Dynamic, 1> Box::has_pairs() const {
  constexpr double common_visibility = 0.45;
  return visibility.array() > common_visibility * beta();
}

}  // namespace pairinv
