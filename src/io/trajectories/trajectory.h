#pragma once

#include <string>
#include <vector>

#include "data/target.h"
#include "io/files.h"
#include "measure/frame_statistics.h"
#include "measure/higher_order.h"

namespace pairinv {

struct TrajectoryOptions {
  int dimension = 0;  ///< 0: 2 if the first frame is flat, else 3
  std::string type;   ///< only these particles count; empty: all
  /// For a mixture: the name of each species, and its type in the file. Other types do not count.
  std::vector<std::pair<std::string, std::string>> species;
  long skip = 0;
  long stride = 1;
  fs::path topology;        ///< names the particles of a binary file
  std::vector<double> box;  ///< its sides in the wanted unit, for a file that gives none
  double density = 0;       ///< without those, the box is a cube of this density
  bool diagnose = true;     ///< refuse frames that show no even fluid
  std::string file_unit;    ///< of length; empty: that of the format, else the wanted one
  std::string wanted_unit;  ///< empty: the file's
  FrameGrids grids;
  /// The two ends of an open field of view along each axis in turn, in the wanted unit. Particles
  /// outside are left out.
  std::vector<double> window;
  double pixel_size = 0;  ///< in the wanted unit; the coordinates are then pixels
  bool higher_order = false;
  double neighbour_distance = 0;
  bool matches_scores = false;  ///< gives each target a potential from the frames
};

struct TrajectoryStatistics {
  Channels channels;
  Targets targets;               ///< by pair of species
  std::vector<GridTarget> maps;  ///< the same, if they were asked for
  StatePoint state;
  long frames = 0;
  std::string length_unit;  ///< empty if unknown
  bool is_open = false;
  std::optional<HigherOrder> higher_order{};
};

/// Streams the file. What was assumed or left out is added to `notes`. Throws InputError.
TrajectoryStatistics measure_trajectory(const fs::path& path, const TrajectoryOptions& options,
                                        std::vector<std::string>& notes);

}  // namespace pairinv
