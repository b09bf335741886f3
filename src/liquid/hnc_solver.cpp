#include "liquid/hnc_solver.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pairinv {
namespace {

// Lengths are in structure lengths.
/// Cells resolve a wall up to the second shell. They then widen, and end where c has died out.
constexpr double inner_cell = 0.035;
constexpr double inner_reach = 1.8;
constexpr double outer_cell = 0.1;
constexpr double direct_reach = 4.5;
/// Newton's method costs the cube of the unknowns, so more pairs than this get wider cells.
constexpr double affordable_pairs = 3;
/// The wavenumbers reach the seventh peak of S, and resolve the first.
constexpr double solver_wavenumbers = 45;
constexpr double solver_oversampling = 4;
/// The tables of the result.
constexpr double table_step = 0.02;
constexpr int table_points = 600;
/// The share by which HNC misses the g₂ of a liquid.
constexpr double closure_error = 0.05;

/// In kT. A higher wall changes nothing, and would slow the way from the ideal gas.
constexpr double highest_energy = 300;
/// Beyond this exponent, e^x goes on as its tangent, which keeps a wild step finite.
constexpr double largest_boltzmann_exponent = 4;
/// The rms residual of a solution.
constexpr double solved_residual = 1e-7;
/// An old inverse serves while each step leaves less than this share of the residual.
constexpr double useful_contraction = 0.6;
constexpr int most_inverses = 6;
constexpr int most_backtracks = 5;
constexpr int most_chord_steps = 60;
/// Shares of the way: the first from the ideal gas, where a wall is then 0.3 kT high, and the least
/// of what has been covered.
constexpr double first_stride = 1e-3;
constexpr double least_stride = 0.02;

std::vector<double> solver_edges(const Channels& channels, double length) {
  const double widening = std::sqrt(std::max(channels.pairs() / affordable_pairs, 1.0));
  std::vector<double> edges{0};
  while (edges.back() < direct_reach * length)
    edges.push_back(edges.back() +
                    widening * length *
                        (edges.back() < inner_reach * length ? inner_cell : outer_cell));
  return edges;
}

double boltzmann_factor(double exponent) {
  const double kept = std::min(exponent, largest_boltzmann_exponent);
  return std::exp(kept) * (1 + exponent - kept);
}

/// Not a number where there is no such S.
double positive_inverse(double x) { return x < 1 ? 1 / (1 - x) : std::nan(""); }

}  // namespace

HncSolver::HncSolver(const Channels& channels, const StatePoint& state, const Screening& screening)
    : channels_(channels),
      state_(state),
      screening_(screening),
      edges_(solver_edges(channels, screening.length)),
      space_(channels, state, edges_, solver_wavenumbers / screening.length, solver_oversampling),
      far_(screening.far(wavenumbers()) * space_.scales().asDiagonal()) {
  const Matrix zero = Matrix::Zero(space_.transform().centres().size(), channels.size());
  now_ = evaluate({zero, 0, zero});
}

Matrix HncSolver::tabulate(const PairEnergies& energies) const {
  const Vector& r = space_.transform().centres();
  Matrix energy = screening_.near(r);
  for (int pair = 0; pair < channels_.pairs(); ++pair)
    energy.col(pair) += r.unaryExpr([&](double at) { return energies(pair, at); });
  return energy.cwiseMin(highest_energy);
}

Matrix HncSolver::structure_of(const Matrix& direct, double coupling) const {
  return space_.apply(state_.density * (space_.forward(direct) - coupling * far_),
                      positive_inverse);
}

Matrix HncSolver::partials_of(const Matrix& direct) const {
  return space_.to_partials(structure_of(direct, now_.coupling));
}

HncSolver::Solution HncSolver::evaluate(Solution trial) const {
  trial.structure = structure_of(trial.direct, trial.coupling);
  const Matrix indirect =
      space_.inverse((trial.structure.rowwise() - space_.identity()) / state_.density -
                     space_.forward(trial.direct));
  trial.g2 = (indirect * space_.scales().cwiseInverse().asDiagonal() - trial.energy)
                 .unaryExpr(&boltzmann_factor);
  trial.residual = trial.direct + indirect - space_.to_coordinates(trial.g2);
  trial.size = trial.residual.norm() / std::sqrt(trial.residual.size());
  return trial;
}

HncSolver::Solution HncSolver::stepped(const Solution& from, double share) const {
  const Vector step = inverse_ * from.residual.reshaped();
  return evaluate({from.energy, from.coupling,
                   from.direct - share * step.reshaped(from.direct.rows(), from.direct.cols())});
}

void HncSolver::linearise(const Solution& about) {
  const Vector volumes = space_.transform().volumes().replicate(channels_.size(), 1);
  const Vector slopes = about.g2.reshaped().cwiseMin(std::exp(largest_boltzmann_exponent));
  Matrix jacobian = ((1 - slopes.array()) / volumes.array()).matrix().asDiagonal() *
                    space_.convolution(about.structure, std::identity(), about.g2.rows());
  jacobian.diagonal().array() += 1;
  inverse_ = inverse_of(jacobian);
}

bool HncSolver::converge(Solution& trial) {
  int inverses = 0;
  for (int step = 0; step < most_chord_steps && trial.size > solved_residual; ++step) {
    Solution next = inverse_.size() > 0 ? stepped(trial, 1) : trial;
    if (!(next.size < useful_contraction * trial.size)) {
      if (++inverses > most_inverses) return false;
      linearise(trial);
      next = stepped(trial, 1);
      for (int cut = 1; cut <= most_backtracks && !(next.size < trial.size); ++cut)
        next = stepped(trial, std::ldexp(1.0, -cut));
      if (!(next.size < trial.size)) return false;
    }
    trial = std::move(next);
  }
  return trial.size <= solved_residual;
}

bool HncSolver::solve(const Matrix& energy) {
  const Solution start = now_;
  const double first = start.coupling == 0 ? first_stride : 1;
  double done = 0;
  Matrix trend = Matrix::Zero(energy.rows(), energy.cols());
  for (double stride = first; done < 1 && stride > least_stride * std::max(done, first);) {
    const double share = std::min(done + stride, 1.0);
    Solution trial{start.energy + share * (energy - start.energy),
                   std::lerp(start.coupling, 1.0, share), now_.direct};
    Solution predicted =
        evaluate({trial.energy, trial.coupling, now_.direct + (share - done) * trend});
    trial = evaluate(trial);
    if (predicted.size < trial.size) trial = std::move(predicted);
    if (converge(trial)) {
      trend = (trial.direct - now_.direct) / (share - done);
      now_ = std::move(trial);
      done = share;
      stride *= 2;
    } else {
      stride = (share - done) / 3;
    }
  }
  return done == 1;
}

Matrix HncSolver::response(const Matrix& changes) {
  linearise(now_);
  const Matrix slopes =
      now_.g2.cwiseMin(std::exp(largest_boltzmann_exponent)) * space_.scales().asDiagonal();
  const Matrix direct = -product(inverse_, slopes.reshaped().asDiagonal() * changes);
  // δS = S δ(ρc̃) S
  const std::vector<Matrix> sides = space_.matrices(now_.structure, std::identity());
  Matrix columns(now_.structure.size(), changes.cols());
  for (Index j = 0; j < columns.cols(); ++j) {
    const Matrix waves = space_.forward(direct.col(j).reshaped(slopes.rows(), slopes.cols()));
    columns.col(j) = (space_.between(sides, state_.density * waves) *
                      space_.scales().cwiseInverse().asDiagonal())
                         .reshaped();
  }
  return columns;
}

Targets HncSolver::targets() const {
  const double length = screening_.length;
  const ChannelSpace fine(channels_, state_, uniform_edges(table_step * length, table_points),
                          solver_wavenumbers / length);
  const Vector& r = fine.transform().centres();
  const Vector& k = fine.transform().wavenumbers();
  const Matrix direct = fine.forward(edges_, now_.direct);
  const Matrix structure = fine.apply(
      state_.density * (direct - now_.coupling * screening_.far(k) * fine.scales().asDiagonal()),
      [](double x) { return 1 / std::max(1 - x, least_inverse_structure); });
  const Matrix indirect =
      fine.inverse((structure.rowwise() - fine.identity()) / state_.density - direct) *
      fine.scales().cwiseInverse().asDiagonal();
  const Matrix partials = fine.to_partials(structure);
  Targets all;
  for (int pair = 0; pair < channels_.pairs(); ++pair) {
    const RadialFunction energy =
        smooth_interpolant(to_std(space_.transform().centres()), to_std(now_.energy.col(pair)));
    const Vector g2 = (indirect.col(pair) - r.unaryExpr(energy)).unaryExpr(&boltzmann_factor);
    all.push_back({{to_std(r), to_std(g2), to_std(closure_error * g2), true, true},
                   {to_std(k), to_std(partials.col(pair)), {}, false, true}});
  }
  return all;
}

}  // namespace pairinv
