// An experiment in a simulation box: its data on that box's bins and wavevectors.

#pragma once

#include "sampling/chain/cost_model.h"
#include "study/study.h"

namespace pairinv {

struct Box {
  Box(const Study& whole, const Experiment& one, int particles);

  const Study& study;
  const Experiment& experiment;
  Views views;
  Comparison comparison;
  Residuals rows;
  Objective objective;
  Vector visibility;  ///< of the grid's coordinates in this experiment

  /// It is made when it is first needed.
  [[nodiscard]] const Matrix& theory_jacobian() const;
  /// Whether it takes only seconds. Its time grows as the cube of the channels.
  [[nodiscard]] bool has_quick_theory() const;

  /// `potentials` are by channel of the force field, here and below.
  [[nodiscard]] SimulationTask task(const Potentials& potentials) const;
  [[nodiscard]] CostModel cost(const Potentials& potentials) const {
    return CostModel(task(potentials));
  }
  /// The bounds on the sweeps of one evaluation.
  [[nodiscard]] long shortest_run(const Potentials& potentials) const;
  [[nodiscard]] long longest_run(const Potentials& potentials, int chains) const;
  /// The sweeps that are worth making to narrow the band by the resolution.
  [[nodiscard]] double worthwhile_run(const Potentials& potentials, int chains) const;
  /// The largest change of ln S in a change of the residuals.
  [[nodiscard]] double structure_change(const Vector& change) const;
  /// The size of a change of the profile: the larger of that of βv and that of ln S.
  [[nodiscard]] double extent(const Matrix& jacobian, const Vector& change) const;
  /// By coordinate of the grid: whether g₂ exceeds 0.1 there.
  [[nodiscard]] Eigen::Array<bool, Eigen::Dynamic, 1> has_pairs() const;
  /// What turns a profile into this experiment's βv.
  [[nodiscard]] double beta() const {
    return study.grids[0].thermal_energy() / experiment.state.thermal_energy;
  }

 private:
  mutable std::optional<Matrix> theory_jacobian_;
};

}  // namespace pairinv
