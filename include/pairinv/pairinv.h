#pragma once

#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "pairinv/version.h"

#pragma GCC visibility push(default)

namespace pairinv {

/// The input cannot be used. The message gives the line, the cause and the remedy.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A function of r or k with its standard error, in the units of the input.
struct Curve {
  std::vector<double> argument;
  std::vector<double> value;
  std::vector<double> error;
};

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

// `input` is the text of an input file, and its paths are relative to `folder`. Both run on the
// calling thread, without MPI, and write no file. Call them from one thread at a time.
Outcome invert(const std::string& input, const std::filesystem::path& folder = {});
Outcome simulate(const std::string& input, const std::filesystem::path& folder = {});

}  // namespace pairinv

#pragma GCC visibility pop
