#include "liquid/bridge.h"
#include "liquid/hnc.h"

#include <boost/math/special_functions/sinc.hpp>
#include <cmath>

namespace pairinv {
namespace {

/// The search for the packing fraction goes down from the first in steps of the second, to the
/// third. The criterion is nearly straight over a step.
constexpr double densest_packing = 0.52;
constexpr double packing_step = 0.02;
constexpr double thinnest_packing = 0.1;
/// What that criterion leaves open, and the relative error of B.
constexpr double packing_error = 0.005;
constexpr double bridge_error = 0.5;

double diameter_at(double packing, double density) { return std::cbrt(6 * packing / pi / density); }

double bridge_at(double r, double packing, double density) {
  return hard_sphere_bridge(r / diameter_at(packing, density), packing);
}

double bridge_slope(double r, double packing, double density) {
  constexpr double step = 1e-4;
  return (bridge_at(r, packing + step, density) - bridge_at(r, packing - step, density)) /
         (2 * step);
}

/// Outside the core it is 1 + γ, which is smooth, so its transform converges quickly.
Vector percus_yevick(const Vector& x, double packing) {
  const double a = square(1 + 2 * packing) / std::pow(1 - packing, 4);
  const double b = -6 * packing * square(1 + packing / 2) / std::pow(1 - packing, 4);
  constexpr double gap = 0.25;
  constexpr int waves = 200;
  Vector g2 = Vector::Ones(x.size());
  for (int j = 0; j < waves; ++j) {
    const double k = (j + 0.5) * gap;
    const auto wave = [&](double s) {
      return (a + b * s + packing * a / 2 * s * s * s) * s * s * boost::math::sinc_pi(k * s);
    };
    const double direct = -24 * packing * gauss_integral<30>(wave, 0, 1);
    const double weight = square(direct) / (1 - direct) * k * gap / (12 * pi * packing);
    for (Index i = 0; i < x.size(); ++i) g2[i] += weight * std::sin(k * x[i]) / x[i];
  }
  return g2;
}

double lado_integral(const RadialFunction& g2, double packing, double density) {
  // In diameters. Contact is the edge of a cell.
  constexpr double width = 0.02;
  constexpr Index inner_cells = 20;
  constexpr Index outer_cells = 75;
  const double diameter = diameter_at(packing, density);
  const Vector outer =
      Vector::LinSpaced(outer_cells, 1 + width / 2, 1 + width * (outer_cells - 0.5));
  const Vector spheres = hard_sphere_g2(outer, packing);
  double sum = 0;
  for (Index i = -inner_cells; i < outer_cells; ++i) {
    const double r = diameter * (1 + width * (static_cast<double>(i) + 0.5));
    const double mean = shell_average(g2, 3, r - diameter * width / 2, r + diameter * width / 2);
    sum += (mean - (i < 0 ? 0 : spheres[i])) * bridge_slope(r, packing, density) * r * r;
  }
  return sum;
}

void add_sphere_bridge(ReferenceStructure& reference) {
  const std::vector<double> r = to_std(reference.centres());
  const std::vector<double> g2 = to_std(reference.g2.col(0));
  const double density = reference.state.density;
  const double packing =
      lado_packing([&](double at) { return interpolate_linearly(r, g2, at); }, density);
  for (Index i = 0; packing > 0 && i < std::ssize(r); ++i) {
    reference.parts[0].bridge(i, 0) = bridge_at(r[i], packing, density);
    reference.parts[0].bridge(i, 2) = packing_error * bridge_slope(r[i], packing, density);
  }
}

/// The attraction is Weeks, Chandler and Andersen's, of the potential that B itself gives.
Vector verlet_bridge(const ReferenceStructure& reference, int pair) {
  constexpr double saturation = 0.8;
  constexpr int damped_rounds = 30;
  const ChannelStructure& part = reference.parts[pair];
  const Eigen::ArrayXd g2 = reference.g2.col(pair);
  const Eigen::ArrayXd indirect = g2 - 1 - part.direct_correlation.array();
  const Index end = (reference.centres().array() < interaction_range(reference, pair)).count();
  const Index first = std::min<Index>(
      std::ranges::find_if(g2, [](double g) { return g > 0.5; }) - g2.begin(), end - 1);
  Eigen::ArrayXd bridge = Eigen::ArrayXd::Zero(g2.size());
  for (int round = 0; round < damped_rounds; ++round) {
    Eigen::ArrayXd attraction = (part.hnc_potential.array() + bridge).min(0);
    Index well = 0;
    const double depth = attraction.segment(first, end - first).minCoeff(&well);
    attraction.head(first + well).setConstant(depth);
    attraction.tail(g2.size() - end).setZero();
    const Eigen::ArrayXd s = indirect - attraction;
    bridge = (bridge - s.square() / (2 + 2 * saturation * s.max(0))) / 2;
  }
  return bridge;
}

}  // namespace

double hard_sphere_bridge(double x, double packing) {
  const double eta = packing;
  const double a1 = eta * (1.55707 - 1.85633 * eta) / square(1 - eta);
  const double a2 = eta * (1.28127 - 1.82134 * eta) / (1 - eta);
  const double a3 = 0.74480 - 0.93453 * eta;
  const double a4 = 1.17102 - 0.68230 * eta;
  const double a5 = 0.15975 / (eta * eta * eta);
  const double a6 = 2.69757 - 0.86987 * eta;
  const double gap = x - 1;
  if (gap < a4) return -square((a1 + a2 * gap) * (gap - a3) * (gap - a4) / (a3 * a4));
  const double wavenumber = pi / (a6 - a4 - 1);
  const double amplitude = (a1 + a2 * a4) * (a4 - a3) * (a4 + 1) / (wavenumber * a3 * a4);
  return -square(amplitude * std::exp(-a5 * (gap - a4)) * std::sin(wavenumber * (gap - a4)) / x);
}

Vector hard_sphere_g2(const Vector& x, double packing) {
  const double eta = packing * (1 - packing / 16);
  const double height =
      0.75 * square(eta) * (1 - 0.7117 * eta - 0.114 * square(eta)) / std::pow(1 - eta, 4);
  const double decay = 24 * height * square(1 - eta) / (eta * (1 + eta / 2));
  return percus_yevick(x * std::cbrt(packing / eta), eta) + x.unaryExpr([&](double at) {
    return height / at * std::exp(-decay * (at - 1)) * std::cos(decay * (at - 1));
  });
}

double lado_packing(const RadialFunction& g2, double density) {
  double denser = lado_integral(g2, densest_packing, density);
  for (int step = 1; densest_packing - step * packing_step > thinnest_packing; ++step) {
    const double packing = densest_packing - step * packing_step;
    const double here = lado_integral(g2, packing, density);
    if (denser < 0 && here >= 0) return packing + packing_step * here / (here - denser);
    denser = here;
  }
  return 0;
}

void add_bridges(ReferenceStructure& reference) {
  const int dimension = reference.state.dimension;
  const Channels& channels = reference.channels;
  for (ChannelStructure& part : reference.parts) part.bridge = Matrix::Zero(reference.g2.rows(), 3);
  if (dimension == 1 || channels.harmonic_count() > 1 || channels.has_molecules()) return;
  if (dimension == 3 && !channels.is_mixture()) {
    add_sphere_bridge(reference);
  } else if (reference.charges.empty() && !reference.hyperuniform()) {
    // Verlet's function describes packing. It would take critical fluctuations for that too.
    const double share = std::max(1 - reference.tail.s_at_zero, 0.0) /
                         square(std::max(reference.structure.row(0).cwiseAbs().maxCoeff(), 1.0));
    for (int pair = 0; pair < channels.pairs(); ++pair)
      reference.parts[pair].bridge.col(0) = share * verlet_bridge(reference, pair);
  }
  for (ChannelStructure& part : reference.parts)
    part.bridge.col(1) = bridge_error * part.bridge.col(0);
}

}  // namespace pairinv
