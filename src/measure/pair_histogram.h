// The pairs of configurations in a cube, in time linear in N. Results have a row for each bin and
// a column for each channel. Pairs that a molecule excludes are not counted.

#pragma once

#include <optional>
#include <span>

#include "core/linear_algebra.h"
#include "core/threads.h"
#include "kernels/species_cells.h"
#include "measure/grids.h"

namespace pairinv {

class PairHistogram {
 public:
  PairHistogram(const StatePoint& state, const MeasurementPlan& plan,
                const Kernels& kernels = pairinv::kernels());

  /// The sum over the pairs of the channel's harmonic; of the constant one, their number.
  Matrix count(std::span<const Point> positions);
  /// g₂ = count / (ideal_pairs × the pair's share × the harmonic's mean square).
  Matrix measure(std::span<const Point> positions);
  /// N²/2V times the volume of each bin.
  [[nodiscard]] const Vector& ideal_pairs() const { return ideal_pairs_; }

 private:
  /// The columns of one pair of species, from a part of the particles of its second.
  [[nodiscard]] Matrix count_pair(SpeciesCells cells, int pair, std::span<const Point> positions,
                                  Stretch part) const;

  StatePoint state_;
  Channels channels_;
  double bin_width_;
  double range_;
  const Kernels* kernels_;
  std::vector<int> starts_;
  std::vector<std::vector<int>> exclusions_;  ///< by particle; none without molecules
  Vector ideal_pairs_;
  std::optional<SpeciesCells> cells_;  ///< from the first configuration on
};

}  // namespace pairinv
