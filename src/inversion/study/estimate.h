#pragma once

#include "inversion/study/problem.h"

namespace pairinv {

/// What an inversion is likely to cost, to within a factor of about three.
struct CostEstimate {
  double cpu_seconds = 0;
  int useful_ranks = 1;
  int useful_threads = 1;  ///< of each rank
  Gradient faster_gradient = Gradient::finite_difference;
};

/// The one that the settings ask for, or else the cheaper for this potential in these boxes.
Gradient gradient_for(const Problem& problem, const Potentials& potentials);

CostEstimate estimate_cost(const Problem& first, const Problem& last, const Potentials& potentials);

}  // namespace pairinv
