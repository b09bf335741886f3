#include "inversion/linear/moved_pairs.h"

#include "data/sets/pair_correlation.h"
#include "posterior/prior.h"

namespace pairinv {
namespace {

/// In kT. A higher wall has no pairs to move.
constexpr double highest_wall = 50;
/// In kT. No step follows a shift that changes the wall by more: it would be far from linear.
constexpr double largest_linear_shift = 0.8;
/// A flaw's shape is known to this share of what the wall does to it, and to the noise of so many
/// configurations.
constexpr double shape_error = 0.1;
constexpr double shape_samples = 3000;
/// Half a bin may lie far beyond the linear reach. Its indirect change is then wrong by this share,
/// in so many smooth ways.
constexpr double curvature_error = 0.15;
constexpr Index bend_count = 3;
/// So many of its longest waves are also wrong by this multiple of the relative change of S.
constexpr Index long_wave_count = 5;
constexpr double long_wave_error = 2;
/// The share of error in the whole change by an error of the positions.
constexpr double blur_error = 0.3;

/// A profile that `change` makes of each channel's βv at each radius.
Vector profile_of(const Box& box, const Potentials& potentials,
                  const std::function<double(const RadialFunction&, double)>& change) {
  const PotentialGrid& grids = box.study.grids;
  Vector profile = Vector::Zero(grids.size());
  for (const auto& entry : box.views) {
    const int c = entry.first;
    if (grids[c].is_bonded()) continue;
    const RadialFunction v = [energy = short_range_function(potentials[c]), &box](double r) {
      return std::min(energy(std::abs(r)) / box.comparison.state.thermal_energy, highest_wall);
    };
    profile(grids.range(c)).head(grids[c].nodes()) = grids[c].radii().unaryExpr(
        [&](double r) { return r < potentials[c].cutoff ? change(v, r) : 0.0; });
  }
  return profile / box.beta();
}

/// For a unit of the flaw: the change of βv that does as much to exp(-βv).
Vector direct_change(const Box& box, const Potentials& potentials, FlawKind kind, double step) {
  return profile_of(box, potentials, [&](const RadialFunction& v, double r) {
    const double slope = (v(r + step) - v(r - step)) / (2 * step);
    if (kind == FlawKind::shift) return slope;
    // ∂g₂/∂σ² = ∇²g₂
    return (v(r + step) - 2 * v(r) + v(r - step)) / square(step) +
           slope * ((box.comparison.state.dimension - 1) / r - slope);
  });
}

/// What both edges have in common: a wall is curved, and a bin holds the mean of exp(-βv).
Vector even_change(const Box& box, const Potentials& potentials, double half) {
  return profile_of(box, potentials, [&](const RadialFunction& v, double r) {
    const double rise = std::max(std::abs(v(r + half) - v(r - half)) / 2, rounding_margin);
    return (v(r) - (v(r + half) + v(r - half)) / 2 - std::log(std::sinh(rise) / rise)) / half;
  });
}

/// The smooth change that gives the rest of the flaw's shape.
Vector indirect_change(const Box& box, const Matrix& jacobian, const Flaw& flaw,
                       const Vector& direct) {
  const PotentialGrid& grids = box.study.grids;
  const Matrix smooth = grids.extent(direct) * grids.join([&](int c) {
    return smooth_changes(grids[c], grids[c].largest_cutoff());
  });
  Vector precision = (box.rows.noise_shape / (shape_samples * square(flaw.width)) +
                      (shape_error * flaw.shapes).cwiseAbs2())
                         .cwiseInverse();
  precision(box.rows.scalars).setZero();
  const Matrix responses = product(jacobian, smooth);
  const Evidence fit(
      weighted_gram(responses, precision),
      responses.transpose() * precision.cwiseProduct(flaw.shapes - jacobian * direct));
  return fit.whiten(smooth.transpose()).transpose() * fit.whitened_score;
}

/// The change times cosines in r, whose shortest half-wave is about a diameter.
Matrix bends_of(const PotentialGrid& grids, const Vector& change) {
  Matrix bends = change.replicate(1, bend_count);
  for (const int c : grids.fitted()) {
    if (grids[c].is_bonded()) continue;
    const Eigen::ArrayXd phase = pi * (grids[c].radii().array() / grids[c].diameter() - 1);
    for (Index j = 0; j < bend_count; ++j)
      bends.col(j).segment(grids.range(c).first(), grids[c].nodes()).array() *=
          (phase * j / (bend_count - 1)).cos();
  }
  return bends;
}

/// v follows 1/S. A stiff liquid has a small S, which half a bin may halve or double, so there the
/// indirect change is wrong by about that factor in its longest waves.
Matrix long_wave_errors(const Box& box, const Flaw& flaw, const Vector& indirect) {
  const PotentialGrid& grids = box.study.grids;
  const double share = long_wave_error * box.structure_change(flaw.width * flaw.shapes.col(0));
  return share * grids.extent(indirect) * grids.join([&](int c) {
    const Matrix smooth = smooth_changes(grids[c], grids[c].largest_cutoff());
    return Matrix(smooth.leftCols(std::min(long_wave_count, smooth.cols())));
  });
}

}  // namespace

std::vector<Flaw> flaws_about(const Box& box, const Matrix& jacobian, const Potentials& potentials,
                              Reader reader) {
  const PotentialGrid& grids = box.study.grids;
  std::vector<Flaw> flaws = box.rows.flaws;
  for (Flaw& flaw : flaws) {
    if (flaw.channel != all_channels || flaw.expectation == Expectation::certain) continue;
    const Vector direct =
        direct_change(box, potentials, flaw.kind, box.comparison.plan.bin_width / 4);
    const Vector indirect = indirect_change(box, jacobian, flaw, direct);
    flaw.profile = direct + indirect;
    if (flaw.kind != FlawKind::shift) {
      // A blur as wide as the wall is far from linear.
      const Vector bend = (flaw.width * direct).cwiseAbs2().cwiseMin(1) / (2 * flaw.width);
      flaw.profile = beside(flaw.profile, beside(bend, blur_error * bends_of(grids, flaw.profile)));
      flaw.reading = Vector::Unit(flaw.profile.cols(), 0);
      continue;
    }
    // A potential that is shifted is as likely as it was, so only the rest can speak against it,
    // and only in so far as it exceeds the error of the shape.
    const double mute = std::min(
        2 * shape_error * grids.extent(direct) / std::max(grids.extent(indirect), tiny), 1.0);
    const Vector odd = direct_change(box, potentials, flaw.kind, flaw.width);
    const Vector even = even_change(box, potentials, flaw.width);
    const Matrix rest = beside(even, curvature_error * bends_of(grids, indirect));
    flaw.neutral = beside(odd + mute * indirect, rest);
    flaw.profile = beside(odd + indirect, rest);
    if (reader == Reader::band)
      flaw.profile = beside(flaw.profile, long_wave_errors(box, flaw, indirect));
    flaw.reading = Vector::Unit(flaw.profile.cols(), 0);
    if (reader == Reader::band) continue;
    flaw.expectation = Expectation::rare;
    if (flaw.width * grids.extent(direct) > largest_linear_shift) flaw.width = 0;
  }
  return flaws;
}

}  // namespace pairinv
