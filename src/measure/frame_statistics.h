// g₂ and S of frames in periodic cells of any shape.

#pragma once

#include <vector>

#include "core/frame.h"
#include "core/geometry.h"
#include "core/linear_algebra.h"
#include "measure/neighbour_grid.h"
#include "measure/radial_table.h"
#include "measure/ratio_blocks.h"
#include "measure/vector_grid.h"
#include "model/channels.h"

namespace pairinv {

/// Zero means automatic.
struct FrameGrids {
  double bin_width = 0;
  double largest_distance = 0;
  double shell_width = 0;
  double largest_wavenumber = 0;
  bool maps = false;  ///< also resolve the directions
};

double usual_frame_bin_width(double spacing);

/// With those that were left open set for this state, and r at most `reach`. Throws InputError.
FrameGrids completed_grids(FrameGrids grids, const StatePoint& state, double reach);

/// With fewer frames, the errors are those of counting. With these a spread is good to a quarter.
inline constexpr long fewest_frames_for_a_spread = 8;

/// g₂ and S of periodic configurations whose cell and particle number may vary, in constant memory.
///
/// Every bin and shell is a ratio of sums over frames: pairs over ideal-gas pairs, or intensity
/// over wavevectors. A frame whose cell cannot hold a bin adds to neither sum.
class FrameStatistics {
 public:
  /// The first frame sets the grids that `grids` leaves open. Throws InputError.
  FrameStatistics(int dimension, const Frame& first, FrameGrids grids);

  void add(const Frame& frame);

  [[nodiscard]] RadialTable pair_correlation(int pair = 0) const;
  /// Of a mixture, the Faber-Ziman partial.
  [[nodiscard]] RadialTable structure_factor(int pair = 0) const;
  [[nodiscard]] GridTarget maps(int pair) const;
  /// The mean mole fractions.
  [[nodiscard]] std::vector<double> fractions() const {
    return to_std(species_sums_ / species_sums_.sum());
  }
  /// With the mean particle number and density.
  [[nodiscard]] StatePoint state() const;
  [[nodiscard]] long frames() const { return frames_; }
  [[nodiscard]] bool errors_are_measured() const { return frames_ >= fewest_frames_for_a_spread; }
  /// Whether a short wave is in phase with most particles of a species, as only in a crystal.
  [[nodiscard]] bool has_bragg_peak() const;

 private:
  /// Rows hold the bins, the cells of the map of g₂, the shells, and the nodes of the map of S.
  struct Tally {
    Vector sums;           ///< pairs, or |ρ_k|²
    Vector weights;        ///< the share of the volume, or the number of wavevectors
    double strongest = 0;  ///< |ρ_k|² of one wave shorter than two spacings
  };

  [[nodiscard]] Index first_shell() const { return bins_ + (grids_.maps ? maps_.g2.size() : 0); }
  [[nodiscard]] Index rows() const {
    return first_shell() + shells_ + (grids_.maps ? maps_.structure_factor.size() : 0);
  }
  void count_pairs(const FrameGeometry& geometry, const std::vector<Point>& points,
                   Tally& tally) const;
  /// Returns the sum of the wavenumbers in each shell.
  Vector sum_modes(const FrameGeometry& geometry, const std::vector<Point>& points,
                   Tally& tally) const;
  /// The mean and its error.
  [[nodiscard]] std::array<double, 2> estimate(int pair, Index row) const;
  [[nodiscard]] RadialTable table(int pair, Index first, const Vector& arguments) const;

  int dimension_;
  FrameGrids grids_;
  int bins_ = 0;
  int shells_ = 0;
  GridTarget maps_;
  Channels layout_;  ///< for the order of the pairs
  std::vector<RatioBlocks> pairs_;
  Vector wavenumber_sums_;
  Vector species_sums_;
  Vector strongest_sums_;  ///< by species, S of the strongest wave of each frame
  long frames_ = 0;
  double volume_sum_ = 0;
};

}  // namespace pairinv
