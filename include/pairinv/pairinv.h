// The library. docs/api.md has examples. Call its functions from one thread at a time. They throw
// BadInput, and std::runtime_error if a run fails.

#pragma once

#include "pairinv/input.h"
#include "pairinv/measurement.h"
#include "pairinv/options.h"
#include "pairinv/result.h"
#include "pairinv/version.h"

#pragma GCC visibility push(default)

namespace pairinv {

/// Finds the potential of the input's target.
Result invert(const Input& input, const RunOptions& options = {});
/// Samples the pair statistics of the input's potential.
Result simulate(const Input& input, const RunOptions& options = {});
/// Theory alone: the first potential, and an estimate of the cost. It uses no other rank.
Result guess(const Input& input, const RunOptions& options = {});
/// g₂ and S of a trajectory, in the `tables` of the result. It uses no other rank.
Result measure(const Measurement& measurement, const RunOptions& options = {});

/// The `image` of the result in an output folder, of this or any earlier release.
std::string load_image(const std::filesystem::path& folder);

/// The options of `pairinv export`.
struct ExportOptions {
  std::string format;  ///< "lammps", "votca", "hoomd", "openmm" or "gromacs"
  std::filesystem::path output;
  std::string state{};
  std::optional<int> draw{};  ///< from 1
  std::function<void(const std::string& line)> on_log{};
};
/// Writes the potential of a result's `image` for a dynamics code. Returns the files.
std::vector<std::filesystem::path> export_potential(const std::string& image,
                                                    const ExportOptions& options);

/// The short form of a result.
struct Outcome {
  std::string status;  ///< as in summary.yaml
  /// The numbers of summary.yaml, by key. Those of a state with a name are led by it, as
  /// "cold.psi".
  std::map<std::string, double> summary;
  std::string formula;  ///< a `potential` section, in YAML
  /// The curves are means over directions and, in a mixture, those of its first species with
  /// itself. With several states, they are those of the first.
  Curve potential;
  Curve pair_correlation;
  Curve structure_factor;
};

// The short forms of the calls. `input` is the text of an input file, and its paths are relative to
// `folder`. They use no MPI, and write no file.
Outcome invert(const std::string& input, const std::filesystem::path& folder = {});
Outcome simulate(const std::string& input, const std::filesystem::path& folder = {});

}  // namespace pairinv

#pragma GCC visibility pop
