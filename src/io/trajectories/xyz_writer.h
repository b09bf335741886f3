// Streams configurations as extended XYZ. The file gets its name only once it is complete.

#pragma once

#include <fstream>
#include <optional>
#include <span>

#include "core/frame.h"
#include "io/files.h"
#include "model/site_layout.h"

namespace pairinv {

/// A configuration of ours as a frame, in the unit of the input.
Frame frame_of(std::span<const Point> positions, const StatePoint& state, const Channels& channels);

class XyzWriter {
 public:
  XyzWriter(fs::path path, const StatePoint& state, const Channels& channels);
  XyzWriter(const XyzWriter&) = delete;
  XyzWriter& operator=(const XyzWriter&) = delete;
  ~XyzWriter();

  void add(std::span<const Point> positions);
  void finish();

 private:
  void add_molecules(const SiteLayout& layout, std::span<const Point> positions);
  void require_written() const;

  fs::path path_;
  fs::path partial_;
  std::ofstream file_;
  Eigen::Matrix3d cell_;
  std::vector<std::string> names_;
  std::vector<int> starts_;
  std::optional<SiteLayout> layout_;  ///< if the particles form molecules
  std::string comment_;
};

}  // namespace pairinv
