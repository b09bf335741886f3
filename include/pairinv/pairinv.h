// The library. docs/api.md has examples. Call its functions from one thread at a time. They throw
// BadInput, and std::runtime_error if a run fails.

#pragma once

#include "pairinv/input.h"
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
