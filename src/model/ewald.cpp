#include "model/ewald.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/expint.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <complex>
#include <numeric>

#include "core/fft.h"
#include "core/lattice.h"

namespace pairinv {
namespace {

using DoublePrecision = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// Γ(a, x) for a > -1.
double upper_gamma(double a, double x) {
  if (a > 0) return boost::math::tgamma(a, x, DoublePrecision());
  if (a == 0) return boost::math::expint(1, x, DoublePrecision());
  return (boost::math::tgamma(a + 1, x, DoublePrecision()) - std::pow(x, a) * std::exp(-x)) / a;
}

/// The smallest x at which the falling `error` is within `accuracy`, to 1 %.
template <class Error>
double first_within(const Error& error, double start, double accuracy) {
  double x = start;
  while (error(x) > accuracy) x *= 1.01;
  return x;
}

/// The rms error in the energy of one particle. Along an axis, a B-spline of order p passes the
/// wave k - 2π/h with the share (k / (2π/h - k))^p. That meets the others' charges, and its own.
double alias_error(const LongRangeTail& tail, const EwaldSplit& split, const StatePoint& state) {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  const int d = state.dimension;
  const auto moment = [&](int power) {
    const auto shell = [&](double k) {
      const auto share = [&](double u) {
        const double along = k * (d == 3 ? u : std::cos(pi / 2 * u));
        return std::pow(along / (split.mesh * state.smallest_wavenumber() - along),
                        power * mesh_order);
      };
      return sphere_area(d, k) * std::pow(tail.far_transform(k, split.eta), power) *
             Rule::integrate(share, 0.0, 1.0);
    };
    return Rule::integrate(shell, 0.0, split.wave_cutoff) / std::pow(2 * pi, d);
  };
  return std::sqrt(d * (2 * state.density * moment(2) + square(moment(1)) / 2));
}

int choose_mesh(const LongRangeTail& tail, EwaldSplit split, const StatePoint& state,
                double tolerance) {
  const int highest = static_cast<int>(split.wave_cutoff / state.smallest_wavenumber());
  split.mesh = fast_fft_length(std::max(2 * highest + 1, 2 * mesh_order));
  while (alias_error(tail, split, state) > tolerance) split.mesh = fast_fft_length(split.mesh + 1);
  return split.mesh;
}

/// Nanoseconds a particle, as measured for single moves with the plain sum and for trajectories
/// with the mesh. Only their ratios matter.
double sweep_cost(const EwaldSplit& split, const StatePoint& state) {
  constexpr double neighbour_cost = 2.2;
  constexpr double wavevector_cost = 0.35;
  constexpr double trajectory_cost = 390;
  constexpr double listed_neighbour_cost = 3.75;
  constexpr double mesh_point_cost = 11;
  const int d = state.dimension;
  const double neighbours = state.density * ball_volume(d, split.real_cutoff);
  if (split.mesh > 0)
    return trajectory_cost + listed_neighbour_cost * neighbours +
           mesh_point_cost * std::pow(split.mesh, d) / state.particles;
  return neighbour_cost * neighbours +
         wavevector_cost * ball_volume(d, split.wave_cutoff / state.smallest_wavenumber()) / 2;
}

}  // namespace

LongRangeTail::LongRangeTail(int dimension, double alpha)
    : dimension_(dimension),
      alpha_(alpha),
      power_(dimension - alpha),
      norm_(power_ == 0 ? 0.5 : 1 / std::abs(std::tgamma(power_ / 2))) {}

bool LongRangeTail::supported(int dimension, double alpha) {
  return (alpha > 0 && alpha <= dimension) || (dimension == 1 && alpha == 2);
}

double LongRangeTail::value(double r) const {
  if (power_ == 0) return -std::log(r);
  return power_ > 0 ? std::pow(r, -power_) : -r;
}

double LongRangeTail::near(double r, double eta) const {
  return norm_ * upper_gamma(power_ / 2, square(eta * r)) * std::pow(r, -power_);
}

double LongRangeTail::transform_coefficient() const {
  return norm_ * std::pow(pi, dimension_ / 2.0) * std::pow(2, alpha_) * std::tgamma(alpha_ / 2);
}

double LongRangeTail::far_transform(double k, double eta) const {
  return transform_coefficient() * std::pow(k, -alpha_) *
         boost::math::gamma_q(alpha_ / 2, square(k / (2 * eta)), DoublePrecision());
}

double LongRangeTail::one_body_energy(double eta, double density) const {
  const double far_at_origin = power_ == 0 ? std::numbers::egamma / 2 + std::log(eta)
                                           : 2 * norm_ * std::pow(eta, power_) / power_;
  const double near_integral =
      2 * norm_ * std::pow(pi, dimension_ / 2.0) * std::pow(eta, -alpha_) / alpha_;
  return -(far_at_origin + density * near_integral) / 2;
}

double LongRangeTail::truncated_energy(double eta, double density, double real_cutoff,
                                       double wave_cutoff) const {
  using Rule = boost::math::quadrature::gauss<double, 20>;
  const auto pairs = [&](double r) { return near(r, eta) * sphere_area(dimension_, r); };
  const auto waves = [&](double k) { return far_transform(k, eta) * sphere_area(dimension_, k); };
  return density * Rule::integrate(pairs, real_cutoff, real_cutoff + 4 / eta) / 2 +
         Rule::integrate(waves, wave_cutoff, wave_cutoff + 8 * eta) /
             (2 * std::pow(2 * pi, dimension_));
}

double LongRangeTail::background_energy(const StatePoint& state) const {
  // The cube is 2d pyramids, and along a ray from their apex the integral is elementary.
  const double half = state.box_length() / 2;
  const auto ray = [&](double u, double v) {
    const double end = value(half * std::sqrt(1 + u * u + v * v));
    return power_ == 0 ? (end + 1.0 / dimension_) / dimension_ : end / alpha_;
  };
  const auto across = [&](int axis, const auto& function) {
    return axis < dimension_
               ? boost::math::quadrature::gauss<double, 20>::integrate(function, 0., 1.)
               : function(0.0);
  };
  const double face =
      across(1, [&](double u) { return across(2, [&](double v) { return ray(u, v); }); });
  return -state.particles * dimension_ * face / 2;
}

EwaldSplit choose_ewald_split(const LongRangeTail& tail, double strength, const StatePoint& state,
                              double accuracy, double least_real_cutoff, bool on_mesh) {
  const int d = state.dimension;
  const double tolerance = accuracy / std::max(std::abs(strength), 1e-300);
  const double half_box = state.box_length() / 2;
  const double shortest = std::min(std::max(least_real_cutoff, state.spacing()), half_box);

  EwaldSplit best{.cost = std::numeric_limits<double>::infinity()};
  for (int rung = 0;; ++rung) {
    const double cutoff = std::min(shortest * std::pow(1.08, rung), half_box);
    // The squares of both tails fall as Gaussians, which gives the width of their integrals.
    const auto real_error = [&](double eta) {
      return tail.near(cutoff, eta) *
             std::sqrt(state.density * sphere_area(d, cutoff) / (4 * eta * eta * cutoff));
    };
    const double eta = first_within(real_error, 1.5 / cutoff, tolerance);
    const auto wave_error = [&](double k) {
      return tail.far_transform(k, eta) *
             std::sqrt(state.density * sphere_area(d, k) * eta * eta / k / std::pow(2 * pi, d));
    };
    EwaldSplit split{eta, cutoff, first_within(wave_error, 3 * eta, tolerance)};
    if (on_mesh) split.mesh = choose_mesh(tail, split, state, tolerance);
    split.cost = sweep_cost(split, state);
    if (split.cost < best.cost) best = split;
    if (cutoff == half_box) return best;
  }
}

double ewald_energy(const LongRangeTail& tail, const std::vector<double>& sides,
                    const std::vector<std::array<double, 3>>& positions, double eta,
                    std::vector<double> charges) {
  constexpr double reach = 6.5;  // exp(-6.5²) is below double precision
  std::array<int, 3> images{};
  std::array<int, 3> waves{};
  std::array<double, 3> side{1, 1, 1};
  for (std::size_t axis = 0; axis < sides.size(); ++axis) {
    side.at(axis) = sides[axis];
    images.at(axis) = static_cast<int>(reach / (eta * sides[axis])) + 2;
    waves.at(axis) = static_cast<int>(reach * eta * sides[axis] / pi) + 1;
  }
  const double volume = side[0] * side[1] * side[2];
  charges.resize(positions.size(), 1);
  const double net = std::reduce(charges.begin(), charges.end());
  const double squares = std::inner_product(charges.begin(), charges.end(), charges.begin(), 0.0);
  double energy = squares * tail.one_body_energy(eta, net * net / squares / volume);

  for_each_lattice_vector(images, [&](const std::array<int, 3>& n) {
    for (std::size_t i = 0; i < positions.size(); ++i) {
      for (std::size_t j = 0; j < positions.size(); ++j) {
        const auto gap = [&](std::size_t axis) {
          return positions[i][axis] - positions[j][axis] + n[axis] * side[axis];
        };
        const double r = std::hypot(gap(0), gap(1), gap(2));
        if (r > 0 && eta * r < reach) energy += charges[i] * charges[j] * tail.near(r, eta) / 2;
      }
    }
  });
  for_each_lattice_vector(waves, [&](const std::array<int, 3>& n) {
    const std::array k{2 * pi * n[0] / side[0], 2 * pi * n[1] / side[1], 2 * pi * n[2] / side[2]};
    const double length = std::hypot(k[0], k[1], k[2]);
    if (length == 0) return;
    std::complex<double> density;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      const std::array<double, 3>& a = positions[i];
      density += charges[i] * std::polar(1.0, k[0] * a[0] + k[1] * a[1] + k[2] * a[2]);
    }
    energy += tail.far_transform(length, eta) * std::norm(density) / (2 * volume);
  });
  return energy;
}

}  // namespace pairinv
