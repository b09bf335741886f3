#pragma once

#include "core/frame.h"
#include "io/trajectories/line_reader.h"

namespace pairinv {

// Each reads the next frame of its format.
Frame read_lammps_frame(LineReader& file);
Frame read_xyz_frame(LineReader& file);
/// From the line after the title.
Frame read_gro_frame(LineReader& file);

}  // namespace pairinv
