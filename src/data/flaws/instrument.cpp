#include "data/flaws/instrument.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/local_polynomial.h"
#include "model/term.h"

// Wavenumbers are in units of the inverse distance between neighbours.

namespace pairinv {
namespace {

/// A background is so smooth that its transform lies well inside the core.
constexpr double background_width = 7;
/// The standard deviation of a diffractometer's resolution function is seldom twice this.
constexpr double usual_resolution = 0.08;
/// At twice the k of the main peak, its square may differ by three times this share.
constexpr double resolution_growth = 0.3;
/// k r at the main peak of a liquid.
constexpr double peak_phase = 7.5;
/// The scale of k is calibrated to about this share.
constexpr double usual_k_scale_error = 0.001;
/// What imperfect corrections leave: its height, and the range of k over which it is smooth.
constexpr double usual_ripple = 0.004;
constexpr double ripple_width = 2;
/// S″ is taken over windows from less than half the width of the main peak to that of the others.
constexpr std::array curvature_windows{0.15, 0.3, 0.6};
/// A window is a multiple of Lorch's, sinc(π k / k_max), and bends away from it by up to this.
constexpr double window_bend = 0.1;
/// Below the beam stop S is guessed. It may even be set to 1, so the guess is off by this much.
constexpr double largest_beam_stop = 1.5;
constexpr double small_k_error = 0.3;
/// S at its end is judged over this last share of the range, and swings by at least this.
constexpr double end_share = 0.15;
constexpr double least_end_swing = 0.003;

/// S′ or S″ / 2. Noise in the second is the opposite of the noise in S, and would pass for a
/// negative resolution.
double taylor_coefficient(const RadialTable& structure, const StatePoint& state, double k,
                          int power) {
  const double error = structure.error.empty() ? usual_structure_error : structure.error_at(k);
  std::array windows = curvature_windows;
  for (double& window : windows) window /= state.spacing();
  return smooth_coefficient(structure.x, to_vector(structure.y), error, k, windows, power);
}

Vector excess_at(const RadialTable& structure, const Vector& at) {
  return at.unaryExpr(smooth_interpolant(structure.x, structure.y)).array() - 1;
}

/// The core ties the two together, so the scale takes along the background that goes with it.
void narrow_by_core(const Matrix& root, Flaw& scale, Flaw& background) {
  const Index count = background.shapes.cols();
  const Vector following = background.width * root.col(0).tail(count);
  scale.width *= root(0, 0);
  if (scale.width > 0) scale.shapes += background.shapes * following / scale.width;
  scale.mean = 0;
  const Matrix own = root.bottomRightCorner(count, count);
  background.base_error = std::abs(background.reading.dot(following));
  background.shapes = product(background.shapes, own);
  background.reading = own.transpose() * background.reading;
  scale.expectation = background.expectation = Expectation::certain;
}

}  // namespace

Matrix smooth_shapes(const Vector& at, double from, double to, double width) {
  Matrix shapes(at.size(), static_cast<Index>(std::ceil((to - from) / width)) + 1);
  for (Index j = 0; j < shapes.cols(); ++j) {
    const double centre = from + width * static_cast<double>(j);
    shapes.col(j) = (-((at.array() - centre) / width).square() / 2).exp() / std::pow(pi, 0.25);
  }
  return shapes;
}

double neighbour_distance(const RadialTable& structure, const StatePoint& state) {
  // Noise at large k can top a weak peak, so that is taken to lie within this share of the range.
  constexpr double latest_peak = 0.22;
  const Vector k = to_vector(structure.x);
  Index peak = 0;
  (k.array() * (to_vector(structure.y).array() - 1)).maxCoeff(&peak);
  return std::min(state.spacing(),
                  peak_phase / std::min(k[peak], latest_peak * structure.x.back()));
}

Matrix background_shapes(const Vector& at, const RadialTable& structure, const StatePoint& state) {
  const double width = background_width / neighbour_distance(structure, state);
  // Shapes beyond both ends let it slope there as freely as anywhere.
  return smooth_shapes(at, -2 * width, structure.x.back() + 2 * width, width);
}

std::vector<Flaw> instrument_flaws(const Calibration& calibration, const RadialTable& structure,
                                   const StatePoint& state, const Vector& at) {
  std::vector<Flaw> flaws;
  const auto add = [&](const std::optional<Stated>& stated, Flaw flaw) {
    if (stated) flaw.expectation = Expectation::certain;
    if (stated || calibration.is_estimated) flaws.push_back(std::move(flaw));
  };

  // The coefficient is 1 - removed scale / true scale, in which the table is exactly linear.
  const Stated scale = calibration.scale.value_or(Stated{1, usual_scale_error});
  Flaw scale_flaw{.kind = FlawKind::scale,
                  .shapes = excess_at(structure, at),
                  .mean = 1 - calibration.removed_scale / scale.value,
                  .width = scale.error / scale.value,
                  .base = calibration.removed_scale};
  const Stated background = calibration.background.value_or(Stated{0, usual_background});
  const Vector first =
      background_shapes(Vector::Constant(1, structure.x.front()), structure, state).transpose();
  Flaw background_flaw{
      .kind = FlawKind::background,
      .shapes = background_shapes(at, structure, state),
      .mean = calibration.removed_background != 0 ? 0 : background.value / first.sum(),
      .width = background.error,
      .reading = first,
      .base = calibration.removed_background};
  if (calibration.core_root.size() > 0)
    narrow_by_core(calibration.core_root, scale_flaw, background_flaw);
  add(calibration.scale, std::move(scale_flaw));
  add(calibration.background, std::move(background_flaw));

  // Smoothing by a Gaussian of width w adds w² S″ / 2.
  const std::optional<Stated>& resolution = calibration.resolution;
  const auto coefficients = [&](int power) -> Vector {
    return at.unaryExpr([&](double k) { return taylor_coefficient(structure, state, k, power); });
  };
  const double neighbours = neighbour_distance(structure, state);
  Flaw blur{.kind = FlawKind::resolution,
            .shapes = coefficients(2),
            .mean = resolution ? square(resolution->value) : 0,
            .width = resolution ? 2 * resolution->value * resolution->error
                                : square(usual_resolution / neighbours)};
  if (!resolution) {
    // w² is a parabola in k, and is reported at the main peak.
    const Vector growth = (at * neighbours / peak_phase).array().square() - 1;
    blur.shapes = beside(blur.shapes, resolution_growth * growth.asDiagonal() * blur.shapes);
    blur.reading = Vector::Unit(2, 0);
  }
  add(resolution, std::move(blur));
  add({}, {.kind = FlawKind::k_scale,
           .shapes = at.cwiseProduct(coefficients(1)),
           .width = usual_k_scale_error,
           .base = 1});
  const double width = ripple_width / neighbours;
  const auto ripples = [&](const Vector& k) {
    return smooth_shapes(k, -width, structure.x.back() + width, width);
  };
  add({}, {.kind = FlawKind::ripple,
           .shapes = ripples(at),
           .width = usual_ripple,
           .reading = ripples(Vector::Constant(1, peak_phase / neighbours)).transpose()});
  return flaws;
}

std::vector<Flaw> transform_flaws(const Stated& k_max, const RadialTable& structure,
                                  const StatePoint& state, const Vector& at, double detail) {
  const Eigen::ArrayXd excess = excess_at(structure, at);
  const Eigen::ArrayXd x = at / k_max.value;
  const double beam_stop = largest_beam_stop / neighbour_distance(structure, state);
  const Vector origin = Vector::Zero(1);
  const Eigen::ArrayXd lorch = (pi * x).sin() / (pi * x);
  std::vector<Flaw> flaws{
      {.kind = FlawKind::window,
       .shapes = beside((excess * (lorch - 1)).matrix(),
                        (window_bend * excess * (pi * x).sin().square()).matrix()),
       .width = 1,
       .reading = Vector::Unit(2, 0),
       .spread = Spread::positive},  // a window only damps
      {.kind = FlawKind::small_k,
       .expectation = Expectation::certain,
       .shapes = (at.array() < beam_stop).cast<double>().matrix().asDiagonal() *
                 smooth_shapes(at, 0, beam_stop, detail / 2),
       .width = small_k_error,
       .reading = smooth_shapes(origin, 0, beam_stop, detail / 2).transpose()}};
  if (k_max.error == 0) return flaws;
  const double margin = k_max_deviations * k_max.error;
  const Matrix edge = smooth_shapes(at, k_max.value - margin, k_max.value + margin, detail / 2);
  const double swing = (x > 1 - end_share && x < 1).select(excess.abs(), 0).maxCoeff();
  flaws.push_back({.kind = FlawKind::k_max,
                   .expectation = Expectation::certain,
                   .shapes = edge,
                   .width = std::max(swing, least_end_swing),
                   .reading = Vector::Zero(edge.cols()),
                   .base = k_max.value,
                   .base_error = k_max.error});
  return flaws;
}

}  // namespace pairinv
