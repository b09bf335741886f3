#include "data/flaws/level.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/radial_transform.h"

// Lengths are in units of the first shell's distance.

namespace pairinv {
namespace {

/// The cells resolve the first peak. Rows beyond the range add noise and time, and little else.
constexpr double level_cell = 0.06;
constexpr double level_range = 5.2;
/// The wavenumbers pass the fourth peak of S, and resolve the first.
constexpr double level_wavenumbers = 30;
constexpr double level_oversampling = 6;
/// From this distance on, βv is a random function of this height at r = 1. It decays as slowly as
/// the energy of two dipoles, and forgets its value within this length.
constexpr double tail_start = 1.3;
constexpr double tail_height = 1.5;
constexpr double tail_decay = 3;
constexpr double tail_memory = 0.7;
/// The error that the cells themselves leave in g₂.
constexpr double cell_error = 1e-3;
/// Only keeps λ finite where the table says nothing.
constexpr double loosest_level = 0.2;
/// Keeps the logarithm of an empty cell finite.
constexpr double least_logged_g2 = 0.05;
/// Gauss and Newton's method ends once a step gains less χ² than this.
constexpr double least_level_gain = 0.01;
constexpr int most_level_steps = 40;
constexpr int most_level_halvings = 30;

/// A least-squares problem in c on the cells, and then λ.
class LevelFit {
 public:
  LevelFit(RadialTable table, const StatePoint& state, double length,
           const std::vector<double>& edges)
      : density_(state.density),
        transform_(state.dimension, edges, level_wavenumbers / length, level_oversampling),
        cells_(std::ssize(edges) - 1),
        given_(cells_),
        weights_(cells_) {
    if (table.error.empty()) table.error = counting_errors(table, table, state.dimension);
    const ShellAverager g2(table, state.dimension);
    for (Index i = 0; i < cells_; ++i) {
      given_[i] = edges[i + 1] <= g2.begin() ? 0 : g2.mean(edges[i], edges[i + 1]);
      weights_[i] = 1 / std::sqrt(g2.variance(edges[i], edges[i + 1]) + square(cell_error));
    }
    // Each row takes from βv what the cell before it predicts, and scales the rest to one.
    const Vector r = transform_.centres() / length;
    const Index first = (r.array() < tail_start).count();
    whitening_ = Matrix::Zero(cells_ - first, cells_);
    for (Index i = first; i < cells_; ++i) {
      const double kept = i > first ? std::exp((r[i - 1] - r[i]) / tail_memory) : 0;
      const double spread = tail_height * std::sqrt(1 - square(kept));
      whitening_(i - first, i) = std::pow(r[i], tail_decay) / spread;
      whitening_(i - first, i - 1) = -kept * std::pow(r[i - 1], tail_decay) / spread;
    }
  }

  [[nodiscard]] LiquidLevel solve() const {
    Vector at = Vector::Unit(cells_ + 1, cells_);
    Vector misfit = residuals(at);
    for (int iteration = 1;; ++iteration) {
      const Matrix slopes = jacobian(at);
      const Vector gradient = slopes.transpose() * misfit;
      const Matrix solved = solve_symmetric(weighted_gram(slopes, Vector::Ones(slopes.rows())),
                                            beside(gradient, Vector::Unit(at.size(), cells_)));
      Vector step = -solved.col(0);
      if (-step.dot(gradient) < least_level_gain || iteration == most_level_steps)
        return conclude(at, misfit, std::sqrt(solved(cells_, 1)));
      for (int cut = 0; cut < most_level_halvings; ++cut, step /= 2) {
        const Vector trial = residuals(at + step);
        if (waves(at + step).maxCoeff() >= 1 || trial.squaredNorm() >= misfit.squaredNorm())
          continue;
        at += step;
        misfit = trial;
        break;
      }
    }
  }

 private:
  /// Widens the fit's own error wherever its model is in doubt.
  [[nodiscard]] LiquidLevel conclude(const Vector& at, const Vector& misfit, double error) const {
    const double s_at_zero = 1 / (1 - waves(at)[0]);
    // A misfit is more likely a structure that the model lacks than further noise.
    const double excess = misfit.squaredNorm() / static_cast<double>(whitening_.rows());
    // A repulsion may be long-ranged. The fit has then traded a constant of about its size for a
    // lower λ, so that may be all or a part of the reason why λ is below 1.
    const double repulsion =
        potential(at).segment(cells_ - whitening_.rows(), second_shell_cells()).mean();
    const double traded = std::max(std::min(repulsion * square(s_at_zero), 1 - at[cells_]), 0.0);
    return {{at[cells_], std::hypot(error * std::max(excess, 1.0), traded)}, s_at_zero};
  }

  [[nodiscard]] Index second_shell_cells() const {
    return std::min(static_cast<Index>(1 / level_cell), whitening_.rows());
  }

  /// βv by the HNC closure.
  [[nodiscard]] Vector potential(const Vector& at) const {
    const Eigen::ArrayXd g2 = (given_ / at[cells_]).cwiseMax(least_logged_g2);
    return g2 - 1 - g2.log() - at.head(cells_).array();
  }

  /// ρ c̃, which is below 1 where S is positive.
  [[nodiscard]] Eigen::ArrayXd waves(const Vector& at) const {
    return density_ * transform_.forward(at.head(cells_));
  }

  [[nodiscard]] Vector g2_of(const Vector& at) const {
    const Eigen::ArrayXd x = waves(at);
    return (at.head(cells_) + transform_.inverse(x.square() / (1 - x)) / density_).array() + 1;
  }

  [[nodiscard]] Vector residuals(const Vector& at) const {
    const double level = at[cells_];
    Vector all(cells_ + whitening_.rows() + 1);
    all << weights_.cwiseProduct(level * g2_of(at) - given_), whitening_ * potential(at),
        (level - 1) / loosest_level;
    return all;
  }

  [[nodiscard]] Matrix jacobian(const Vector& at) const {
    const Vector kernel = transform_.measure().array() * ((1 - waves(at)).square().inverse() - 1);
    Matrix response = transform_.volumes().cwiseInverse().asDiagonal() *
                      weighted_gram(transform_.matrix(), kernel);
    response.diagonal().array() += 1;
    Matrix slopes = Matrix::Zero(cells_ + whitening_.rows() + 1, cells_ + 1);
    slopes.topRows(cells_) = weights_.asDiagonal() * beside(at[cells_] * response, g2_of(at));
    slopes.block(cells_, 0, whitening_.rows(), cells_) = -whitening_;
    slopes(slopes.rows() - 1, cells_) = 1 / loosest_level;
    return slopes;
  }

  double density_;
  RadialTransform transform_;
  Index cells_;
  Vector given_;
  Vector weights_;
  Matrix whitening_;
};

}  // namespace

Level level_by_outer_rows(const RadialTable& g2) {
  // In shares of the range. Each weight makes the gap about as large as the mean of a tail that
  // decays as 1 / r². One gap alone can vanish by chance.
  struct Window {
    double from, to, weight;
  };
  constexpr double outer_from = 0.6;
  constexpr std::array others{Window{0.45, 0.85, 2}, Window{0.525, 0.925, 4}, Window{0.7, 1, 4}};
  constexpr double swing_weight = 0.05;
  const double end = g2.x.back();
  const double level = level_between(g2, outer_from * end, end);
  double gap = std::nan("");
  for (const auto [from, to, weight] : others)
    gap = std::fmax(gap, weight * std::abs(level - level_between(g2, from * end, to * end)));
  return {level, gap + swing_weight * swing_between(g2, outer_from * end, end, level)};
}

LiquidLevel level_by_short_range(const RadialTable& g2, const StatePoint& state, double length) {
  const double end = std::min(ShellAverager(g2, state.dimension).end(), level_range * length);
  // Without its core or without a tail, the table does not fix c.
  if (end < (tail_start + 2 * level_cell) * length ||
      (g2.y.front() > rise_height && g2.x.front() > 2 * level_cell * length))
    return {{1, std::nan("")}};
  const int cells = whole_bins(end, level_cell * length);
  return LevelFit(g2, state, length, uniform_edges(end / cells, cells)).solve();
}

}  // namespace pairinv
