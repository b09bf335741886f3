#include "liquid/completion.h"

#include <algorithm>

#include "core/radial_transform.h"
#include "data/fourier.h"
#include "liquid/channel_space.h"
#include "measure/grids.h"

namespace pairinv {
namespace {

/// Where the main rise of g₂ begins; 0 for a soft core.
Index empty_cells(const Vector& g2) {
  // The innermost 2 % of the cells are left out, because the ripples there can top the peak.
  constexpr Index searched_percent = 98;
  Index cell = 0;
  const Index searched = g2.size() * searched_percent / 100;
  g2.tail(searched).maxCoeff(&cell);
  cell += g2.size() - searched;
  while (cell > 0 && g2[cell - 1] > rise_height) --cell;
  // A wrong scale or a background lifts the whole core. A steep wall then ends at the first ripple.
  constexpr double steep_share = 0.7;
  constexpr double highest_core = 0.25;
  const double steep_end = steep_share * static_cast<double>(cell);
  const auto is_foot = [&] {
    return g2[cell] < std::min(g2[cell - 1], highest_core) && steep_end < static_cast<double>(cell);
  };
  while (cell > 0 && g2[cell - 1] > 0 && !is_foot()) --cell;
  return cell;
}

/// A truncated S cannot resolve the foot of the wall, so it is drawn as a Boltzmann factor's.
void draw_foot(Vector& g2, Index core) {
  constexpr double least_resolved_g2 = 0.4;  // above it, ripples are small beside g₂
  constexpr double steepening = 0.3;  // of ln g₂, since a repulsion grows faster than linearly
  if (core == 0) return;
  // From the peak inwards, because a ripple at the foot may be as high.
  Index knee = 0;
  g2.segment(core, g2.size() - core - 1).maxCoeff(&knee);
  // ln g₂ is steepest at the knee, unless a ripple flattens it there.
  double rate = 0;
  for (knee += core; knee > core && g2[knee - 1] >= least_resolved_g2; --knee)
    rate = std::max(rate, std::log(g2[knee] / g2[knee - 1]));
  if (!(rate > 0)) {
    g2.head(knee).setZero();
    return;
  }
  for (Index i = 0; i < knee; ++i) {
    const double depth = rate * static_cast<double>(knee - i);
    g2[i] = g2[knee] * std::exp(-depth - steepening * depth * depth);
  }
}

/// Whether S still swings where it ends, so soon that its transform blurs the first peak of g₂.
bool ends_too_soon(const RadialFunction& curve, double last, double rise) {
  constexpr double end_from = 0.7;        // the share of the range at which its end begins
  constexpr Index samples = 20;           // several to a period of S
  constexpr double resolving_phase = 25;  // k r: four periods of S resolve the peak
  constexpr double settled_swing = 0.03;  // of S about 1; cutting off less does little harm
  const Vector k = Vector::LinSpaced(samples, end_from * last, last);
  return last * rise < resolving_phase &&
         (k.unaryExpr(curve).array() - 1).abs().maxCoeff() > settled_swing;
}

/// The g₂ nearest to `blurred`, at the wavenumbers in `window`, whose first shells have a liquid's
/// shape: ln g₂ = -(σ/r)ⁿ + broad bumps. The wall then supplies the wavenumbers that S lacks.
Vector sharpened(const RadialTransform& transform, const Vector& window, const Vector& blurred,
                 const Vector& measured, double rise, double density) {
  // In units of `rise`: overlapping Gaussians from inside the wall to the end of the second shell,
  // where the model gives way to the plain transform.
  constexpr Index bumps = 11;
  constexpr double first_centre = 0.8;
  constexpr double bump_spacing = 0.2;
  constexpr double bump_width = 0.25;
  constexpr double blend_from = 2.2;
  constexpr double blend_to = 2.8;
  constexpr double usual_exponent = 12;  // Lennard-Jones's
  constexpr double tolerance = 0.003;    // in the paper's √D_S
  // Inverse prior widths of ln σ and ln n. The data fix σ well and n poorly.
  constexpr double diameter_stiffness = 1;
  constexpr double exponent_stiffness = 3;
  // Bounds on ln g₂ that keep the exponential in range while the solver explores.
  constexpr double highest_log = 5;
  constexpr double lowest_log = -700;
  constexpr int evaluations = 40;  // a few for each parameter
  const Eigen::ArrayXd x = transform.centres() / rise;
  const Eigen::ArrayXd near =
      x.unaryExpr([](double at) { return taper(at, blend_from, blend_to); });
  // Most wavenumbers lie beyond the data, and would take most of the time.
  const Index seen = (window.array() > 0).count();
  const Vector weights =
      ((density * transform.measure()).cwiseSqrt().cwiseProduct(window) / tolerance).head(seen);
  const Matrix to_waves = transform.matrix().topRows(seen);
  // The parameters are ln σ, ln n and the heights, each with a prior of this stiffness.
  Vector stiffness(2 + bumps);
  stiffness.head(2) << diameter_stiffness, exponent_stiffness;
  Matrix shapes(x.size(), bumps);
  for (Index j = 0; j < bumps; ++j) {
    const double centre = first_centre + bump_spacing * static_cast<double>(j);
    shapes.col(j) = (-((x - centre) / bump_width).square()).exp();
    stiffness[2 + j] = square(centre) / 2;
  }
  const auto model = [&](const Vector& p) -> Vector {
    const Eigen::ArrayXd wall = (std::exp(p[0]) / x).pow(usual_exponent * std::exp(p[1]));
    return (1 - near) * blurred.array() +
           near * ((shapes * p.tail(bumps)).array() - wall).min(highest_log).max(lowest_log).exp();
  };
  const auto residuals = [&](const Vector& p) -> Vector {
    return stack(
        weights.cwiseProduct(to_waves * Vector(model(p).array() - 1) - measured.head(seen)),
        stiffness.cwiseProduct(p));
  };
  return model(minimise_squares(
      {weights.size() + stiffness.size(), residuals, difference_jacobian(residuals)},
      Vector::Zero(stiffness.size()), evaluations));
}

}  // namespace

RadialTable derive_pair_correlation(const RadialFunction& curve, double last,
                                    const StatePoint& state) {
  // In mean spacings: bins that resolve a wall, out to where a liquid's g₂ has levelled off.
  constexpr double widest_bin = 0.02;
  constexpr double range = 14;
  constexpr int most_cells = 900;         // the transforms are dense matrices
  constexpr double nyquist_margin = 1.5;  // bins represent waves near π / width poorly
  constexpr double window_from = 0.9;     // of the range of S; a sharp end would ring
  constexpr int sharpening_rounds = 4;    // each refits the model to the last one's continuation
  constexpr int projections = 60;         // alternately on an empty core and on the measured S
  const double width = round_length(std::min(widest_bin * state.spacing(), 1 / last));
  const int bins = std::min(whole_bins(range * state.spacing(), width), most_cells);
  const RadialTransform transform(state.dimension, uniform_edges(width, bins),
                                  pi / width / nyquist_margin);
  const Vector& k = transform.wavenumbers();
  const Vector window = k.unaryExpr([&](double at) { return taper(at, window_from * last, last); });
  const Vector measured =
      k.unaryExpr([&](double at) { return (curve(std::min(at, last)) - 1) / state.density; });

  Vector g2 = transform.inverse(window.cwiseProduct(measured)).array() + 1;
  const Index core = empty_cells(g2);
  Index rise = core;
  while (rise + 1 < g2.size() && g2[rise] < 1) ++rise;
  if (core > 0 && ends_too_soon(curve, last, transform.centres()[rise])) {
    for (int round = 0; round < sharpening_rounds; ++round) {
      const Vector continued = transform.forward(g2.array() - 1);
      const Vector blurred =
          transform.inverse(continued + window.cwiseProduct(measured - continued)).array() + 1;
      g2 = sharpened(transform, window, round == 0 ? g2 : blurred, measured,
                     transform.centres()[rise], state.density);
    }
    return {to_std(transform.centres()), to_std(g2.cwiseMax(0)), {}, true, true};
  }
  for (int iteration = 0; core > 0 && iteration < projections; ++iteration) {
    Vector ripple = g2.cwiseMin(0);
    ripple.head(core) = g2.head(core);
    g2 -= transform.inverse((1 - window.array()) * transform.forward(ripple).array());
  }
  g2 = g2.cwiseMax(0);
  draw_foot(g2, core);
  return {to_std(transform.centres()), to_std(g2), {}, true, true};
}

}  // namespace pairinv
