// Measures g₂ and S of a user's trajectory.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "data/target.h"
#include "io/files.h"
#include "io/trajectories/molecule_options.h"
#include "measure/frame_statistics.h"
#include "measure/higher_order.h"
#include "measure/molecule_frames.h"
#include "pairinv/input.h"

namespace pairinv {

struct TrajectoryOptions {
  int dimension = 0;               ///< 0: 2 if the first frame is flat, else 3
  std::vector<std::string> types;  ///< only these particles count; empty: all
  /// For a mixture: the name of a species and one of its types in the file. Other types do not
  /// count.
  std::vector<std::pair<std::string, std::string>> species;
  long skip = 0;
  long stride = 1;
  Input::Frames frames;     ///< in place of the one file, which then only names them
  fs::path topology;        ///< names the particles of a binary file
  std::vector<double> box;  ///< its sides in the wanted unit, for a file that gives none
  double density = 0;       ///< without those, the box is a cube of this density
  bool diagnose = true;     ///< if not, frames that are no uniform bulk only get a warning
  std::string file_unit;    ///< of length; empty: that of the format, else the wanted one
  std::string wanted_unit;  ///< empty: the file's
  FrameGrids grids;
  /// The two ends of an open field of view along each axis in turn, in the wanted unit. Particles
  /// outside are left out.
  std::vector<double> window;
  /// For all axes or for each, in the wanted unit; the coordinates are then pixels.
  std::vector<double> pixel_size;
  bool higher_order = false;
  double neighbour_distance = 0;
  bool matches_scores = false;  ///< gives each target a potential from the frames
  /// In place of `types`, `species` and `topology`, if the particles form molecules.
  std::optional<MoleculeOptions> molecules;

  /// Each once, in the order of `species`.
  [[nodiscard]] std::vector<std::string> species_names() const;
  [[nodiscard]] std::size_t named_types() const { return types.size() + species.size(); }
};

/// How the lengths of a file were understood.
struct FrameScale {
  std::string unit;        ///< of the coordinates in the file; empty if unknown
  bool is_stated = false;  ///< the file names that unit
  /// On each axis, from the coordinates to the wanted unit.
  Eigen::Vector3d factors = Eigen::Vector3d::Ones();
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
  MoleculeTables molecules{};
  FrameScale scale;
  /// The standard deviation that a grid of pixels or of few digits adds to each coordinate.
  double grid_error = 0;
  /// In the first frame: the particles of each type, and under "" of all, for each that counts.
  std::map<std::string, double> type_shares;
};

/// Streams the files, one after the other. What was assumed or left out is added to `notes`. Throws
/// InputError.
TrajectoryStatistics measure_trajectory(const std::vector<fs::path>& files,
                                        const TrajectoryOptions& options,
                                        std::vector<std::string>& notes);

}  // namespace pairinv
