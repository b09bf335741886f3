#include "measure/bulk/density_profile.h"

#include <algorithm>
#include <cmath>

#include "measure/frame_statistics.h"

namespace pairinv {
namespace {

constexpr int profile_slices = 512;
constexpr int profile_waves = 12;
constexpr int profile_rows = profile_waves + 2;
constexpr std::size_t profile_blocks = 256;

/// A layer is wider than the gaps of a crystal, in spacings, and would hold so many particles that
/// chance cannot empty it. It is empty below this share of them.
constexpr double least_layer_width = 1.3;
constexpr double least_layer_particles = 20;
constexpr double widest_layer = 0.34;  // of the box
constexpr double empty_share = 0.1;
/// Near a critical point, a small box has an empty layer now and then.
constexpr double least_share_of_frames = 0.8;

/// A wave stands beyond so many standard errors.
constexpr double standing_deviations = 4.5;
/// In spacings. Shorter waves stand in any solid.
constexpr double shortest_standing_wave = 2;
/// Of the square of a normal variable of unit variance.
constexpr double median_square = 0.455;
/// Near a critical point the longest wave is so many times higher than the others.
constexpr double critical_excess = 3;
/// In one phase the intensity of a wave scatters by as much as its mean, and is seldom so high.
constexpr double steady_scatter = 1.0 / 3;
constexpr double least_steady_intensity = 10;

/// Whole waves fit a periodic cell, and half waves a window.
int half_waves(int wave, bool is_open) { return is_open ? wave + 1 : 2 * (wave / 2 + 1); }

bool has_empty_layer(const Vector& counts, double width_in_spacings) {
  const double share =
      std::max(least_layer_width / width_in_spacings, least_layer_particles / counts.sum());
  if (!(share <= widest_layer)) return false;
  const auto width = static_cast<int>(std::ceil(share * profile_slices));
  double inside = counts.head(width).sum();
  double fewest = inside;
  for (int first = 0; first < profile_slices; ++first) {
    inside += counts[(first + width) % profile_slices] - counts[first];
    fewest = std::min(fewest, inside);
  }
  return fewest < empty_share * share * counts.sum();
}

}  // namespace

DensityProfile::DensityProfile(int dimension, const Frame& first)
    : dimension_(dimension),
      species_(static_cast<int>(first.species_starts.size()) + 1),
      is_open_(first.is_open()),
      widths_(Eigen::Vector3d::Zero()),
      waves_(profile_waves, profile_slices),
      rows_(first_row(species_, 0), profile_blocks) {
  for (int wave = 0; wave < profile_waves; ++wave) {
    const double shift = !is_open_ && wave % 2 == 1 ? pi / 2 : 0;
    for (int slice = 0; slice < profile_slices; ++slice)
      waves_(wave, slice) =
          std::cos(pi * half_waves(wave, is_open_) * (slice + 0.5) / profile_slices - shift);
  }
}

Index DensityProfile::first_row(int species, int axis) const {
  return (species * dimension_ + axis) * profile_rows;
}

double DensityProfile::particles(int species) const {
  return rows_.weight(first_row(species, 0)) / static_cast<double>(frames_);
}

void DensityProfile::add(const Frame& frame) {
  const FrameGeometry geometry(frame, dimension_);
  // A window is half of its cell.
  const int cell_slices = is_open_ ? 2 * profile_slices : profile_slices;
  Matrix counts = Matrix::Zero(profile_slices, species_ * dimension_);
  for (std::size_t i = 0; i < frame.positions.size(); ++i) {
    const Point point = geometry.point_of(frame.positions[i]);
    const int first = species_of(frame, i) * dimension_;
    for (int axis = 0; axis < dimension_; ++axis)
      ++counts(part_of(point.at(axis), cell_slices) % profile_slices, first + axis);
  }
  Matrix sums(profile_rows, counts.cols());
  Matrix weights(profile_rows, counts.cols());
  sums.topRows(profile_waves) = 2 * product(waves_, counts);
  for (Index column = 0; column < counts.cols(); ++column) {
    const double number = counts.col(column).sum();
    const double power = sums.col(column).head(2).squaredNorm() / square(std::max(number, 1.0));
    sums.col(column).tail(2) << number * power, number * square(power);
    weights.col(column).setConstant(number);
  }
  rows_.add(sums.reshaped(), weights.reshaped());

  const Eigen::Vector3d widths =
      (is_open_ ? frame.window : geometry.widths()) /
      geometry.state(std::max<std::size_t>(frame.positions.size(), 1)).spacing();
  widths_ += (widths - widths_) / static_cast<double>(++frames_);
  // On a line, any cluster leaves a gap.
  for (int axis = 0; axis < dimension_ && dimension_ > 1; ++axis) {
    Vector all = Vector::Zero(profile_slices);
    for (int species = 0; species < species_; ++species)
      all += counts.col(species * dimension_ + axis);
    if (has_empty_layer(all, widths[axis])) ++empty_frames_.at(axis);
  }
}

std::optional<int> DensityProfile::empty_axis() const {
  const auto* emptiest = std::ranges::max_element(empty_frames_);
  if (static_cast<double>(*emptiest) <= least_share_of_frames * static_cast<double>(frames_))
    return std::nullopt;
  return static_cast<int>(emptiest - empty_frames_.begin());
}

Vector DensityProfile::standing_waves(int species, int axis) const {
  // Waves that the frames are too short to average out, as in a glass, stand in all directions
  // alike. So a wave must stand out from the others, and from its own fluctuation in time.
  std::vector<double> squares;
  for (int other = 0; other < dimension_; ++other) {
    for (const double mean : rows_.means(first_row(species, other), profile_waves))
      squares.push_back(square(mean));
  }
  const double usual = median(squares) / median_square;
  Vector amplitudes = rows_.means(first_row(species, axis), profile_waves);
  for (int wave = 0; wave < profile_waves; ++wave) {
    const double variance = frames_ >= fewest_frames_for_a_spread
                                ? std::max(usual, rows_.variance(first_row(species, axis) + wave))
                                : square(critical_excess) * usual;
    if (2 * widths_[axis] / half_waves(wave, is_open_) < shortest_standing_wave ||
        square(amplitudes[wave]) <= square(standing_deviations) * variance)
      amplitudes[wave] = 0;
  }
  return amplitudes;
}

double DensityProfile::travelling_wave(int species, int axis) const {
  const Vector powers = rows_.means(first_row(species, axis) + profile_waves, 2);
  const bool is_steady = !is_open_ && frames_ >= fewest_frames_for_a_spread &&
                         widths_[axis] >= shortest_standing_wave &&
                         powers[0] * particles(species) / 4 > least_steady_intensity &&
                         powers[1] - square(powers[0]) < square(steady_scatter * powers[0]);
  return is_steady ? std::sqrt(powers[0]) : 0;
}

DensityProfile::Unevenness DensityProfile::unevenness() const {
  Unevenness most;
  for (int species = 0; species < species_; ++species) {
    for (int axis = 0; axis < dimension_; ++axis) {
      Vector amplitudes = standing_waves(species, axis);
      if (const double moving = travelling_wave(species, axis); moving > amplitudes.norm())
        amplitudes = moving * Vector::Unit(profile_waves, 0);
      const Matrix profile = product(waves_.transpose(), amplitudes);
      if (const double variance = amplitudes.squaredNorm() / 2; variance > most.variance)
        most = {species, axis, profile.maxCoeff() - profile.minCoeff(), variance};
    }
  }
  return most;
}

}  // namespace pairinv
