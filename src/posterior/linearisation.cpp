#include "posterior/linearisation.h"

#include <algorithm>
#include <array>
#include <utility>

namespace pairinv {
namespace {

/// The noise is not followed in directions that the data fix to no better than 1 kT.
constexpr double least_counted_precision = 1;

/// A flaw that mimics a potential must follow the Jacobian as it is measured, or the errors of
/// theory would seem to tell the two apart.
std::vector<Flaw> with_shapes(const Residuals& data, std::vector<Flaw> flaws,
                              const Matrix& jacobian) {
  for (Flaw& flaw : flaws) {
    if (flaw.profile.size() == 0) continue;
    flaw.shapes = product(jacobian, flaw.profile);
    flaw.shapes(data.scalars, every).setZero();
  }
  return flaws;
}

}  // namespace

Linearisation::Linearisation(const Residuals& data, std::vector<Flaw> possible,
                             const BlockSeries& series, Matrix slopes, const Matrix& changes,
                             const Pooled& pooled)
    : rows(&data),
      jacobian(std::move(slopes)),
      residual(data.residual(series.mean())),
      reachable(product(jacobian, changes)),
      flaws(with_shapes(data, std::move(possible), jacobian)) {
  if (pooled.shift.size() > 0) residual += pooled.shift;
  flaw_columns = prior_columns(flaws, data.size());
  // Only the scatter of these blocks is used.
  BlockSeries scatter = series.mapped(data.map);
  scatter.blocks /= std::sqrt(pooled.factor);
  noise = estimate_noise(data, residual, scatter,
                         beside(reachable, std::sqrt(reach_precision) * flaw_columns));
  share_noise();
  weights = Weights(noise.total());
}

/// Neighbouring bins, g₂ and S, and several totals see the same fluctuations, in more ways than
/// blocks can show row by row. But a fit sees only the noise along the changes that it can make.
/// Along each of these the blocks give the variance, and the noise gets what it lacks of that.
void Linearisation::share_noise() {
  const Weights plain(noise.total());
  const Eigensystem modes = eigensystem(plain.gram(reachable));
  const Index count = (modes.values.array() > least_counted_precision).count();
  const Matrix directions = product(reachable, modes.vectors.rightCols(count)) *
                            modes.values.tail(count).cwiseSqrt().cwiseInverse().asDiagonal();
  const Matrix scores = plain(directions).transpose();
  // The shape of a shared fluctuation comes from n blocks, and holds their noise in its p rows. The
  // weights mistake that for a way to tell it from a change of v. In any other blocks the
  // fluctuation would move a fit 1 + p/n times as far.
  const double overfit = 1 + noise.statistical().own.cwiseQuotient(noise.total().own).sum() /
                                 static_cast<double>(noise.simulation_blocks.blocks.cols());
  const auto share = [&](Covariance& source, const BlockSeries& blocks) {
    const Matrix hidden = std::sqrt(square(overfit) - 1) * product(scores, source.shared);
    const Vector found = blocks.mapped(scores).variance_of_mean() + hidden.rowwise().squaredNorm();
    source.shared = beside(source.shared, product(directions, hidden));
    const Vector assumed = source.variance_of(scores);
    source.shared =
        beside(source.shared, directions * (found - assumed).cwiseMax(0).cwiseSqrt().asDiagonal());
    return Vector(found.cwiseMax(assumed));
  };
  const Vector simulation = share(noise.simulation, noise.simulation_blocks);
  const Vector sampling = simulation + share(noise.target, noise.target_blocks);
  simulation_gain =
      simulation.cwiseQuotient(sampling + scores.cwiseAbs2() * noise.systematic).sum();
}

}  // namespace pairinv
