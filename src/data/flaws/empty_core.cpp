#include "data/flaws/empty_core.h"

#include <algorithm>
#include <cmath>

#include "core/radial_transform.h"
#include "data/flaws/instrument.h"

namespace pairinv {
namespace {

/// k_max × the radius of the core. With less, the wall is blurred into all of the core.
constexpr double resolving_phase = 20;
/// In distances between neighbours. Ripples near the origin can top the main peak, which lies
/// within the second.
constexpr double least_peak_distance = 0.3;
constexpr double largest_peak_distance = 2;
/// The blurred wall ends this phase inside its rise, and a real wall within this share of it.
constexpr double blur_phase = 8;
constexpr double foot_share = 0.75;
/// A soft core is not empty, and must not pass for a scale. A wall falls from 1/2 to within this of
/// its floor before the core begins.
constexpr double floor_tolerance = 0.03;
constexpr double floor_share = 0.7;
/// The ripples that the window leaves in g₂.
constexpr double window_ripple = 0.002;
/// Below its first row S may differ by this share on average, and by as much again as its slope
/// suggests. That is taken up to so many times the first k.
constexpr double unseen_share = 0.4;
constexpr double slope_range = 1.3;
/// The fall of χ² that shows a flaw beyond doubt.
constexpr double convincing_gain = 25;
/// The fit sees the same short waves again, so what the core leaves is taken so much wider.
constexpr double reuse_widening = 1.5;

/// The transform of S - 1 under a Hann window, at steps that its range resolves.
struct BlurredTransform {
  BlurredTransform(const RadialTable& structure, const StatePoint& state, double depth)
      : neighbours(neighbour_distance(structure, state)) {
    const double last = structure.x.back();
    const Vector k = to_vector(structure.x);
    const int count = static_cast<int>(largest_peak_distance * neighbours * last) + 1;
    r = Vector::LinSpaced(count, 1, count) / last;
    // The first row stands for all smaller k.
    Vector edges(k.size() + 1);
    edges << 0, (k.head(k.size() - 1) + k.tail(k.size() - 1)) / 2, last;
    map = shell_transforms(state.dimension, to_std(edges), r) *
          k.unaryExpr([&](double at) { return taper(at, 0, last); }).asDiagonal() /
          (depth * state.density * std::pow(2 * pi, state.dimension));
    g2 = (map * (to_vector(structure.y).array() - 1).matrix()).array() + 1;
  }
  double neighbours;
  Vector r;
  Matrix map;
  Vector g2;
};

/// How many of the first radii lie in an empty core; 0 if there is none. A large
/// `background` bends its floor.
Index core_rows(const BlurredTransform& blurred, double k_max, double background) {
  const Vector& r = blurred.r;
  Index rise = 0;
  (r.array() > least_peak_distance * blurred.neighbours).select(blurred.g2, 0).maxCoeff(&rise);
  while (rise > 0 && blurred.g2[rise - 1] > 0.5) --rise;
  if (r[rise] * k_max < resolving_phase) return 0;
  const double end = std::min(r[rise] - blur_phase / k_max, foot_share * r[rise]);
  const Index rows = (r.array() < end).count();
  const Vector floor =
      blurred.g2.head(rows).tail((r.head(rows).array() > floor_share * end).count());
  return floor.maxCoeff() - floor.minCoeff() < std::max(floor_tolerance, background) ? rows : 0;
}

/// In a gas near condensation, S rises steeply behind the beam stop.
double unseen_structure(const RadialTable& structure) {
  const double first = structure.y.front();
  const double later =
      interpolate_linearly(structure.x, structure.y, slope_range * structure.x.front());
  return std::hypot(unseen_share * first, std::max(first - later, 0.0) / (slope_range - 1));
}

struct CoreFit {
  Vector coefficients;
  Matrix covariance;
};

/// The coefficients of `shapes`, in units of their prior, that empty the core; nothing if it is
/// empty without them.
std::optional<CoreFit> fit_core(const RadialTable& structure, const Matrix& shapes,
                                const StatePoint& state, double depth) {
  const BlurredTransform blurred(structure, state, depth);
  const Index rows =
      core_rows(blurred, structure.x.back(), shapes.row(0).tail(shapes.cols() - 1).norm());
  if (rows == 0) return std::nullopt;
  const Matrix map = blurred.map.topRows(rows);
  Vector variance = to_vector(structure.x).unaryExpr([&](double k) {
    return square(structure.error.empty() ? usual_structure_error : structure.error_at(k));
  });
  variance[0] += square(unseen_structure(structure));
  Matrix noise = weighted_gram(map.transpose(), variance);
  noise.diagonal().array() += square(window_ripple);
  const Matrix design = product(map, shapes);
  const Matrix weighted = solve_symmetric(noise, design).transpose();
  const Vector score = weighted * blurred.g2.head(rows);
  Matrix normal = product(weighted, design);
  normal.diagonal().array() += 1;
  const Matrix covariance = solve_symmetric(normal, Matrix::Identity(normal.rows(), normal.cols()));
  const Vector coefficients = covariance * score;
  if (coefficients.dot(score) <= convincing_gain) return std::nullopt;
  return CoreFit{coefficients, covariance};
}

/// S_given = 1 + scale × (S - 1) + background
void remove_flaws(RadialTable& structure, Calibration& calibration, double scale,
                  const Vector& background) {
  if (scale == 1 && background.isZero(0)) return;
  structure.y = to_std(1 + (to_vector(structure.y) - background).array() / scale - 1 / scale);
  for (double& error : structure.error) error /= scale;
  calibration.removed_background += calibration.removed_scale * background[0];
  calibration.removed_scale *= scale;
}

}  // namespace

void calibrate_by_core(RadialTable& structure, Calibration& calibration, const StatePoint& state,
                       double depth) {
  const Vector k = to_vector(structure.x);
  const double share = calibration.is_estimated ? 1 : 0;
  const Stated scale = calibration.scale.value_or(Stated{1, share * usual_scale_error});
  const Stated background = calibration.background.value_or(Stated{0, share * usual_background});
  remove_flaws(structure, calibration, scale.value, Vector::Constant(k.size(), background.value));
  if ((scale.error == 0 && background.error == 0) || depth == 0) return;

  const Matrix smooth = background.error * background_shapes(k, structure, state);
  const Vector excess = to_vector(structure.y).array() - 1;
  const std::optional<CoreFit> fit =
      fit_core(structure, beside(scale.error * excess, smooth), state, depth);
  if (!fit) return;
  const Vector& found = fit->coefficients;
  const double left = 1 / (1 - scale.error * found[0]);
  RadialTable mended = structure;
  Calibration noted = calibration;
  remove_flaws(mended, noted, left, left * smooth * found.tail(smooth.cols()));
  // Theory needs S > 0, so a correction that overshoots at small k is left to the fit.
  if (std::ranges::min(mended.y) <= 0 && std::ranges::min(structure.y) > 0) return;
  structure = std::move(mended);
  calibration = noted;
  const Matrix left_open = matrix_function(fit->covariance, [](double variance) {
    return std::min(square(reuse_widening) * variance, 1.0);
  });
  if (const std::optional<Matrix> upper = cholesky(left_open))
    calibration.core_root = upper->transpose();
}

}  // namespace pairinv
