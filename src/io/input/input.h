// Reads and validates an input, with all the data that it names.

#pragma once

#include "core/units.h"
#include "io/input/arrays.h"
#include "io/input/input_node.h"
#include "study/settings.h"

namespace pairinv {

enum class Purpose { invert, simulate };

/// A state's data before any correction. They identify a run.
struct TargetAsRead {
  Targets tables;
  std::string grid_checksum;  ///< of a target that was given on grids
};

struct CheckedInput {
  InputNode document;
  Purpose purpose = Purpose::invert;
  Settings settings;
  Units units;
  double walltime = 0;  ///< seconds; 0: none
  fs::path output;
  std::vector<fs::path> files;        ///< the input itself, and all that it names
  std::string symmetry;               ///< of an anisotropic system
  std::vector<TargetAsRead> as_read;  ///< by experiment
  std::vector<std::string> notes;     ///< what was read, assumed and corrected
};

/// The one place that validates an input. Throws InputError.
CheckedInput read_input(InputNode document, const fs::path& file, Purpose purpose,
                        const Arrays& arrays = {});

/// SLURM's notation: minutes, MM:SS, HH:MM:SS, D-HH, D-HH:MM or D-HH:MM:SS.
std::optional<double> parse_duration(const std::string& text);

}  // namespace pairinv
