#include "fit/shape_error.h"

#include <array>
#include <cmath>

#include "data/flaws/instrument.h"

namespace pairinv {
namespace {

// Lengths are in structure lengths.
/// From the bend at a cutoff to a whole shell of neighbours.
constexpr std::array shape_widths{0.04, 0.12, 0.36};
/// Many bases fit equally well and differ by a broad swell, so that is never left to the evidence.
/// This is its width, the power of its envelope, which is that of a dispersion force, and its
/// height in kT: a flaw of 1 % can move a dense liquid's well by 1 kT.
constexpr double swell_width = 0.5;
constexpr double swell_decay = 6;
constexpr double swell_height = 3;
/// Powers of 1/r in the envelope: one that reaches into the tail, and one that stays near the wall.
constexpr std::array shape_decays{2.0, 6.0};
/// The envelope is level inside this radius, or it would diverge in a soft core.
constexpr double envelope_radius = 0.8;
/// In kT at one structure length: from what few data show to the depth of a well, evenly in their
/// logarithm. The evidence varies slowly, so coarse steps suffice.
constexpr double lowest_height = 3e-3;
constexpr double highest_height = 1;
constexpr Index height_steps = 11;
/// A process that is so much less likely than all together adds nothing to the band.
constexpr double negligible_share = 1e-4;

Matrix process_shapes(const ChannelGrid& grid, double width, double decay) {
  const Vector x = grid.radii() / grid.length();
  const Matrix bumps = smooth_shapes(x, x[0] - width, x[x.size() - 1] + width, width);
  Matrix shapes = Matrix::Zero(grid.size(), bumps.cols());
  shapes.topRows(grid.nodes()) =
      x.array().max(envelope_radius).pow(-decay).matrix().asDiagonal() * bumps;
  return shapes;
}

Matrix wall_shapes(const ChannelGrid& grid, const Vector& profile) {
  constexpr double move = 0.015;  // in structure lengths
  // The wall is the part of the profile between these, in kT. Higher up no change is linear.
  constexpr double foot = 0.5;
  constexpr double top = 10;
  // At 2.5 kT, where g₂ is about 0.1, these change it by 0.3 and by 0.15 kT.
  constexpr double raised_share = 0.15;
  constexpr double steepened_share = 0.04;
  const Index nodes = grid.nodes();
  const std::vector<double> radii = to_std(grid.radii());
  const Vector capped = profile.head(nodes).cwiseMin(top);
  const std::vector<double> values = to_std(capped);
  const Eigen::ArrayXd wall = (capped.array() - foot).max(0);
  Matrix shapes = Matrix::Zero(grid.size(), 3);
  shapes.topRows(nodes) << capped - grid.radii().unaryExpr([&](double r) {
    return interpolate_linearly(radii, values, r + move * grid.length());
  }),
      raised_share * wall, steepened_share * wall.square();
  return shapes;
}

/// Shares that add up to 1, and the logarithm of the mean of the odds.
std::pair<Vector, double> normalised(const Vector& log_odds) {
  const Vector odds = (log_odds.array() - log_odds.maxCoeff()).exp();
  return {odds / odds.sum(), log_odds.maxCoeff() + std::log(odds.mean())};
}

}  // namespace

ShapeMoments shape_moments(const Quadratic& chi2, const Matrix& slopes, const Matrix& shapes,
                           const Vector& heights) {
  // The fit follows f as far as its parameters can; the rest is its error, and shows in χ².
  const Matrix pulls = product(chi2.curvature, shapes);
  const Matrix left = shapes - product(slopes, product(Matrix(slopes.transpose()), pulls));
  const Matrix information = product(Matrix(left.transpose()), pulls);
  const Eigensystem modes = eigensystem((information + information.transpose()) / 2);
  const Matrix errors = product(left, modes.vectors);
  const Eigen::ArrayXd scores = -errors.transpose() * chi2.slope;

  Matrix variances(scores.size(), heights.size());
  Vector log_odds(heights.size());
  for (Index j = 0; j < heights.size(); ++j) {
    const Eigen::ArrayXd signal = square(heights[j]) * modes.values.array().max(0);
    variances.col(j) = square(heights[j]) / (1 + signal);
    log_odds[j] = (scores.square() * variances.col(j).array() - signal.log1p()).sum() / 2;
  }
  const auto [shares, log_evidence] = normalised(log_odds);
  const Matrix means = product(errors, scores.matrix().asDiagonal() * variances);
  const Vector mean = means * shares;
  return {mean,
          beside(errors * (variances * shares).cwiseSqrt().asDiagonal(),
                 (means.colwise() - mean) * shares.cwiseSqrt().asDiagonal()),
          log_evidence};
}

Matrix broad_shapes(const PotentialGrid& grids, const Vector& profile) {
  return grids.join([&](int c) {
    return beside(Matrix(swell_height * process_shapes(grids[c], swell_width, swell_decay)),
                  wall_shapes(grids[c], profile(grids.range(c))));
  });
}

Matrix shape_error(const PotentialGrid& grids, const Quadratic& chi2, const Matrix& slopes) {
  const Matrix swells = broad_shapes(grids, chi2.centre);
  const ShapeMoments broad = shape_moments(chi2, slopes, swells, Vector::Ones(1));
  Vector mean = broad.mean;
  Matrix root = broad.root;
  // The finer shapes are judged with the swells fitted, as further parameters.
  const Matrix all_slopes = beside(slopes, root.leftCols(swells.cols()));
  Quadratic left = chi2;
  left.slope += chi2.curvature * mean;

  const Vector heights =
      Vector::LinSpaced(height_steps, std::log(lowest_height), std::log(highest_height))
          .array()
          .exp();
  for (const int channel : grids.fitted()) {
    std::vector<ShapeMoments> processes;
    std::vector<double> log_odds;
    for (const double width : shape_widths) {
      for (const double decay : shape_decays) {
        const Matrix shapes = grids.join([&](int c) {
          return c == channel ? process_shapes(grids[c], width, decay) : Matrix(grids[c].size(), 0);
        });
        processes.push_back(shape_moments(left, all_slopes, shapes, heights));
        log_odds.push_back(processes.back().log_evidence);
      }
    }
    const Vector shares = normalised(to_vector(log_odds)).first;
    Vector own = Vector::Zero(grids.size());
    for (Index j = 0; j < shares.size(); ++j) own += shares[j] * processes[j].mean;
    for (Index j = 0; j < shares.size(); ++j) {
      if (shares[j] > negligible_share)
        root =
            beside(root, std::sqrt(shares[j]) * beside(processes[j].root, processes[j].mean - own));
    }
    mean += own;
  }
  return beside(root, mean);
}

}  // namespace pairinv
