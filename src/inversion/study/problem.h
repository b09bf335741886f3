#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "inversion/study/box.h"

namespace pairinv {

/// What is being fitted at one time.
struct Scope {
  std::vector<int> particles;  ///< by experiment
  bool with_thermodynamics = false;

  auto operator<=>(const Scope&) const = default;
};

/// The study within one scope: a box for each experiment.
struct Problem {
  Problem(const Study& whole, const Scope& scope);

  const Study& study;
  std::vector<Box> boxes;

  [[nodiscard]] bool has_constraints() const {
    return std::ranges::any_of(boxes, [](const Box& box) { return !box.rows.constraints.empty(); });
  }
};

/// The problems of a run, each made when it is first needed.
class Problems {
 public:
  explicit Problems(const Study& whole) : study(whole) {}

  const Problem& operator[](const Scope& scope) {
    return made_.try_emplace(scope, study, scope).first->second;
  }
  /// The structure alone, in the first boxes and in the final ones.
  [[nodiscard]] Scope first_scope() const { return scope_of(&Experiment::first_particles); }
  [[nodiscard]] Scope final_scope() const { return scope_of(&Experiment::final_particles); }

  const Study& study;

 private:
  [[nodiscard]] Scope scope_of(int Experiment::*particles) const;

  std::map<Scope, Problem> made_;
};

}  // namespace pairinv
