// The average of a posterior over its choices, which are sampled by Gibbs's method with every z
// integrated out.
#pragma once

#include "posterior/posterior.h"

namespace pairinv {

/// x over all choices.
struct Average {
  Vector mean;
  Matrix covariance;
  Matrix draws;                              ///< a column each
  std::vector<Matrix> probabilities;         ///< by block: a row a shape, a column a height
  std::vector<std::vector<Choice>> samples;  ///< by round and block
};

/// In a round every block chooses anew. Between these limits the rounds go on until the error of
/// the mean is small beside the standard deviation.
struct Rounds {
  int least = 0;
  int most = 0;
};

Average average_of(const Posterior& posterior, Rounds rounds, Index draws, RandomStream& random);

/// Of the averages of several posteriors, with these weights. It has no choices.
Average mixture(std::span<const Average> averages, const Vector& weights, RandomStream& random);

}  // namespace pairinv
