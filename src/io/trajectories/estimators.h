// Passes each frame to the estimators.

#pragma once

#include <variant>

#include "io/trajectories/frame_preparation.h"
#include "measure/score_matching.h"
#include "measure/window_statistics.h"

namespace pairinv {

/// All that is measured of the frames.
class FrameEstimators {
 public:
  FrameEstimators(const FramePreparation& preparation, const Frame& first,
                  const TrajectoryOptions& options);

  void add(const Frame& frame);

  [[nodiscard]] bool has_bragg_peak() const;
  [[nodiscard]] TrajectoryStatistics results(const TrajectoryOptions& options) const;

 private:
  using Pairs = std::variant<FrameStatistics, WindowStatistics, MoleculeFrames>;

  static Pairs pairs_for(const FramePreparation& preparation, const Frame& first,
                         const FrameGrids& grids);

  Pairs pairs_;
  std::optional<HigherOrderEstimator> higher_order_;
  std::optional<ScoreMatching> scores_;
};

}  // namespace pairinv
