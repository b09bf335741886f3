// The readers of the single formats of trajectories.

#pragma once

#include "io/trajectories/frame_source.h"
#include "io/trajectories/line_reader.h"
#include "pairinv/input.h"

namespace pairinv {

/// The label that a word of a file stands for. Molecule 0 or -1 means none.
Label label_of(std::string_view word);
/// Whether a column of this name, in lower case, numbers the molecules.
bool names_molecules(std::string_view name);

// Each reads the next frame of its format, and sets `unit` if the frame names one.
Frame read_lammps_frame(LineReader& file, std::string& unit);
Frame read_xyz_frame(LineReader& file, std::string& unit);
/// From the line after the title.
Frame read_gro_frame(LineReader& file);

/// Whether a line is the header of a table of coordinates. One that is told from a table of g₂ must
/// also name the frame.
bool names_coordinates(std::string_view line, bool with_frame);
/// Its rows may be in any order, so it is read whole. `title` is the text above its header.
std::unique_ptr<FrameSource> open_table_frames(LineReader file, const std::string& name,
                                               std::string_view title);

/// Through Python. Throws std::runtime_error if none has the library for this format.
std::unique_ptr<FrameSource> open_binary_frames(const fs::path& path, TrajectoryFormat format,
                                                const fs::path& topology);

/// From a caller of the library.
std::unique_ptr<FrameSource> open_given_frames(Input::Frames frames, std::string name);

}  // namespace pairinv
