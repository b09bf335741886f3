#pragma once

#include <map>

#include "inversion/settings.h"
#include "sampling/cost_model.h"
#include "theory/selection.h"

namespace pairinv {

/// What follows from the settings without any simulation, whatever the box.
struct Setup {
  /// Throws InputError if the target cannot be inverted as asked.
  explicit Setup(Settings input);

  Settings settings;
  Analysis analysis;
  int first_particles;
  int final_particles;
  double cutoff;  ///< of the first potential
  Profile profile;

  [[nodiscard]] bool user_lists_terms() const { return !settings.potential.terms.empty(); }
  /// `first` rules are stricter: later on, the simulations settle what theory could only suggest.
  [[nodiscard]] SelectionRules selection_rules(bool first) const;
};

/// The setup in one box.
struct Problem {
  Problem(const Setup& setup, int particles);

  const Setup& setup;
  Comparison comparison;
  Objective objective;
  Matrix theory_response;

  [[nodiscard]] SimulationTask task(const Potential& potential) const;
  [[nodiscard]] CostModel cost(const Potential& potential) const {
    return CostModel(task(potential));
  }
  [[nodiscard]] Goal hnc_goal() const;

  /// The bounds on the sweeps of one evaluation.
  [[nodiscard]] long shortest_run(const Potential& potential) const;
  [[nodiscard]] long longest_run(const Potential& potential, int chains) const;
};

/// The problems of a run, each made when it is first needed.
class Problems {
 public:
  explicit Problems(const Setup& setup) : setup(setup) {}
  const Problem& in_box(int particles) {
    return made_.try_emplace(particles, setup, particles).first->second;
  }

  const Setup& setup;

 private:
  std::map<int, Problem> made_;
};

struct FirstPotential {
  Potential potential;
  std::string reason;
};

/// The user's terms completed from the HNC potential, or the basis that fits it best.
FirstPotential first_potential(const Problem& problem);

}  // namespace pairinv
