#include "measure/bulk/molecules.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace pairinv {
namespace {

/// Near pairs share a molecule so many times more often than by chance, and by so many standard
/// errors of one frame.
constexpr double inner_excess = 1.5;
constexpr double inner_deviations = 4;
/// So many of the closest pairs are followed for each particle.
constexpr std::size_t couples_a_particle = 2;
/// No bond stretches to this multiple of its first length.
constexpr double parting_stretch = 2;
/// In a solid no pair turns by 60°. In a fluid, pairs part as fast as they turn.
constexpr double turned_cosine = 0.5;
constexpr double most_late_partings = 0.2;  // for each pair that is held
constexpr double least_held_share = 0.03;
constexpr double fewest_held_couples = 10;
/// Rounding makes fewer particles of an ideal gas coincide.
constexpr double least_copied_share = 0.03;
constexpr double fewest_copies = 3;  // in each frame

}  // namespace

MoleculeWatch::MoleculeWatch(const Frame& first, const NearPairs& near) {
  std::unordered_map<Label, long> sizes;
  for (const Label molecule : first.molecules) {
    if (molecule != no_label) ++sizes[molecule];
  }
  long inner = 0;
  for (const auto& [molecule, size] : sizes) {
    census_ = {census_.molecules + (size > 1 ? 1 : 0), std::max(census_.largest, size)};
    inner += size * (size - 1);
  }
  const auto count = static_cast<double>(first.positions.size());
  chance_ = static_cast<double>(inner) / (count * (count - 1));
  for (const NearPair& pair : near.closest(couples_a_particle * near.centres))
    couples_.push_back({first.ids[pair.first], first.ids[pair.second], pair.gap});
  first_couples_ = couples_.size();
}

void MoleculeWatch::add(const Frame& frame, const NearPairs& near, int dimension) {
  if (!frame.molecules.empty()) {
    pairs_ += static_cast<double>(near.pairs.size());
    inner_pairs_ +=
        static_cast<double>(std::ranges::count_if(near.pairs, [&](const NearPair& pair) {
          const Label molecule = frame.molecules[pair.first];
          return molecule != no_label && molecule == frame.molecules[pair.second];
        }));
  }
  centres_ += static_cast<double>(near.centres);
  copies_ += static_cast<double>(std::ranges::count(near.pairs, 0.0, &NearPair::distance));
  if (!couples_.empty()) follow_couples(frame, dimension);
  ++frames_;
}

void MoleculeWatch::follow_couples(const Frame& frame, int dimension) {
  std::unordered_map<Label, const Eigen::Vector3d*> places;
  for (const Couple& couple : couples_) places[couple.first] = places[couple.second] = nullptr;
  for (std::size_t i = 0; i < frame.ids.size(); ++i) {
    if (const auto place = places.find(frame.ids[i]); place != places.end())
      place->second = &frame.positions[i];
  }
  const Eigen::Matrix3d cell = FrameGeometry(frame, dimension).cell();
  const Eigen::Matrix3d inverse = cell.inverse();
  std::vector<Couple> kept;
  for (Couple couple : couples_) {
    const Eigen::Vector3d* first = places[couple.first];
    const Eigen::Vector3d* second = places[couple.second];
    // Pairs that part are the likeliest to leave a window, so those that leave count as parted.
    if (first == nullptr || second == nullptr) {
      partings_.push_back(frames_);
      continue;
    }
    Eigen::Vector3d fraction = inverse * (*first - *second);
    fraction.tail(3 - dimension).setZero();
    const Eigen::Vector3d gap = cell * (fraction.array() - fraction.array().round()).matrix();
    if (gap.norm() > parting_stretch * couple.gap.norm()) {
      partings_.push_back(frames_);
      continue;
    }
    if (gap.dot(couple.gap) < turned_cosine * gap.norm() * couple.gap.norm())
      couple.has_turned = true;
    kept.push_back(couple);
  }
  couples_ = std::move(kept);
}

MoleculeWatch::Census MoleculeWatch::numbered() const {
  const double found = inner_pairs_ / static_cast<double>(frames_);
  const double expected = chance_ * pairs_ / static_cast<double>(frames_);
  const bool keep_together =
      found > std::max(inner_excess * expected, expected + inner_deviations * std::sqrt(expected));
  return keep_together ? census_ : Census();
}

bool MoleculeWatch::has_copies() const {
  return copies_ >=
         std::max(least_copied_share * centres_, fewest_copies * static_cast<double>(frames_));
}

bool MoleculeWatch::has_bonds() const {
  const auto held = static_cast<double>(std::ranges::count(couples_, true, &Couple::has_turned));
  const auto late = static_cast<double>(
      std::ranges::count_if(partings_, [&](long frame) { return frame >= frames_ / 2; }));
  return held >= std::max(fewest_held_couples,
                          least_held_share * static_cast<double>(first_couples_)) &&
         late < most_late_partings * held;
}

}  // namespace pairinv
