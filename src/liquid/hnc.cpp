#include "liquid/hnc.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// Stands in for an empty cell, whose logarithm would be infinite.
constexpr double emptiest_cell = 1e-30;
/// Keeps 1/S finite in directions that the harmonics overshoot.
constexpr double least_inverted_structure = 1e-13;
/// Of the fullest direction; emptier ones hardly count in the fit of ln g₂.
constexpr double least_direction_share = 1e-6;
/// The stiffness with which a harmonic of ln g₂ keeps its value from further out.
constexpr double harmonic_ridge = 1e-3;

/// βv matters above this; less by √S(0), up to the largest S(0), as a compressible fluid feels
/// more.
constexpr double felt_energy = 0.025;
constexpr double largest_felt_compressibility = 25;
/// These are in structure lengths. A weak stretch longer than the first ends the potential, and the
/// second is added to it.
constexpr double longest_weak_stretch = 0.8;
constexpr double range_margin = 0.3;
constexpr double shortest_range = 2;
/// Beyond the third shell of a liquid, the HNC potential is the closure's error.
constexpr double longest_dense_range = 3.2;
constexpr double longest_compressible_range = 5;
constexpr double screening_lengths = 4;

/// The outer part of a range starts at this share of it.
constexpr double outer_share = 0.7;

/// ln g₂ in harmonics, fitted over the directions in which there are pairs.
Matrix logarithm_of_g2(const ReferenceStructure& reference, int pair) {
  const Matrix& harmonics = reference.space->harmonics();
  Matrix result = Matrix::Zero(reference.g2.rows(), harmonics.cols());
  Vector outer = Vector::Zero(harmonics.cols());
  for (Index i = result.rows(); i-- > 0;) {
    const Eigen::ArrayXd g2 =
        harmonics *
        reference.g2.row(i).segment(reference.channels.channel(pair), harmonics.cols()).transpose();
    const Vector weights =
        reference.space->directions().weights.array() *
        (g2 / std::max(g2.maxCoeff(), emptiest_cell)).max(least_direction_share).square();
    Matrix normal = weighted_gram(harmonics, weights);
    normal.diagonal().tail(normal.rows() - 1).array() += harmonic_ridge;
    outer += solve_symmetric(
        normal, harmonics.transpose() *
                    weights.cwiseProduct(g2.max(emptiest_cell).log().matrix() - harmonics * outer));
    result.row(i) = outer;
  }
  return result;
}

}  // namespace

void solve_hnc(ReferenceStructure& reference) {
  const ChannelSpace& space = *reference.space;
  const Channels& channels = reference.channels;
  const Vector& r = reference.centres();
  // γ = h - c is smooth even where g₂ jumps, so its transform converges quickly.
  Matrix waves = space.apply(reference.structure, [&](double s) {
    return square(s - 1) / (reference.state.density * std::max(s, least_inverted_structure));
  });
  // The singular part of γ is the long-ranged term itself, which is known in both spaces.
  const Screening screening = reference.screening();
  waves -= screening.far(space.transform().wavenumbers()) * space.scales().asDiagonal();
  const Matrix near = screening.near(r);
  const Matrix whole = screening.whole(r);
  const Matrix indirect = space.inverse(waves) * space.scales().cwiseInverse().asDiagonal() - near;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const Matrix logarithms = logarithm_of_g2(reference, pair);
    for (int h = 0; h < channels.harmonic_count(); ++h) {
      const int c = channels.channel(pair, h);
      reference.parts[c].hnc_potential = indirect.col(c) - logarithms.col(h);
      reference.parts[c].direct_correlation =
          (reference.g2.col(c) - indirect.col(c) - whole.col(c)).array() - (h == 0 ? 1 : 0);
    }
  }
}

WallRows rows_inside_wall(const ReferenceStructure& reference, int channel, double below) {
  constexpr double least_g2 = 1e-5;  // tables are printed with few digits
  constexpr double standard_errors = 2;
  const ChannelStructure& part = reference.parts[channel];
  if (part.short_distance.wall == 0 || part.hyperuniform() || !part.target.g2.given() ||
      !part.target.g2.averaged || reference.channels.harmonic_count() > 1 ||
      reference.channels.has_molecules())
    return {};
  const std::vector<double>& edges = reference.edges;
  const ShellAverager table(part.target.g2, reference.state.dimension);
  const Index end = (reference.centres().array() < below).count();
  std::vector<double> g2;
  for (Index cell = end; cell-- > 0 && edges[cell] >= table.begin();) {
    const double mean = table.mean(edges[cell], edges[cell + 1]);
    const double error = std::sqrt(table.variance(edges[cell], edges[cell + 1]));
    if (mean < std::max(least_g2, standard_errors * error) || (!g2.empty() && mean > g2[0])) break;
    g2.insert(g2.begin(), mean);
  }
  // These cells were taken as empty, so that c = -1 - γ.
  const Index count = std::ssize(g2);
  const Eigen::ArrayXd empty = part.direct_correlation.segment(end - count, count);
  const Eigen::ArrayXd filled = to_vector(g2);
  return {reference.centres().segment(end - count, count), filled, empty + filled,
          -1 - empty - filled.log()};
}

Matrix density_as_potential(const ReferenceStructure& reference) {
  const ChannelSpace& space = *reference.space;
  const Matrix waves = space.apply(reference.structure, [&](double s) {
    return -square((1 - 1 / std::max(s, least_inverted_structure)) / reference.state.density);
  });
  return space.inverse(waves) * space.scales().cwiseInverse().asDiagonal();
}

double interaction_range(const ReferenceStructure& reference, int channel) {
  const ChannelStructure& part = reference.parts[channel];
  const Vector& r = reference.centres();
  const double length = part.length();
  const double threshold =
      felt_energy / std::sqrt(std::clamp(part.tail.s_at_zero, 1.0, largest_felt_compressibility));
  double last_strong = 0;
  for (Index i = 1;
       i + 1 < r.size() && r[i] < std::max(last_strong, length) + longest_weak_stretch * length;
       ++i) {
    if (std::abs(part.hnc_potential.segment(i - 1, 3).mean()) > threshold) last_strong = r[i];
  }
  const double longest = part.tail.s_at_zero > 1 ? longest_compressible_range : longest_dense_range;
  const double screening = part.tail.kind == TailKind::screened ? part.tail.correlation_length : 0;
  return std::max({shortest_range * length, screening_lengths * screening,
                   std::min(last_strong + range_margin * length, longest * length)});
}

double asymptotic_ratio(const ReferenceStructure& reference, double range) {
  const ChannelStructure& part = reference.parts[0];
  const Vector& r = reference.centres();
  double squares = 0;
  double sizes = tiny;
  for (Index i = 0; i < r.size() && r[i] < range; ++i) {
    if (r[i] < outer_share * range) continue;
    squares += square(reference.g2(i, 0) - 1);
    sizes += std::abs(part.hyperuniform() ? part.direct_correlation[i] : part.hnc_potential[i]);
  }
  return squares / sizes;
}

}  // namespace pairinv
