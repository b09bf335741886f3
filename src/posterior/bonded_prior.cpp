#include "posterior/bonded_prior.h"

namespace pairinv {
namespace {

/// In kT: of Chebyshev's polynomials from the first, and of a dihedral's harmonics.
constexpr std::array polynomial_heights{5.0, 10.0, 2.0, 1.0};
constexpr std::array harmonic_heights{3.0, 3.0, 3.0};
/// The ladder of the heights of the process, in kT.
constexpr double lowest_bonded_height = 0.003;
constexpr double highest_bonded_height = 10;
constexpr Index bonded_height_count = 10;
/// Matérn's ν. Mapped atoms give sharper features than pairs of particles do.
constexpr double bonded_smoothness = 2.5;
/// Waves with less than this share of the longest one's amplitude are left out, and so are those
/// with fewer bins to a half wave.
constexpr double least_bonded_wave = 1e-3;
constexpr double bins_a_half_wave = 1.25;
/// In kT: how far v may leave its floor where the target is empty.
constexpr double empty_bin_error = 2;

/// The radii, from 0 to 1 over the range.
Eigen::ArrayXd unit_arguments(const ChannelGrid& grid) {
  const Vector& edges = grid.edges();
  return (grid.radii().array() - edges[0]) / (edges[grid.nodes()] - edges[0]);
}

}  // namespace

Matrix broad_changes(const ChannelGrid& grid) {
  const Eigen::ArrayXd x = unit_arguments(grid);
  Matrix columns(grid.nodes(), 0);
  for (int n = 1; grid.is_periodic() && n <= std::ssize(harmonic_heights); ++n) {
    for (const double phase : {0.0, pi / 2})
      columns =
          beside(columns, Vector(harmonic_heights.at(n - 1) * (2 * pi * n * x + phase).cos()));
  }
  for (int n = 1; !grid.is_periodic() && n <= std::ssize(polynomial_heights); ++n)
    columns =
        beside(columns, Vector(polynomial_heights.at(n - 1) * (n * (2 * x - 1).acos()).cos()));
  return grid.centred(columns);
}

Matrix bonded_process(const ChannelGrid& grid, double width) {
  // Without a period, the cosines are level at ends that lie outside the range.
  const double margin = grid.is_periodic() ? 0 : 2 * width;
  const Eigen::ArrayXd x = unit_arguments(grid) + margin;
  const double step = grid.is_periodic() ? 2 * pi : pi / (1 + 2 * margin);
  Matrix columns(grid.nodes(), 0);
  for (int j = 1; j * step * bins_a_half_wave < pi * static_cast<double>(grid.nodes()); ++j) {
    const double amplitude = std::pow(1 + square(j * step * width) / (2 * bonded_smoothness),
                                      -(bonded_smoothness + 0.5) / 2);
    if (amplitude < least_bonded_wave) break;
    columns = beside(columns, Vector(amplitude * (j * step * x).cos()));
    if (grid.is_periodic()) columns = beside(columns, Vector(amplitude * (j * step * x).sin()));
  }
  return grid.centred(columns * std::sqrt(static_cast<double>(grid.nodes())) / columns.norm());
}

Block bonded_process_block(const ChannelGrid& grid) {
  Block block = ladder_block(Matrix(grid.size(), 0), lowest_bonded_height, highest_bonded_height,
                             bonded_height_count);
  block.shapes.clear();
  for (const double width : bonded_widths)
    block.shapes.push_back({{}, bonded_process(grid, width)});
  block.choice = {std::ssize(bonded_widths) / 2, bonded_height_count / 2};
  return block;
}

Vector inverted_profile(const ChannelGrid& grid, const ChannelView& view) {
  const StatePoint& state = view.reference->state;
  const std::vector<double> centres = to_std(view.distribution().axis.centres());
  const std::vector<double> energies = to_std(view.distribution().energies(state.dimension));
  return grid.centred(
      grid.radii().unaryExpr([&](double x) { return interpolate_linearly(centres, energies, x); }) *
      state.thermal_energy / grid.thermal_energy());
}

Pointwise empty_bin_prior(const ChannelGrid& grid, std::span<const ChannelView> views) {
  Pointwise prior{Vector::Zero(grid.size()), inverted_profile(grid, views.front())};
  for (Index i = 0; i < grid.nodes(); ++i) {
    const auto is_empty = [&](const ChannelView& view) {
      const Distribution& own = view.distribution();
      return own.level_at(grid.radii()[i]) < least_known_density * own.level.maxCoeff();
    };
    if (std::ranges::all_of(views, is_empty)) prior.precision[i] = 1 / square(empty_bin_error);
  }
  return prior;
}

}  // namespace pairinv
