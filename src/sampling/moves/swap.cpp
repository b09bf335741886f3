#include "sampling/moves/swap.h"

#include <algorithm>

namespace pairinv {

template <PairEnergy Pairs>
void Swap::attempt(const MoveContext& context, Pairs& pairs) const {
  // The first particle is any, and the second any of another species; neither depends on the state.
  const int particles = starts_.back();
  const auto first = static_cast<int>(context.random.below(particles));
  const auto end = std::ranges::upper_bound(starts_, first);
  const int alike = *end - *(end - 1);
  auto second = static_cast<int>(context.random.below(particles - alike));
  if (second >= *(end - 1)) second += alike;

  Point& here = context.chain.positions[first];
  Point& there = context.chain.positions[second];
  typename Pairs::Particle one(pairs, first, here);
  typename Pairs::Particle other(pairs, second, there);
  constexpr Reach reach = Reach::anywhere;
  // Their own pair is in all four sums, and the swap leaves it as it is, because harmonics are
  // even.
  const double before = one.energy(here, reach) + other.energy(there, reach);
  one.move(here, there, reach);
  other.move(there, here, reach);
  const double change = one.energy(there, reach) + other.energy(here, reach) - before;
  if (change > -std::log(context.random.uniform())) {
    one.move(there, here, reach);
    other.move(here, there, reach);
    return;
  }
  std::swap(here, there);
  context.energy.total += change;
}

void Swap::sweep(const MoveContext& context) {
  constexpr int displacements_a_swap = 40;  // a swap costs about three of them
  const auto attempt_all = [&](PairEnergy auto& pairs) {
    for (int left = starts_.back(); left > 0; left -= displacements_a_swap) attempt(context, pairs);
  };
  std::visit(attempt_all, context.energy.pairs);
}

}  // namespace pairinv
