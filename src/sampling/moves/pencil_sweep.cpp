#include "sampling/moves/pencil_sweep.h"

#include "core/threads.h"

namespace pairinv {

void sweep_domains(const MoveContext& context, const Pencils& pencils, int first, int stride,
                   const DomainVisitor& visit) {
  context.energy.pairs.make_room();
  const std::size_t width = pencils.domains_a_colour();
  std::vector<std::vector<int>> members(pencils.colours() * width);
  for (int i = first; i < std::ssize(context.chain.positions); i += stride)
    members[pencils.domain_of(context.chain.positions[i])].push_back(i);

  const StreamKey streams = context.random.branch();
  std::vector<std::pair<MoveCounts, double>> outcomes(members.size());
  const auto visit_domain = [&](std::size_t domain) {
    context.stop_if_cancelled();
    EnergyTerms energy = context.energy;
    energy.total = 0;
    StreamKey key = streams;
    key.task = domain;
    RandomStream random(key);
    MoveCounts counts;
    visit({context.chain, energy, random, counts, context.cancel}, domain, members[domain]);
    outcomes[domain] = {counts, energy.total};
  };
  for (std::size_t colour = 0; colour < pencils.colours(); ++colour)
    in_parallel(width, [&](std::size_t i) { visit_domain(colour * width + i); });
  for (const auto& [counts, change] : outcomes) {
    context.counts.local_trials += counts.local_trials;
    context.counts.local_accepted += counts.local_accepted;
    context.counts.jump_trials += counts.jump_trials;
    context.counts.jump_accepted += counts.jump_accepted;
    context.counts.swap_trials += counts.swap_trials;
    context.counts.swap_accepted += counts.swap_accepted;
    context.energy.total += change;
  }
}

}  // namespace pairinv
