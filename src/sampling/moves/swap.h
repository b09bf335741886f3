#pragma once

#include "sampling/moves/move.h"

namespace pairinv {

/// Exchanges the places of two unlike particles of a mixture. The reciprocal sum does not tell
/// species apart, so it stays as it is.
class Swap : public Move {
 public:
  explicit Swap(std::vector<int> species_starts) : starts_(std::move(species_starts)) {}

  void sweep(const MoveContext& context) override;

 private:
  template <PairEnergy Pairs>
  void attempt(const MoveContext& context, Pairs& pairs) const;

  std::vector<int> starts_;  ///< the first particle of each species, and then N
};

}  // namespace pairinv
