// What a run found, in the units of its input. docs/outputs.md explains each key and table.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "pairinv/status.h"

#pragma GCC visibility push(default)

namespace pairinv {

/// A function of r or k with its standard error.
struct Curve {
  std::vector<double> argument;
  std::vector<double> value;
  std::vector<double> error;
};

/// One potential of an inversion, once it has been simulated.
struct Iteration {
  int number = 0;  ///< from 0
  bool is_accepted = true;
  bool is_final = false;  ///< no fit has seen this simulation
  std::string remark;     ///< why it was not accepted
  std::string terms;      ///< as in the log
  double psi = 0;
  double psi_noise_floor = 0;
  double l2_error = 0;
  double l2_error_noise_floor = 0;
  long sweeps = 0;
  double cpu_seconds = 0;  ///< of the run so far
};

struct Result {
  using Summary = std::map<std::string, std::variant<double, long, bool, std::string>>;
  /// By the groups and the datasets of result.h5. One of several columns goes row by row.
  using Tables = std::map<std::string, std::map<std::string, std::vector<double>>>;

  /// A pair of species and an angular harmonic.
  struct Channel {
    std::string name;  ///< "A-B" or "cos2"; empty for the angular mean of one species
    Curve potential;   ///< finely tabulated
    Curve band;        ///< of an inversion: v and its standard error at the radii of the fit
    std::vector<std::vector<double>> draws;  ///< of a finished one: v at those radii
  };

  struct Statistics {
    std::string channel;
    Curve pair_correlation;
    Curve structure_factor;
  };

  struct State {
    std::string name;  ///< empty for an input without `states`
    Summary summary;
    std::vector<Statistics> statistics;  ///< of the last simulation, by channel
    Tables tables;
  };

  /// These throw std::out_of_range if there is no such channel, or no such number in the summary.
  [[nodiscard]] const Channel& channel(const std::string& name = "") const;
  [[nodiscard]] double number(const std::string& key) const;

  Status status = Status::running;
  std::optional<Verdict> verdict;  ///< of a finished inversion, as are its reasons and the flaws
  std::vector<std::string> verdict_reasons;
  std::vector<Summary> calibration;
  std::vector<std::string> warnings;
  Summary summary;        ///< with that of a state without a name
  std::string potential;  ///< a `potential` section, in YAML
  std::string formula;    ///< the same for the best short formula
  std::vector<Channel> channels;
  std::vector<State> states;
  std::vector<Iteration> iterations;
  Tables tables;
  std::string image;  ///< the bytes of result.h5, even if no file was written
};

}  // namespace pairinv

#pragma GCC visibility pop
