#include "fit/joint_fit.h"

#include "fit/parameters.h"

namespace pairinv {
namespace {

/// Changes x of one channel's profile along `columns`, at the cost |root x + offset|².
struct Freedom {
  int channel;
  Matrix columns;
  Matrix root;
  Vector offset;
};

Freedom parameter_freedom(const ChannelGrid& grid, const Potential& potential,
                          const SplinePrior& prior, int channel) {
  // How far the first order holds: in kT for an amplitude, in scaled units for a shape.
  constexpr double amplitude_reach = 3;
  constexpr double shape_reach = 0.3;
  Matrix columns = tangent(grid, potential);
  const std::vector<ParameterIndex> indices = free_parameters(potential);
  Vector units(columns.cols());
  Vector values(columns.cols());
  for (Index j = 0; j < units.size(); ++j) {
    const Parameter& parameter = indices[j].in(potential);
    values[j] = parameter.value;
    units[j] = amplitude_reach / std::max(visible_size(grid, columns.col(j)), 1e-140);
    if (parameter.kind != Kind::amplitude) units[j] = std::min(units[j], shape_reach);
    if (parameter.value <= parameter.lower || parameter.value >= parameter.upper) units[j] = 0;
  }
  Matrix smoothness = Matrix::Zero(prior.root.rows(), units.size());
  if (prior.root.size() > 0) smoothness(Eigen::all, spline_columns(potential)) = prior.root;
  return {channel, columns * units.asDiagonal(),
          stack(Matrix::Identity(units.size(), units.size()), smoothness * units.asDiagonal()),
          stack(Vector::Zero(units.size()), smoothness * values)};
}

Freedom bending_freedom(const ChannelGrid& grid, double cutoff, int channel) {
  constexpr double bend = 0.02;  // kT a coefficient
  const Potential spline{{make_spline(spline_knots(grid, grid.inner_radius(), cutoff))}, cutoff};
  const Matrix columns = bend * grid.thermal_energy() * tangent(grid, spline);
  return {channel, columns, Matrix::Identity(columns.cols(), columns.cols()),
          Vector::Zero(columns.cols())};
}

/// χ² as a function of one channel, at its minimum over the freedoms: Schur's complement.
Goal marginal_goal(const PotentialGrid& grids, const Quadratic& chi2, const Vector& at, int channel,
                   const std::vector<Freedom>& freedoms) {
  const auto own = grids.range(channel);
  const Vector slope = chi2.slope + chi2.curvature * (at - chi2.centre);
  Index count = 0;
  for (const Freedom& freedom : freedoms) count += freedom.columns.cols();

  Matrix coupling(grids.size(), count);
  Index first = 0;
  for (const Freedom& freedom : freedoms) {
    coupling.middleCols(first, freedom.columns.cols()) =
        product(Matrix(chi2.curvature(Eigen::all, grids.range(freedom.channel))), freedom.columns);
    first += freedom.columns.cols();
  }
  Matrix normal(count, count);
  Vector gradient(count);
  first = 0;
  for (const Freedom& freedom : freedoms) {
    const Index width = freedom.columns.cols();
    const auto theirs = grids.range(freedom.channel);
    normal.middleRows(first, width) =
        product(Matrix(freedom.columns.transpose()), coupling(theirs, Eigen::all));
    normal.block(first, first, width, width) += freedom.root.transpose() * freedom.root;
    gradient.segment(first, width) =
        freedom.columns.transpose() * slope(theirs) + freedom.root.transpose() * freedom.offset;
    first += width;
  }
  const Matrix shared = coupling(own, Eigen::all);
  const Matrix relief = solve_symmetric(normal, shared.transpose());
  return Quadratic{chi2.curvature(own, own) - product(shared, relief),
                   slope(own) - relief.transpose() * gradient, at(own)}
      .goal();
}

}  // namespace

Goal held_goal(const PotentialGrid& grids, const Quadratic& chi2, const Vector& at, int channel) {
  return marginal_goal(grids, chi2, at, channel, {});
}

Goal search_goal(const PotentialGrid& grids, const Quadratic& chi2, const Potentials& potentials,
                 const std::vector<bool>& open, int channel) {
  if (grids.fitted().size() == 1) return chi2.goal();
  std::vector<Freedom> freedoms;
  for (const int c : grids.fitted()) {
    if (c == channel) continue;
    freedoms.push_back(parameter_freedom(grids[c], potentials[c], {}, c));
    if (open[c] && potentials[c].find(Form::spline) == nullptr)
      freedoms.push_back(bending_freedom(grids[c], potentials[c].cutoff, c));
  }
  return marginal_goal(grids, chi2, grids.of(potentials), channel, freedoms);
}

double cost_of(const PotentialGrid& grids, const Quadratic& chi2, const Potentials& potentials,
               const JointFit& like) {
  double cost = chi2(grids.of(potentials));
  for (const int c : grids.fitted())
    cost +=
        cost_of(grids[c], {Matrix(0, grids[c].size()), {}}, potentials[c], {{}, like.priors[c]});
  return cost;
}

JointFit fit_channels(const PotentialGrid& grids, const Quadratic& chi2, Potentials start,
                      int evaluations) {
  JointFit fit{std::move(start), {}};
  fit.priors.resize(fit.potentials.size());
  std::vector<int> open = grids.fitted();
  std::erase_if(open, [&](int c) { return fit.potentials[c].free_parameters() == 0; });

  JointFit best;
  constexpr int most_rounds = 5;
  for (int round = 0; round < (open.size() > 1 ? most_rounds : 1); ++round) {
    for (auto channel = open.begin(); channel != open.end(); ++channel) {
      std::vector<Freedom> later;
      // The last round holds every other channel, so it cannot lose.
      for (auto other = channel + 1; other != open.end() && round + 1 < most_rounds; ++other)
        later.push_back(
            parameter_freedom(grids[*other], fit.potentials[*other], fit.priors[*other], *other));
      const Goal goal = grids.fitted().size() == 1
                            ? chi2.goal()
                            : marginal_goal(grids, chi2, grids.of(fit.potentials), *channel, later);
      Fit part = fit_curve(grids[*channel], goal, fit.potentials[*channel], evaluations);
      fit.potentials[*channel] = std::move(part.potential);
      fit.priors[*channel] = std::move(part.prior);
    }
    fit.cost = cost_of(grids, chi2, fit.potentials, fit);
    const double gain =
        round == 0 ? infinity : cost_of(grids, chi2, best.potentials, fit) - fit.cost;
    if (gain > 0 || round == 1) best = fit;
    if (std::abs(gain) < 0.3) break;
    if (gain < 0 && round + 2 < most_rounds) round = most_rounds - 2;
    fit = best;
  }
  return best;
}

}  // namespace pairinv
