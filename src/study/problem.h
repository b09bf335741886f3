// The study in one box for each experiment, of so many particles.

#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "study/box.h"

namespace pairinv {

struct Problem {
  Problem(const Study& whole, const std::vector<int>& particles);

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

  const Problem& operator[](const std::vector<int>& particles) {
    return made_.try_emplace(particles, study, particles).first->second;
  }
  [[nodiscard]] std::vector<int> first_particles() const {
    return all(&Experiment::first_particles);
  }
  [[nodiscard]] std::vector<int> final_particles() const {
    return all(&Experiment::final_particles);
  }

  const Study& study;

 private:
  [[nodiscard]] std::vector<int> all(int Experiment::*particles) const;

  std::map<std::vector<int>, Problem> made_;
};

}  // namespace pairinv
