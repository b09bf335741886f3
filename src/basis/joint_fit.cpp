#include "basis/joint_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "posterior/parameters.h"
#include "posterior/ties.h"

namespace pairinv {
namespace {

/// How far the first order holds: in kT for an amplitude, in scaled units for a shape.
constexpr double amplitude_reach = 3;
constexpr double shape_reach = 0.3;
/// Rounds over the channels, and steps of the ties, end once they gain less χ² than this.
constexpr double settled_gain = 0.3;
constexpr int most_rounds = 5;
constexpr int most_tie_steps = 6;
/// The parameters that follow a tie are refitted exactly, so their first order may reach further.
constexpr double following_reach = 10;
/// A step of the ties that loses is tried again, shorter by this factor.
constexpr double tie_backtracking = 0.3;

/// Changes x of one channel's profile along `columns`, at the cost |x|².
struct Freedom {
  int channel;
  Matrix columns;
};

Freedom parameter_freedom(const ChannelGrid& grid, const Potential& potential, int channel,
                          double reach = 1) {
  const Matrix columns = tangent(grid, potential);
  const std::vector<ParameterIndex> indices = free_parameters(potential);
  Vector units(columns.cols());
  for (Index j = 0; j < units.size(); ++j) {
    const Parameter& parameter = indices[j].in(potential);
    units[j] = amplitude_reach / std::max(visible_size(grid, columns.col(j)), std::sqrt(tiny));
    if (parameter.kind != Kind::amplitude) units[j] = std::min(units[j], shape_reach);
    if (parameter.value <= parameter.lower || parameter.value >= parameter.upper) units[j] = 0;
  }
  return {channel, reach * columns * units.asDiagonal()};
}

/// χ² along `columns`, which are changes of the profile `at`, at its minimum over the freedoms:
/// Schur's complement. The result's centre is zero.
Quadratic marginalised(const PotentialGrid& grids, const Quadratic& chi2, const Vector& at,
                       const SparseMatrix& columns, const std::vector<Freedom>& freedoms) {
  const Vector slope = chi2.slope + chi2.curvature * (at - chi2.centre);
  Matrix coupling(grids.size(), 0);
  for (const Freedom& freedom : freedoms)
    coupling = beside(coupling, product(Matrix(chi2.curvature(every, grids.range(freedom.channel))),
                                        freedom.columns));
  Matrix normal(coupling.cols(), coupling.cols());
  Vector gradient(coupling.cols());
  Index first = 0;
  for (const Freedom& freedom : freedoms) {
    const Index width = freedom.columns.cols();
    const auto theirs = grids.range(freedom.channel);
    normal.middleRows(first, width) =
        product(Matrix(freedom.columns.transpose()), coupling(theirs, every));
    gradient.segment(first, width) = freedom.columns.transpose() * slope(theirs);
    first += width;
  }
  normal.diagonal().array() += 1;
  const SparseMatrix rows = columns.transpose();
  const Matrix shared = product(rows, coupling);
  const Matrix adjustment = solve_symmetric(normal, shared.transpose());
  return {product(rows, product(rows, chi2.curvature).transpose()) - product(shared, adjustment),
          rows * slope - adjustment.transpose() * gradient, Vector::Zero(columns.cols())};
}

/// The same as a function of one channel's profile.
Quadratic marginal_of(const PotentialGrid& grids, const Quadratic& chi2, const Vector& at,
                      int channel, const std::vector<Freedom>& freedoms) {
  Matrix own = Matrix::Zero(grids.size(), grids[channel].size());
  own(grids.range(channel), every).setIdentity();
  Quadratic marginal = marginalised(grids, chi2, at, own.sparseView(), freedoms);
  marginal.centre = at(grids.range(channel));
  return marginal;
}

double cost_of(const PotentialGrid& grids, const Quadratic& chi2, const Potentials& potentials) {
  double cost = chi2(grids.of(potentials));
  for (const int c : grids.fitted()) cost += weak_prior_cost(grids[c], potentials[c]);
  return cost;
}

/// Fits one channel after another, with the ties held. Each sees those before it as they now are,
/// and those after it as free to adjust to first order, so one round is exact where the parameters
/// are linear, or where no channel comes after.
Potentials fit_in_turn(const PotentialGrid& grids, const Quadratic& chi2, Potentials fit) {
  std::vector<int> open = grids.fitted();
  std::erase_if(open, [&](int c) { return fit[c].free_parameters() == 0; });
  Potentials best;
  double best_cost = infinity;
  const int rounds = open.size() > 1 ? most_rounds : 1;
  for (int round = 0; round < rounds; ++round) {
    for (auto channel = open.begin(); channel != open.end(); ++channel) {
      std::vector<Freedom> later;
      // The last round holds every other channel, so it cannot lose.
      for (auto other = channel + 1; other != open.end() && round + 1 < rounds; ++other)
        later.push_back(parameter_freedom(grids[*other], fit[*other], *other));
      const Goal goal = marginal_of(grids, chi2, grids.of(fit), *channel, later).goal();
      fit[*channel] = fit_curve(grids[*channel], goal, fit[*channel]).potential;
    }
    if (rounds == 1) return fit;
    const double cost = cost_of(grids, chi2, fit);
    const double gain = best_cost - cost;
    if (gain > 0 || round <= 1) std::tie(best, best_cost) = std::tie(fit, cost);
    if (std::abs(gain) < settled_gain) break;
    if (gain < 0 && round + 2 < rounds) round = rounds - 2;
    fit = best;
  }
  return best;
}

/// The Gauss-Newton step of the ties, with every other parameter following.
Vector tie_step(const PotentialGrid& grids, const Quadratic& chi2, const Potentials& fit) {
  std::vector<Freedom> freedoms;
  for (const int c : grids.fitted())
    freedoms.push_back(parameter_freedom(grids[c], fit[c], c, following_reach));
  const Quadratic marginal =
      marginalised(grids, chi2, grids.of(fit), tied_tangent(grids, fit).sparseView(), freedoms);
  Vector step = -solve_symmetric(marginal.curvature, marginal.slope);
  const std::vector<std::string> labels = tie_labels(fit);
  for (Index j = 0; j < step.size(); ++j) {
    if (tied_parameter(fit, labels[j]).kind != Kind::amplitude)
      step *= std::min(shape_reach / std::max(std::abs(step[j]), tiny), 1.0);
  }
  return step;
}

}  // namespace

Quadratic held_quadratic(const PotentialGrid& grids, const Quadratic& chi2, const Vector& at,
                         int channel) {
  return marginal_of(grids, chi2, at, channel, {});
}

Potentials fit_channels(const PotentialGrid& grids, const Quadratic& chi2, Potentials start) {
  Potentials fit = fit_in_turn(grids, chi2, std::move(start));
  double share = 1;
  for (int i = 0; i < most_tie_steps && !tie_labels(fit).empty(); ++i) {
    Potentials next =
        fit_in_turn(grids, chi2, with_ties_moved(grids, fit, share * tie_step(grids, chi2, fit)));
    const double gain = cost_of(grids, chi2, fit) - cost_of(grids, chi2, next);
    if (gain > 0) fit = std::move(next);
    if (std::abs(gain) < settled_gain) break;
    share = gain > 0 ? 1 : tie_backtracking * share;
  }
  return fit;
}

}  // namespace pairinv
