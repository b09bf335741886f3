// A stand-in for the sampler: a 3D liquid of one species, by an integral equation with a bridge
// function that the inversion's own theory does not have, and with the noise of a box.
#pragma once

#include <complex>
#include <unsupported/Eigen/FFT>

#include "data/comparison/comparison.h"
#include "inversion/probed_change.h"
#include "posterior/evidence.h"
#include "runs/executor.h"

namespace pairinv {

/// g₂ and S of a large sample, on fine grids.
struct Liquid {
  RadialTable g2;
  RadialTable structure;
};

/// Ornstein and Zernike's equation with Verlet's closure, by Anderson's iteration.
class IntegralEquation {
 public:
  static constexpr Index points = 1024;
  static constexpr double step = 0.0125;

  /// Nothing if there is no solution, as inside a spinodal. It starts from the last one.
  std::optional<Liquid> solve(const RadialFunction& energy, double density) {
    Eigen::ArrayXd boltzmann = r_.unaryExpr([&](double r) { return std::exp(-energy(r)); });
    bool is_solved = indirect_.size() > 0 && iterate(boltzmann, density);
    if (!is_solved) {
      const Vector last = std::exchange(indirect_, Vector::Zero(points));
      // The attraction comes last, so that the way leads round the spinodal.
      for (int stage = 1; stage <= 4; ++stage) iterate(boltzmann.min(1), density * stage / 4);
      for (int stage = 1; stage <= 3; ++stage)
        is_solved = iterate(boltzmann.min(boltzmann.pow(stage / 3.0).max(1)), density);
      if (!is_solved) indirect_ = last;
    }
    if (!is_solved) return std::nullopt;
    return Liquid{{to_std(r_), to_std(g2_), {}}, {to_std(k_), to_std(structure_), {}}};
  }

 private:
  /// Σ x f(x) sin(x y) / y, from the points x to the points y.
  Eigen::ArrayXd sine_transform(const Eigen::ArrayXd& values, const Eigen::ArrayXd& from,
                                const Eigen::ArrayXd& to) {
    std::vector<double> odd(2 * points);
    for (Index i = 0; i + 1 < points; ++i) odd[i + 1] = from[i] * values[i];
    std::vector<std::complex<double>> waves;
    fft_.fwd(waves, odd);
    return Eigen::ArrayXd::NullaryExpr(points,
                                       [&](Index j) { return -waves[j + 1].imag() / to[j]; });
  }

  Vector image(const Eigen::ArrayXd& boltzmann, double density) {
    const Eigen::ArrayXd positive = indirect_.array().max(0);
    g2_ = boltzmann * (indirect_.array() - positive.square() / (2 + 1.6 * positive)).exp();
    const Eigen::ArrayXd direct =
        4 * pi * step * sine_transform(g2_ - 1 - indirect_.array(), r_, k_);
    structure_ = 1 / (1 - density * direct);
    return k_[0] / (2 * pi * pi) * sine_transform((structure_ - 1) * direct, k_, r_);
  }

  bool iterate(const Eigen::ArrayXd& boltzmann, double density) {
    constexpr Index memory = 8;
    constexpr double mixing = 0.3;
    Matrix moves(points, memory);
    Matrix changes(points, memory);
    Vector last;
    Vector last_gap;
    for (Index i = 0; i < 400; ++i) {
      const Vector gap = image(boltzmann, density) - indirect_;
      if (!gap.allFinite()) return false;
      if (gap.cwiseAbs().maxCoeff() < 1e-6) return structure_.minCoeff() > 0;
      if (i > 0) {
        moves.col((i - 1) % memory) = indirect_ - last;
        changes.col((i - 1) % memory) = gap - last_gap;
      }
      last = indirect_;
      last_gap = gap;
      const Matrix known = changes.leftCols(std::min(i, memory));
      const Vector weights = solve_least_squares(known, gap);
      indirect_ += mixing * (gap - known * weights) - moves.leftCols(known.cols()) * weights;
    }
    return false;
  }

  Eigen::ArrayXd r_ = step * Eigen::ArrayXd::LinSpaced(points, 1, points);
  Eigen::ArrayXd k_ = pi / (points * step * step) * r_;
  Eigen::FFT<double> fft_;
  Vector indirect_;
  Eigen::ArrayXd g2_;
  Eigen::ArrayXd structure_;
};

/// The mean of a measured column in a box.
inline Vector boxed(const Liquid& liquid, const StatePoint& state, const MeasurementPlan& plan) {
  Vector column = Vector::Zero(plan.rows());
  const RadialFunction g2 = smooth_interpolant(liquid.g2.x, liquid.g2.y);
  for (int bin = 0; bin < plan.bins; ++bin) {
    column[bin] =
        std::max(shell_average(g2, 3, bin * plan.bin_width, (bin + 1) * plan.bin_width), 0.0) *
        (1 - liquid.structure.y[0] / state.particles);
  }
  column.segment(plan.bins, plan.shells.size()) =
      on_shells(liquid.structure, state, plan.shells).target;
  return column;
}

/// A root of the covariance of one configuration's column. The waves of the box are independent,
/// and g₂ is their sum, so bins and shells share their noise. Counting in each bin adds the
/// precision (1/g₂ - 1) × pairs, as in the HNC equation.
inline Matrix box_noise(const Liquid& liquid, const StatePoint& state,
                        const MeasurementPlan& plan) {
  const Vector mean = boxed(liquid, state, plan);
  std::vector<double> k = plan.shells.wavenumbers;
  std::vector<double> counts = plan.shells.counts;
  const double lowest = state.smallest_wavenumber();
  for (const double gap = 0.7 * lowest; k.back() < 1.2 * pi / plan.bin_width;) {
    k.push_back(k.back() + (std::ssize(k) == plan.shells.size() ? gap / 2 : gap));
    counts.push_back(sphere_area(3, k.back()) * gap / std::pow(lowest, 3));
  }
  const Vector modes = to_vector(counts);
  const Vector spread = (2 / modes.array()).sqrt() * to_vector(k).array().unaryExpr([&](double at) {
    return interpolate_linearly(liquid.structure.x, liquid.structure.y, at);
  });
  const std::vector<double> edges = uniform_edges(plan.bin_width, plan.bins);
  const Eigen::ArrayXd volumes = shell_transforms(3, edges, Vector::Zero(1)).row(0);
  const Matrix bins = volumes.inverse().matrix().asDiagonal() *
                      shell_transforms(3, edges, to_vector(k)).transpose() *
                      modes.cwiseProduct(spread).asDiagonal() / state.particles;
  constexpr double emptiest = 1e-3;
  const Eigen::ArrayXd g2 = mean.head(plan.bins);
  Eigen::ArrayXd precision =
      state.particles * state.density / 2 * volumes * (1 / g2.max(emptiest) - 1);
  std::optional<Matrix> upper;
  for (; !upper; precision = precision.max(0.9 * precision)) {
    Matrix normal = weighted_gram(bins, precision);
    normal.diagonal().array() += 0.9;  // a margin against a mode that is nearly unstable
    if (cholesky(normal)) normal.diagonal().array() += 0.1;
    upper = cholesky(normal);
  }
  Matrix columns = Matrix::Zero(plan.rows(), bins.cols());
  columns.topRows(plan.bins) = (g2 / emptiest).min(1).sqrt().matrix().asDiagonal() * bins;
  columns.middleRows(plan.bins, plan.shells.size()).diagonal() = spread.head(plan.shells.size());
  return solve_transposed(*upper, columns.transpose()).transpose();
}

class StandIn : public Executor {
 public:
  static constexpr double sweeps_a_configuration = 5;

  void run(const Batch& batch) override {
    for (std::size_t i = 0; i < batch.listings.size(); ++i)
      batch.deliver(i, evaluate(batch.task(i)));
  }
  [[nodiscard]] int workers() const override { return 1; }

 private:
  SimulationResult evaluate(const SimulationTask& task) {
    const RadialFunction v = potential_function(task.potentials[0]);
    const Perturbation change = task.perturbations.empty() ? Perturbation() : task.perturbations[0];
    const auto energy = [&](double r) { return v(r) / task.state.thermal_energy + change(r); };
    const std::optional<Liquid> liquid = equation_.solve(energy, task.state.density);
    SimulationResult result;
    result.end.positions = {Point{}};
    result.diagnostics.sweeps = task.sweeps;
    result.blocks = Matrix::Constant(task.plan.rows(), task.blocks, 1e4);
    if (!liquid) return result;
    // The two sides of a difference have about the noise of the run before them.
    if ((task.perturbations.empty() && task.equilibration > 0) || noise_.rows() != task.plan.rows())
      noise_ = box_noise(*liquid, task.state, task.plan);
    RandomStream random(task.stream);
    const Matrix normals =
        standard_normals(noise_.cols() * task.blocks, random).reshaped(noise_.cols(), task.blocks);
    result.blocks = product(noise_, normals) * std::sqrt(sweeps_a_configuration * task.blocks /
                                                         static_cast<double>(task.sweeps));
    const Vector mean = boxed(*liquid, task.state, task.plan);
    result.blocks.colwise() += mean;
    result.responses = responses(task, random);
    return result;
  }

  /// The equation's slopes along the probes. The two sides of a difference share those of their
  /// centre, which is their mean.
  void find_slopes(const SimulationTask& task) {
    const RadialFunction v = potential_function(task.potentials[0]);
    const auto column = [&](const Perturbation& probe, double step) {
      const auto energy = [&](double r) {
        return v(r) / task.state.thermal_energy + step * probe(r);
      };
      return boxed(IntegralEquation(equation_).solve(energy, task.state.density).value(),
                   task.state, task.plan);
    };
    const Vector mean = column({}, 0);
    probes_ = task.probes;
    slopes_.resize(task.plan.rows(), probes_.rows());
    for (Index j = 0; j < probes_.rows(); ++j) {
      const Perturbation probe = probed_change(task, j);
      const double step = std::min(0.05 / (probes_.row(j) * noise_).norm(),
                                   0.3 / to_vector(probe.values).cwiseAbs().maxCoeff());
      slopes_.col(j) = (column(probe, step) - mean) / step;
    }
  }

  /// With the noise of covariances from half of the run.
  Matrix responses(const SimulationTask& task, RandomStream& random) {
    if (task.probes.size() == 0) return {};
    if (task.probes.size() != probes_.size() || task.probes != probes_) find_slopes(task);
    const Vector spreads = product(probes_, noise_).rowwise().norm().replicate(2, 1) *
                           std::sqrt(2 * sweeps_a_configuration / static_cast<double>(task.sweeps));
    const Matrix normals = standard_normals(noise_.cols() * spreads.size(), random)
                               .reshaped(noise_.cols(), spreads.size());
    return slopes_.replicate(1, 2) + product(noise_, normals) * spreads.asDiagonal();
  }

  IntegralEquation equation_;
  Matrix noise_;
  Matrix probes_;
  Matrix slopes_;
};

}  // namespace pairinv
