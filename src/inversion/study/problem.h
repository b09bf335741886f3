#pragma once

#include <map>

#include "inversion/study/study.h"
#include "sampling/cost_model.h"

namespace pairinv {

/// The setup in one box, with or without its target pressure.
struct Problem {
  Problem(const Setup& setup, int particles, bool with_pressure = false);

  const Setup& setup;
  Comparison comparison;
  Objective objective;
  Matrix theory_response;

  [[nodiscard]] SimulationTask task(const Potentials& potentials) const;
  [[nodiscard]] CostModel cost(const Potentials& potentials) const {
    return CostModel(task(potentials));
  }
  [[nodiscard]] Quadratic hnc_goal() const;

  /// How far a measured pressure is from its target, over the errors of both; 0 without a target.
  [[nodiscard]] double pressure_deviation(const Vector& mean, const Vector& error) const;

  /// The bounds on the sweeps of one evaluation.
  [[nodiscard]] long shortest_run(const Potentials& potentials) const;
  [[nodiscard]] long longest_run(const Potentials& potentials, int chains) const;
};

/// The problems of a run, each made when it is first needed.
class Problems {
 public:
  explicit Problems(const Setup& setup) : setup(setup) {}
  const Problem& in_box(int particles, bool with_pressure = false) {
    return made_.try_emplace({particles, with_pressure}, setup, particles, with_pressure)
        .first->second;
  }

  const Setup& setup;

 private:
  std::map<std::pair<int, bool>, Problem> made_;
};

struct FirstPotential {
  Potentials potentials;
  std::string reason;
};

/// The user's terms completed from the HNC potential, or the basis that fits it best.
FirstPotential first_potential(const Problem& problem);

}  // namespace pairinv
