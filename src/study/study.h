// One force field and the experiments that it is fitted to.

#pragma once

#include <vector>

#include "basis/hnc_fit.h"
#include "basis/inference.h"
#include "study/experiment.h"

namespace pairinv {

struct Study {
  /// Throws InputError if they cannot be inverted as asked.
  explicit Study(Settings input);
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;
  ~Study() = default;

  Settings settings;
  std::vector<Experiment> experiments;
  std::vector<double> cutoffs;  ///< of the first potential, by channel
  PotentialGrid grids;          ///< its unit of energy is the lowest kT
  Pointwise prior;              ///< the pull of the reference potentials, and of empty bins

  /// What puts a result from these data in doubt, of all experiments.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// A channel in each experiment that has it.
  [[nodiscard]] std::vector<ChannelView> views_of(int channel) const;
  [[nodiscard]] Views views_in(const Experiment& experiment) const;
  /// The `first` potential keeps to what theory suggests: its cutoff, and the decay of its tail.
  [[nodiscard]] ChannelRules rules(int channel, bool first) const;
  /// The user's terms with the core, the wall and the tail that theory supplies.
  [[nodiscard]] Potential listed_potential(int channel) const;
};

}  // namespace pairinv
