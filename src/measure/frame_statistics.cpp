#include "measure/frame_statistics.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "measure/faber_ziman.h"
#include "measure/grids.h"
#include "measure/pair_histogram.h"
#include "measure/structure_factor.h"

namespace pairinv {
namespace {

// The grids that the user leaves open.
constexpr double usual_bin_width = 0.02;    // spacings
constexpr double usual_shell_width = 0.06;  // 1 / spacing
constexpr int fewest_frame_bins = 4;        // for a cubic
/// Up to melting, S of a Bragg peak is about N/2. No single wave of a fluid's frame is so strong.
constexpr double bragg_share = 0.25;
constexpr double least_bragg_peak = 30;

bool is_cube(const Eigen::Matrix3d& cell, int dimension) {
  constexpr double rounding = 1e-12;
  return cell.topLeftCorner(dimension, dimension)
      .isApprox(cell(0, 0) * Matrix::Identity(dimension, dimension), rounding);
}

/// No wavevector up to `wavenumber` has a longer index vector.
int index_limit(const Eigen::Matrix3d& cell, int dimension, double wavenumber) {
  const Matrix sides = cell.topLeftCorner(dimension, dimension);
  const double stretch =
      std::sqrt(eigensystem(product(sides.transpose(), sides)).values.maxCoeff());
  constexpr double fits_an_int = 1e9;
  return static_cast<int>(std::min(wavenumber * stretch / (2 * pi) + 1, fits_an_int));
}

}  // namespace

double usual_frame_bin_width(double spacing) { return round_length(usual_bin_width * spacing); }

FrameGrids completed_grids(FrameGrids grids, const StatePoint& state, double reach) {
  const auto fill = [](double& value, double usual) { value = value > 0 ? value : usual; };
  fill(grids.bin_width, usual_frame_bin_width(state.spacing()));
  fill(grids.largest_distance, default_largest_distance(state));
  fill(grids.shell_width, usual_shell_width / state.spacing());
  fill(grids.largest_wavenumber, default_largest_wavenumber(state));
  grids.largest_distance = std::min(grids.largest_distance, reach);
  const double bins = grids.largest_distance / grids.bin_width;
  if (bins > most_bins || bins < fewest_frame_bins ||
      grids.largest_wavenumber / grids.shell_width > most_bins) {
    throw InputError(
        fmt::format("there must be {1} to {0} bins and at most {0} shells; change their width",
                    most_bins, fewest_frame_bins));
  }
  return grids;
}

FrameStatistics::FrameStatistics(int dimension, const Frame& first, FrameGrids grids)
    : dimension_(dimension) {
  const FrameGeometry geometry(first, dimension);
  grids_ =
      completed_grids(grids, geometry.state(first.positions.size()), geometry.least_width() / 2);
  bins_ = whole_bins(grids_.largest_distance, grids_.bin_width);
  shells_ = static_cast<int>(grids_.largest_wavenumber / grids_.shell_width) + 1;
  wavenumber_sums_ = Vector::Zero(shells_);
  layout_.species.resize(first.species_starts.size() + 1);
  species_sums_ = strongest_sums_ = Vector::Zero(layout_.species_count());

  if (grids_.maps) {
    if (dimension == 1) throw InputError("a line has no directions; leave out the anisotropy");
    maps_ = {polar_grid(dimension, grids_.bin_width, bins_),
             wavevector_grid(dimension, geometry.widths(), grids_.largest_wavenumber)};
    constexpr Index most_nodes = 1'000'000;
    if (std::max(maps_.g2.size(), maps_.structure_factor.size()) > most_nodes)
      throw InputError(fmt::format(
          "a map would have more than {} nodes; lower r_max or k_max, or widen the bins",
          most_nodes));
  }
  const std::size_t most_blocks = grids_.maps ? 32 : 256;  // each block holds a whole map
  pairs_.assign(layout_.pairs(), RatioBlocks(rows(), most_blocks));
}

void FrameStatistics::add(const Frame& frame) {
  const FrameGeometry geometry(frame, dimension_);
  std::vector<std::vector<Point>> members(layout_.species_count());
  for (std::size_t i = 0; i < frame.positions.size(); ++i)
    members[species_of(frame, i)].push_back(geometry.point_of(frame.positions[i]));

  std::vector<Tally> together(layout_.pairs(), {Vector::Zero(rows()), Vector::Zero(rows())});
  for (int pair = 0; pair < layout_.pairs(); ++pair) {
    const auto [a, b] = layout_.species_of(pair);
    std::vector<Point> points = members[a];
    if (a != b) points.insert(points.end(), members[b].begin(), members[b].end());
    count_pairs(geometry, points, together[pair]);
    const Vector wavenumbers = sum_modes(geometry, points, together[pair]);
    if (pair == 0) wavenumber_sums_ += wavenumbers;
  }

  const auto all = static_cast<double>(frame.positions.size());
  for (int pair = 0; pair < layout_.pairs(); ++pair) {
    const auto [a, b] = layout_.species_of(pair);
    auto [sums, weights, strongest] = together[pair];
    // Unlike pairs are those of both species together, less the like ones.
    if (a != b)
      sums -= together[layout_.pair_index(a, a)].sums + together[layout_.pair_index(b, b)].sums;
    const auto own = static_cast<double>(members[a].size());
    const auto others = static_cast<double>(members[b].size());
    weights.head(first_shell()) *= own * others / (a == b ? 2 : 1);
    const Index waves = rows() - first_shell();
    sums.tail(waves) =
        faber_ziman(sums.tail(waves), weights.tail(waves), {a == b, own, others, all});
    pairs_[pair].add(sums, weights);
    if (a != b) continue;
    species_sums_[a] += own;
    strongest_sums_[a] += strongest / own;
  }
  ++frames_;
  volume_sum_ += geometry.volume();
}

void FrameStatistics::count_pairs(const FrameGeometry& geometry, const std::vector<Point>& points,
                                  Tally& tally) const {
  const StatePoint state = geometry.state(points.size());
  const double width = grids_.bin_width;
  const int bins = whole_bins(std::min(geometry.least_width() / 2, bins_ * width), width);
  if (bins == 0) return;
  PairHistogram histogram(state, {width, bins, {}});
  tally.weights.head(bins) = histogram.ideal_pairs() * 2 / square(state.particles);
  if (is_cube(geometry.cell(), dimension_) && !grids_.maps) {
    tally.sums.head(bins) = histogram.count(points);
    return;
  }
  const NeighbourGrid grid(geometry, points, bins * width);
  const auto count = [&](std::size_t, const Vector3& separation) {
    ++tally.sums[std::min(static_cast<int>(separation.norm() / width), bins - 1)];
    if (grids_.maps)
      ++tally
            .sums[bins_ + maps_.g2.node_at(separation.y() < 0 ? Vector3(-separation) : separation)];
  };
  for (std::size_t i = 0; i < points.size(); ++i) grid.around(points[i], i, count);
  const Index directions = (first_shell() - bins_) / bins_;
  for (Index direction = 0; direction < directions; ++direction) {
    const double share = 2 * maps_.g2.cell_volume(direction) / ball_volume(dimension_, width);
    tally.weights(Eigen::seqN(bins_ + direction, bins, directions)) =
        share * tally.weights.head(bins);
  }
}

Vector FrameStatistics::sum_modes(const FrameGeometry& geometry, const std::vector<Point>& points,
                                  Tally& tally) const {
  const Eigen::Matrix3d& cell = geometry.cell();
  const int limit = index_limit(cell, dimension_, grids_.largest_wavenumber);
  if (ball_volume(dimension_, limit) > most_wavevectors(dimension_)) {
    throw InputError(
        fmt::format("this cell has more wavevectors than the limit of {:.0g}; lower k_max",
                    most_wavevectors(dimension_)));
  }
  const Eigen::Matrix3d reciprocal = 2 * pi * cell.inverse().transpose();
  Vector wavenumbers = Vector::Zero(shells_);
  const double short_waves = pi / geometry.state(points.size()).spacing();
  visit_density_modes(
      dimension_, limit, points, [&](const std::array<int, 3>& n, double intensity, int count) {
        const Vector3 wavevector = reciprocal * Vector3(n[0], n[1], n[2]);
        const double k = wavevector.norm();
        if (k == 0 || k > grids_.largest_wavenumber) return;
        if (k > short_waves) tally.strongest = std::max(tally.strongest, intensity);
        const auto add = [&](Index row) {
          tally.sums[first_shell() + row] += count * intensity;
          tally.weights[first_shell() + row] += count;
        };
        const auto shell = static_cast<Index>(k / grids_.shell_width);
        add(shell);
        wavenumbers[shell] += count * k;
        if (const Index node = grids_.maps ? maps_.structure_factor.node_at(wavevector) : -1;
            node >= 0)
          add(shells_ + node);
      });
  return wavenumbers;
}

std::array<double, 2> FrameStatistics::estimate(int pair, Index row) const {
  const RatioBlocks& blocks = pairs_[pair];
  const double weight = blocks.weight(row);
  const double mean = blocks.mean(row);
  // A shell that only a few frames of a varying cell reach has no spread to show.
  if (errors_are_measured() && weight >= static_cast<double>(frames_))
    return {mean, std::sqrt(blocks.variance(row))};
  // Pairs are Poisson counts; each pair of modes ±k is exponential about S.
  const auto [a, b] = layout_.species_of(pair);
  const double level =
      mean - 1 + species_sums_.sum() / std::sqrt(species_sums_[a] * species_sums_[b]);
  return {mean, std::sqrt((row < first_shell() ? mean : 2 * square(level)) / weight)};
}

RadialTable FrameStatistics::table(int pair, Index first, const Vector& arguments) const {
  RadialTable table;
  table.averaged = true;
  for (Index i = 0; i < arguments.size(); ++i) {
    if (pairs_[pair].weight(first + i) == 0) continue;
    const auto [mean, error] = estimate(pair, first + i);
    table.x.push_back(arguments[i]);
    table.y.push_back(mean);
    table.error.push_back(error);
  }
  return table;
}

RadialTable FrameStatistics::pair_correlation(int pair) const {
  return table(pair, 0, grids_.bin_width * Vector::LinSpaced(bins_, 0.5, bins_ - 0.5));
}

RadialTable FrameStatistics::structure_factor(int pair) const {
  return table(pair, first_shell(), Vector::NullaryExpr(shells_, [&](Index shell) {
                 return wavenumber_sums_[shell] / pairs_[0].weight(first_shell() + shell);
               }));
}

GridTarget FrameStatistics::maps(int pair) const {
  GridTarget filled = maps_;
  for (const auto& [grid, first] :
       {std::pair{&filled.g2, Index{bins_}}, {&filled.structure_factor, first_shell() + shells_}}) {
    grid->values.resize(grid->size());
    grid->errors.resize(grid->size());
    for (Index node = 0; node < grid->size(); ++node) {
      const auto [mean, error] = estimate(pair, first + node);
      grid->values[node] = mean;
      grid->errors[node] = error;
    }
  }
  return filled;
}

bool FrameStatistics::has_bragg_peak() const {
  // A dense fluid on a line has such peaks too.
  return dimension_ > 1 &&
         (strongest_sums_.array() > (bragg_share * species_sums_.array())
                                        .max(least_bragg_peak * static_cast<double>(frames_)))
             .any();
}

StatePoint FrameStatistics::state() const {
  return {dimension_, species_sums_.sum() / volume_sum_, 1,
          static_cast<int>(std::lround(species_sums_.sum() / static_cast<double>(frames_)))};
}

}  // namespace pairinv
