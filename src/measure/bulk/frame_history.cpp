#include "measure/bulk/frame_history.h"

#include <algorithm>
#include <cmath>

#include "measure/frame_statistics.h"

namespace pairinv {
namespace {

/// In units of the distance from the median frame that three quarters of the frames keep. Even if
/// one slow mode makes all of the scatter, chance takes only one frame in 200,000 so far.
constexpr double odd_distance = 4;
constexpr double ordinary_distance = 2;
/// Fewer frames are all needed for a median. Of more, the later half has forgotten the start.
constexpr std::size_t fewest_frames_to_halve = 10;
/// A drift counts beyond so many standard errors.
constexpr double drift_deviations = 4.5;
constexpr double least_drift = 0.03;
/// With fewer independent frames, a drift may be chance unless it exceeds the counting noise of one
/// frame several times.
constexpr double fewest_frames_for_a_drift = 32;
constexpr double wandering_deviations = 3;

}  // namespace

void FrameHistory::add(const Frame& frame, const NearPairs& near, int dimension) {
  Vector counts = Vector::Zero(bins + 1);
  for (const NearPair& pair : near.pairs)
    ++counts[std::min(static_cast<int>(bins * pair.distance / near.range), bins - 1)];
  Vector weights = Vector::Ones(bins + 1);
  roots_.emplace_back();
  for (int bin = 0; bin < bins; ++bin) {
    roots_.back().at(bin) = static_cast<float>(std::sqrt(counts[bin]));
    weights[bin] =
        near.ideal_count * shell_volume(dimension, bin, bin + 1) / ball_volume(dimension, bins);
  }
  counts[bins] = FrameGeometry(frame, dimension).state(frame.positions.size()).density;
  particles_ += static_cast<double>(frame.positions.size());
  series_.add(counts, weights);
}

std::vector<long> FrameHistory::odd_frames() const {
  const std::size_t count = roots_.size();
  // Two frames have no majority, but it is the first that may be a start.
  const std::size_t first = count == 2 || count >= fewest_frames_to_halve ? count / 2 : 0;
  std::vector<double> distances(count);
  for (int bin = 0; bin < bins; ++bin) {
    std::vector<double> later;
    for (std::size_t i = first; i < count; ++i) later.push_back(roots_[i].at(bin));
    const double middle = median(later);
    for (std::size_t i = 0; i < count; ++i) distances[i] += square(roots_[i].at(bin) - middle);
  }
  for (double& distance : distances) distance = std::sqrt(distance);
  std::vector<double> sorted(distances.begin() + static_cast<long>(first), distances.end());
  std::ranges::sort(sorted);
  const double usual = std::max(sorted[3 * (sorted.size() - 1) / 4], std::sqrt(bins) / 2);

  std::vector<long> odd;
  for (long i = 0; i < std::ssize(distances); ++i) {
    const bool follows_start = i > 0 && std::ssize(odd) == i;
    if (distances[i] > (follows_start ? ordinary_distance : odd_distance) * usual) odd.push_back(i);
  }
  return odd;
}

std::optional<double> FrameHistory::drift(Index row, double unit, double noise) const {
  if (std::ssize(roots_) < fewest_frames_for_a_spread) return std::nullopt;
  const Vector values = series_.deviations(row, 1).blocks.transpose();
  const Vector time = Vector::LinSpaced(values.size(), -0.5, 0.5);
  const double change = time.dot(values) / time.squaredNorm();
  const BlockSeries rest{(values - change * time).transpose()};
  const double error = std::sqrt(12 * rest.variance_of_mean()[0]);
  const bool may_wander =
      static_cast<double>(values.size()) <
      fewest_frames_for_a_drift * statistical_inefficiency(to_std(rest.blocks.transpose()));
  if (std::abs(change) > std::max({drift_deviations * error, least_drift * unit,
                                   may_wander ? wandering_deviations * noise : 0}))
    return change;
  return std::nullopt;
}

std::optional<double> FrameHistory::density_drift() const {
  const double density = series_.mean(bins);
  const std::optional<double> change =
      drift(bins, density, density / std::sqrt(particles_ / static_cast<double>(roots_.size())));
  return change ? std::optional(*change / density) : std::nullopt;
}

std::optional<double> FrameHistory::structure_drift() const {
  std::optional<double> largest;
  for (int bin = 0; bin < bins; ++bin) {
    const double ideal = series_.weight(bin) / static_cast<double>(roots_.size());
    const double noise = std::sqrt(series_.mean(bin) * ideal + 1) / ideal;
    const std::optional<double> change = drift(bin, std::max(series_.mean(bin), 1.0), noise);
    if (change && std::abs(*change) > std::abs(largest.value_or(0))) largest = change;
  }
  return largest;
}

}  // namespace pairinv
