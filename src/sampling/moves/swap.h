// Exchanges the places of two unlike particles of a mixture.

#pragma once

#include "sampling/moves/move.h"

namespace pairinv {

class Swap : public Move {
 public:
  /// With `rows` above 0, threads share the swaps, which then stay within a pair of pencils.
  Swap(std::vector<int> species_starts, int dimension, std::uint32_t rows)
      : starts_(std::move(species_starts)), dimension_(dimension), rows_(rows) {}

  void sweep(const MoveContext& context) override;

 private:
  void attempt(const MoveContext& context, int first, int second) const;
  /// Among candidates whose species begin at `starts`; `particle` gives the index of each.
  void attempt_among(const MoveContext& context, const std::vector<int>& starts, int stride,
                     const auto& particle) const;

  std::vector<int> starts_;  ///< the first particle of each species, and then N
  int dimension_;
  std::uint32_t rows_;
  Turns turns_;
};

}  // namespace pairinv
