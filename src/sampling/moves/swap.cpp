#include "sampling/moves/swap.h"

#include <algorithm>

#include "sampling/moves/large_box.h"
#include "sampling/moves/pencil_sweep.h"

namespace pairinv {

void Swap::attempt(const MoveContext& context, int first, int second) const {
  Point& here = context.chain.positions[first];
  Point& there = context.chain.positions[second];
  PairEnergy::Particle one(context.energy.pairs, first, here);
  PairEnergy::Particle other(context.energy.pairs, second, there);
  ++context.counts.swap_trials;
  if (rows_ > 0 && !(one.has_room(here, there) && other.has_room(there, here))) return;
  constexpr Reach reach = Reach::anywhere;
  // Their own pair is in all four sums, and the swap leaves it as it is, because harmonics are
  // even.
  const double before = one.energy(here, reach) + other.energy(there, reach);
  one.move(here, there, reach);
  other.move(there, here, reach);
  FurtherTerms& further = context.energy.further;
  const double change = one.energy(there, reach) + other.energy(here, reach) - before +
                        further.propose(context.chain.positions, {first, here, there, second});
  if (change > -std::log(context.random.uniform())) {
    one.move(there, here, reach);
    other.move(here, there, reach);
    return;
  }
  ++context.counts.swap_accepted;
  further.accept();
  std::swap(here, there);
  context.energy.total += change;
}

void Swap::attempt_among(const MoveContext& context, const std::vector<int>& starts, int stride,
                         const auto& particle) const {
  constexpr int displacements_a_swap = 40;  // a swap costs about three of them
  const int candidates = starts.back();
  for (int left = stride * candidates; left > 0; left -= displacements_a_swap) {
    // The first is any, and the second any of another species; no swap changes those odds.
    const auto first = static_cast<int>(context.random.below(candidates));
    const auto end = std::ranges::upper_bound(starts, first);
    const int alike = *end - *(end - 1);
    if (alike == candidates) return;
    auto second = static_cast<int>(context.random.below(candidates - alike));
    if (second >= *(end - 1)) second += alike;
    attempt(context, particle(first), particle(second));
  }
}

void Swap::sweep(const MoveContext& context) {
  if (!turns_.is_due(context.chain.swap_share)) return;
  if (rows_ == 0) return attempt_among(context, starts_, 1, std::identity());
  constexpr int stride = 4;  // one thread deals out the candidates, so it takes only a share
  const Pencils pencils(dimension_, rows_, true, context.random);
  const auto visit_domain = [&](const MoveContext& own, std::size_t, std::span<const int> members) {
    std::vector<int> starts(starts_.size());
    std::ranges::transform(starts_, starts.begin(), [&](int start) {
      return static_cast<int>(std::ranges::lower_bound(members, start) - members.begin());
    });
    attempt_among(own, starts, stride, [&](int i) { return members[i]; });
  };
  sweep_domains(context, pencils, static_cast<int>(context.random.below(stride)), stride,
                visit_domain);
}

std::unique_ptr<Move> swap_move(const SimulationTask& task, const Kernels& /*kernels*/) {
  const Channels& channels = task.plan.channels;
  if (!channels.is_mixture() || channels.has_molecules()) return nullptr;
  return std::make_unique<Swap>(channels.species_starts(task.state.particles), task.state.dimension,
                                shared_rows(task));
}

}  // namespace pairinv
