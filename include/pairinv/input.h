// What is to be inverted or simulated. The members have the names, the meanings and the defaults of
// the keys of an input file, which docs/input.md lists. One that is empty is not given.

#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#pragma GCC visibility push(default)

namespace pairinv {

/// The input cannot be used. The message gives the key, the cause and the remedy.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Input {
  struct Units {
    std::string length{};  ///< empty: reduced units
    std::string energy{};
  };

  struct System {
    std::optional<int> dimension{};
    std::optional<double> density{};
    std::optional<double> temperature{};
    std::optional<long> particles{};
    std::vector<std::pair<std::string, double>> species{};  ///< with their mole fractions
    std::map<std::string, double> charges{};
  };

  /// g₂(r) or S(k). It is read and diagnosed just as a file with these columns would be.
  struct Table {
    std::vector<double> argument;
    std::vector<double> value;
    std::vector<double> error{};
  };

  /// One configuration. All that is by particle, but the positions, may be empty.
  struct Frame {
    std::vector<std::array<double, 3>> positions;
    std::array<std::array<double, 3>, 3> cell{};  ///< its vectors; zeros if it is not known
    std::array<bool, 3> is_periodic{true, true, true};
    std::string unit{};  ///< of length; empty: that of the input
    std::vector<std::string> types{};
    std::vector<std::string> names{};  ///< a second name beside the type, such as the element
    std::vector<long> molecules{};     ///< from 1
  };
  /// Gives the frames from 0 on in their order, and then nothing. It may be asked to start again.
  using Frames = std::function<std::optional<Frame>(long index)>;

  struct Target {
    /// By pair, as "A-B". The one pair of a single species is "".
    std::map<std::string, Table> g2{};
    std::map<std::string, Table> structure_factor{};
    std::string convention{};         ///< of a mixture's S
    std::optional<long> particles{};  ///< of the simulation behind the tables
    std::string model{};              ///< a closed form, in place of tables
    std::optional<double> pressure{};
    std::optional<double> energy_per_particle{};
    std::optional<double> s0{};
  };

  struct State {
    std::string name;
    System system;  ///< what differs from the input's own
    Target target;
  };

  struct Term {
    std::string form;
    std::map<std::string, double> parameters{};  ///< an inversion finds those that are left out
    std::vector<std::string> fixed{};
  };

  struct Potential {
    std::vector<Term> terms{};
    std::optional<double> cutoff{};
    std::optional<bool> shift{};
  };

  struct Optimizer {
    std::optional<double> tolerance{};
    std::optional<double> resolution{};
    std::optional<int> max_iterations{};
    std::optional<long> max_sweeps{};
    std::optional<double> max_cpu_seconds{};
  };

  struct Sampling {
    std::optional<int> chains{};  ///< fix it to make results independent of the ranks
    std::optional<int> threads{};
    std::optional<long> sweeps{};
  };

  /// An input file, to which the other members may add. Throws BadInput if it cannot be read.
  static Input load(const std::filesystem::path& file);

  /// Throws BadInput with the message that a run would give. It reads and diagnoses the data.
  void validate() const;

  /// YAML to start from, and the file that it stands for. Paths are relative to that file.
  std::string text{};
  std::filesystem::path file = "input";

  // Data in memory, by names that the input gives in place of paths.
  std::map<std::string, std::string> files{};  ///< the text of each table
  std::map<std::string, Frames> trajectories{};

  // These override the text.
  std::string sections{};  ///< YAML or JSON that a program made; messages name no lines of it
  Units units{};
  System system{};
  Target target{};
  std::vector<State> states{};                   ///< in place of `target`
  std::map<std::string, Potential> potential{};  ///< by pair, like the tables
  Optimizer optimizer{};
  Sampling sampling{};
  std::optional<long> seed{};

  /// Any other key, as "objective.r_max=6". These come last, like --set on the command line.
  std::vector<std::string> assignments{};
};

}  // namespace pairinv

#pragma GCC visibility pop
