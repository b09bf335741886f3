// Tests whether a trajectory holds molecules.

#pragma once

#include <vector>

#include "measure/bulk/near_pairs.h"

namespace pairinv {

/// Finds particles that belong together: by the file's molecule numbers, or by their motion.
class MoleculeWatch {
 public:
  MoleculeWatch(const Frame& first, const NearPairs& near);

  void add(const Frame& frame, const NearPairs& near, int dimension);

  /// Of the first frame: the molecules with several particles, and the size of the largest.
  struct Census {
    long molecules = 0;
    long largest = 0;
  };
  /// Empty unless the particles of a molecule keep together. Numbers may also be mere labels.
  [[nodiscard]] Census numbered() const;
  /// Whether neighbours turn about each other and yet never part, as only bonded ones do.
  [[nodiscard]] bool has_bonds() const;
  /// Whether particles are listed twice, or carry a second site at their centre.
  [[nodiscard]] bool has_copies() const;

 private:
  /// A pair of the first frame that has stayed together so far.
  struct Couple {
    Label first;
    Label second;
    Eigen::Vector3d gap;
    bool has_turned = false;
  };

  void follow_couples(const Frame& frame, int dimension);

  Census census_;
  double chance_ = 0;  ///< that two particles drawn at random share a molecule
  double pairs_ = 0;
  double inner_pairs_ = 0;
  double centres_ = 0;
  double copies_ = 0;
  std::vector<Couple> couples_;
  std::size_t first_couples_ = 0;
  std::vector<long> partings_;  ///< the frame in which each of the others parted
  long frames_ = 0;
};

}  // namespace pairinv
