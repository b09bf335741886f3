// A trajectory that lies in several files.

#pragma once

#include <vector>

#include "io/trajectories/frame_source.h"

namespace pairinv {

/// The files that these names or wildcards stand for, relative to `folder`. Those that differ only
/// in their numbers are put in the order of the numbers. Throws InputError.
std::vector<fs::path> series_files(const fs::path& folder, const std::vector<std::string>& names);

/// For messages.
std::string series_name(const std::vector<fs::path>& files);

/// The frames of one file after those of the other.
std::unique_ptr<FrameSource> open_series(const std::vector<fs::path>& files,
                                         const fs::path& topology);

}  // namespace pairinv
