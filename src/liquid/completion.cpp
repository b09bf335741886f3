#include "liquid/completion.h"

#include <algorithm>

#include "core/radial_transform.h"
#include "data/fourier.h"
#include "liquid/channel_space.h"
#include "measure/grids.h"

namespace pairinv {
namespace {

/// Where the main rise of g₂ leaves zero; 0 for a soft core.
Index empty_cells(const Vector& g2) {
  Index cell = 0;
  g2.tail(g2.size() * 49 / 50).maxCoeff(&cell);
  cell += g2.size() - g2.size() * 49 / 50;
  while (cell > 0 && g2[cell - 1] > 0) --cell;
  return cell;
}

/// A truncated S cannot resolve the foot of the wall, so it is drawn as a Boltzmann factor's.
void draw_foot(Vector& g2, Index core) {
  Index knee = core;
  while (knee + 2 < g2.size() && g2[knee] < 0.4) ++knee;
  const double rate = std::log(g2[knee + 1] / g2[knee]);
  if (core == 0 || !(rate > 0)) return;
  for (Index i = 0; i < knee; ++i) {
    const double depth = rate * static_cast<double>(knee - i);
    g2[i] = g2[knee] * std::exp(-depth - 0.3 * depth * depth);
  }
}

/// Whether S still swings where it ends, so soon that its transform blurs the first peak of g₂.
bool ends_too_soon(const RadialFunction& curve, double last, double rise) {
  const Vector k = Vector::LinSpaced(20, 0.7 * last, last);
  return last * rise < 25 && (k.unaryExpr(curve).array() - 1).abs().maxCoeff() > 0.03;
}

/// The g₂ nearest to `blurred`, at the wavenumbers of `trust`, whose first shells have a liquid's
/// shape: ln g₂ = -(σ/r)ⁿ + broad bumps. The wall then supplies the wavenumbers that S lacks.
Vector sharpened(const RadialTransform& transform, const Vector& trust, const Vector& blurred,
                 const Vector& measured, double rise, double density) {
  constexpr Index bumps = 11;
  constexpr double usual_exponent = 12;
  constexpr double tolerance = 0.003;  // in the paper's √D_S
  const Eigen::ArrayXd x = transform.centres() / rise;
  const Eigen::ArrayXd near = x.unaryExpr([](double at) { return taper(at, 2.2, 2.8); });
  const Vector weights =
      (density * transform.measure()).cwiseSqrt().cwiseProduct(trust) / tolerance;
  // The parameters are ln σ, ln n and the heights, each with a prior of this stiffness.
  Vector stiffness(2 + bumps);
  stiffness.head(2) << 1, 3;
  Matrix shapes(x.size(), bumps);
  for (Index j = 0; j < bumps; ++j) {
    const double centre = 0.8 + 0.2 * static_cast<double>(j);
    shapes.col(j) = (-((x - centre) / 0.25).square()).exp();
    stiffness[2 + j] = square(centre) / 2;
  }
  const auto model = [&](const Vector& p) -> Vector {
    const Eigen::ArrayXd wall = (std::exp(p[0]) / x).pow(usual_exponent * std::exp(p[1]));
    return (1 - near) * blurred.array() +
           near * ((shapes * p.tail(bumps)).array() - wall).min(5).max(-700).exp();
  };
  const auto residuals = [&](const Vector& p) -> Vector {
    return stack(weights.cwiseProduct(transform.forward(model(p).array() - 1) - measured),
                 stiffness.cwiseProduct(p));
  };
  const auto jacobian = [&](const Vector& p) {
    const Vector base = residuals(p);
    Matrix columns(base.size(), p.size());
    for (Index j = 0; j < p.size(); ++j)
      columns.col(j) = (residuals(p + 1e-6 * Vector::Unit(p.size(), j)) - base) / 1e-6;
    return columns;
  };
  return model(minimise_squares({weights.size() + stiffness.size(), residuals, jacobian},
                                Vector::Zero(stiffness.size()), 40));
}

}  // namespace

RadialTable derive_pair_correlation(const RadialFunction& curve, double last,
                                    const StatePoint& state) {
  const double width = round_length(std::min(0.02 * state.spacing(), 1 / last));
  const int bins = std::min(whole_bins(14 * state.spacing(), width), 900);
  const RadialTransform transform(state.dimension, uniform_edges(width, bins), pi / width / 1.5);
  const Vector& k = transform.wavenumbers();
  const Vector trust = k.unaryExpr([&](double at) { return taper(at, 0.9 * last, last); });
  const Vector measured =
      k.unaryExpr([&](double at) { return (curve(std::min(at, last)) - 1) / state.density; });

  Vector g2 = transform.inverse(trust.cwiseProduct(measured)).array() + 1;
  const Index core = empty_cells(g2);
  Index rise = core;
  while (rise + 1 < g2.size() && g2[rise] < 1) ++rise;
  if (core > 0 && ends_too_soon(curve, last, transform.centres()[rise])) {
    for (int round = 0; round < 4; ++round) {
      const Vector continued = transform.forward(g2.array() - 1);
      const Vector blurred =
          transform.inverse(continued + trust.cwiseProduct(measured - continued)).array() + 1;
      g2 = sharpened(transform, trust, round == 0 ? g2 : blurred, measured,
                     transform.centres()[rise], state.density);
    }
    return {to_std(transform.centres()), to_std(g2.cwiseMax(0)), {}, true, true};
  }
  for (int iteration = 0; core > 0 && iteration < 60; ++iteration) {
    Vector ripple = g2.cwiseMin(0);
    ripple.head(core) = g2.head(core);
    g2 -= transform.inverse((1 - trust.array()) * transform.forward(ripple).array());
  }
  g2 = g2.cwiseMax(0);
  draw_foot(g2, core);
  return {to_std(transform.centres()), to_std(g2), {}, true, true};
}

}  // namespace pairinv
