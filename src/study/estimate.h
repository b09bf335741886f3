// What an inversion will cost, and which gradient is cheaper.

#pragma once

#include "study/problem.h"

namespace pairinv {

/// Whether a channel may change in any smooth way, and not only by the parameters of its terms.
bool is_flexible(const Study& study, const Potentials& potentials, int channel);

/// Without the short-ranged terms of the channels that are open to re-selection.
Potentials unsearched_terms(const Study& study, Potentials potentials);

/// It changes no energy, so it leaves no trace in the covariances.
bool has_moving_core(const Potentials& potentials);

/// Along how many directions a Jacobian is measured.
int probe_count(const Study& study, const Potentials& potentials);

/// What an inversion is likely to cost. A poor start can make it several times as much.
struct CostEstimate {
  double cpu_seconds = 0;
  int useful_ranks = 1;
  int useful_threads = 1;  ///< of each rank
  Gradient faster_gradient = Gradient::finite_difference;
};

Gradient cheaper_gradient(const Problem& problem, const Potentials& potentials);

/// The one that the settings ask for, or else the cheaper.
Gradient gradient_for(const Problem& problem, const Potentials& potentials);

CostEstimate estimate_cost(const Problem& first, const Problem& last, const Potentials& potentials);

/// For one simulation.
int useful_threads(int particles);

}  // namespace pairinv
