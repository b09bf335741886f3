// The potential as a table for a dynamics code.

#pragma once

#include <string>
#include <vector>

#include "core/geometry.h"
#include "core/interpolation.h"
#include "core/units.h"
#include "io/files.h"
#include "model/charges.h"
#include "model/potential.h"

namespace pairinv {

/// What an export needs of an output folder.
struct StoredResult {
  StatePoint state;
  Units units;
  double temperature = 1;
  std::vector<std::string> verdict;      ///< what the run says of its potential, and then why
  std::vector<std::string> state_names;  ///< of a run that has `states`
  std::string state_name;                ///< the one of them that is read
  Channels channels;                     ///< all species, with their fractions in this state
  Channels present;                      ///< of molecules: only the kinds of this state
  bool is_isotropic = true;
  Potentials potentials;               ///< by pair, then the bonded ones; no harmonics
  std::vector<RadialFunction> bonded;  ///< by bonded channel, with the change of a draw
  std::vector<double> configuration;   ///< the coordinates of each particle in turn; may be empty
};

/// From the bytes of a result.h5 of this name: by default for the first state, and with the mean
/// potential; `draw` counts from 1. Throws InputError if they are damaged, or have no such state or
/// draw.
StoredResult read_result(const std::string& image, const std::string& name,
                         const std::string& state = "", int draw = 0);

/// A potential that dynamics can integrate, in the units of another program.
struct DynamicsPotential {
  /// `length` and `energy` are the factors from the result's units to those. `long_range` is added
  /// up to `cutoff`, in the result's units. A hard core becomes a steep wall.
  DynamicsPotential(const StoredResult& result, int pair, double length, double energy,
                    double cutoff, const RadialFunction& long_range = {});

  [[nodiscard]] double force(double r) const;
  /// At any distance: the wall goes on as a straight line, and all is zero beyond the cutoff.
  [[nodiscard]] double continued(double r) const;
  [[nodiscard]] double continued_force(double r) const;

  RadialFunction value;
  double thermal_energy;
  double inner;  ///< below any distance that occurs
  double outer;
  std::vector<std::string> remarks;  ///< where this departs from the result
};

struct ExportedFile {
  fs::path path;
  std::string text;
};

struct Export {
  std::vector<ExportedFile> files;
  std::vector<std::string> notes;
};

// Each throws InputError for what its format cannot hold.
/// The table, and beside it an input and a configuration that run it.
Export export_lammps(const StoredResult& result, const fs::path& output);
/// A file for each pair and each bonded channel, named as in "table-A-B.pot".
Export export_votca(const StoredResult& result, const fs::path& output);
/// Such files too, and a script and a configuration that run them.
Export export_hoomd(const StoredResult& result, const fs::path& output);
Export export_openmm(const StoredResult& result, const fs::path& output);
/// The tables of GROMACS 2019, and the files that grompp needs.
Export export_gromacs(const StoredResult& result, const fs::path& output);

/// Ends the first line with a checksum of the others. Such a file is an export that nobody has
/// changed, and the only kind that another export may replace.
std::string sealed(const std::string& text);
bool is_sealed(const std::string& text);

/// Comment lines that say what the table is.
std::string export_header(const StoredResult& result, int channel,
                          const std::vector<std::string>& remarks, const Units& units,
                          const std::string& unit_names);

/// The verdict and its reasons, as comment lines.
std::string verdict_comment(const StoredResult& result);

/// Where the short-ranged terms and the wall of a hard core end.
double export_cutoff(const StoredResult& result, int pair);

}  // namespace pairinv
