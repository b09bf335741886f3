// The frames of a file, one at a time. Failures are InputErrors.

#pragma once

#include <memory>
#include <optional>

#include "core/frame.h"
#include "io/files.h"

namespace pairinv {

enum class TrajectoryFormat { lammps, xyz, table, gro, xtc, trr, dcd, gsd, netcdf, h5md, memory };

const char* format_name(TrajectoryFormat format);

bool is_hdf5(std::string_view start);
/// By the first bytes of a file; nothing if it is no trajectory.
std::optional<TrajectoryFormat> trajectory_format(std::string_view start);

class FrameSource {
 public:
  virtual ~FrameSource() = default;

  /// Nothing once the file has ended, or if it ends inside the frame.
  virtual std::optional<Frame> next() = 0;
  /// Of the last frame, for messages.
  [[nodiscard]] virtual std::string place() const = 0;
  [[noreturn]] void fail(const std::string& message) const;

  TrajectoryFormat format{};
  std::string length_unit;    ///< empty if the file does not say
  bool is_in_pixels = false;  ///< if it says so
  bool is_cut_off = false;
  /// Of a table: the lowest and the highest of each coordinate, and how many rows lack a number.
  std::array<Eigen::Vector3d, 2> bounds{Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()};
  long rows = 0;
  long incomplete_rows = 0;
};

/// `topology` gives types to the particles of a binary format that has none; it may be empty.
std::unique_ptr<FrameSource> open_frames(const fs::path& path, const fs::path& topology);

}  // namespace pairinv
