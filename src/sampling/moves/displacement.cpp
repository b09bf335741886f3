#include "sampling/moves/displacement.h"

#include <algorithm>

#include "sampling/moves/pencil_sweep.h"

namespace pairinv {
namespace {

constexpr int most_trials_a_visit = 8;

float length_of(const Point& shift) {
  float squared = 0;
  for (const std::uint32_t component : shift) {
    const auto length = static_cast<float>(static_cast<std::int32_t>(component));
    squared += length * length;
  }
  return std::sqrt(squared);
}

Point shifted(const Point& point, const Point& shift) {
  return {point[0] + shift[0], point[1] + shift[1], point[2] + shift[2]};
}

struct WholeBox {
  static Point jump(const Point& from, const Point& words) { return shifted(from, words); }
  static bool admits(const auto& /*particle*/, const Point& /*from*/, const Point& /*to*/) {
    return true;
  }
};

struct Domain {
  [[nodiscard]] Point jump(const Point& /*from*/, const Point& words) const {
    return pencils.into(index, words);
  }
  [[nodiscard]] bool admits(const auto& particle, const Point& from, const Point& to) const {
    return pencils.domain_of(to) == index && particle.has_room(from, to);
  }

  const Pencils& pencils;
  std::size_t index;
};

}  // namespace

void Displacement::prepare(const MoveContext& context) {
  const ChainState& chain = context.chain;
  step_ = std::llround(std::min(chain.step / state_.box_length(), 0.5) * fixed_point_box);
  jump_threshold_ = static_cast<std::uint32_t>(chain.jump_fraction * (fixed_point_box - 1));

  constexpr double mostly_jumps = 0.6;  // a jump cannot use the shared scan
  const double usual_margin = 2 * chain.step;
  shares_scans_ =
      chain.jump_fraction < mostly_jumps && context.energy.pairs.is_focus_worthwhile(usual_margin);
  // Later trials of a visit mostly rattle in the same cage, so they pay only where they are cheap.
  const double local_trials = shares_scans_ && context.energy.further.empty() ? 4 : 2;
  trials_a_visit_ = static_cast<int>(
      std::min(local_trials / (1 - chain.jump_fraction), double{most_trials_a_visit}));
}

inline void Displacement::draw(RandomStream& random, Trial& trial) const {
  const bool jump = jump_threshold_ > 0 && random.word() < jump_threshold_;
  trial.reach = jump ? Reach::anywhere : Reach::local;
  trial.shift = {};
  for (int axis = 0; axis < state_.dimension; ++axis) {
    const std::uint32_t word = random.word();
    // An odd multiple of the step, truncated towards zero: exactly symmetric.
    const std::int64_t odd = static_cast<std::int32_t>(word | 1U);
    trial.shift[axis] = jump ? word : static_cast<std::uint32_t>(odd * step_ / (1LL << 31));
  }
  trial.allowance = -std::log(static_cast<float>(random.uniform()));
}

template <class Region>
void Displacement::visit(const MoveContext& context, const Region& region, int index,
                         int count) const {
  std::array<Trial, most_trials_a_visit> trials;
  float margin = 0;
  for (Trial& trial : std::span(trials).first(count)) {
    draw(context.random, trial);
    if (trial.reach == Reach::local) margin += length_of(trial.shift);
  }
  Point& position = context.chain.positions[index];
  PairEnergy::Particle particle(context.energy.pairs, index, position);
  if (shares_scans_) particle.focus(position, margin);
  double current = particle.energy(position, Reach::local);

  MoveCounts& counts = context.counts;
  FurtherTerms& further = context.energy.further;
  for (const Trial& trial : std::span(trials).first(count)) {
    const bool local = trial.reach == Reach::local;
    const Point proposal =
        local ? shifted(position, trial.shift) : region.jump(position, trial.shift);
    ++(local ? counts.local_trials : counts.jump_trials);
    if (!region.admits(particle, position, proposal)) continue;
    if (!local && particle.is_blocked(proposal)) continue;
    const double proposed = particle.energy(proposal, trial.reach);
    double change = proposed - current;
    // The smooth part of the energy never outweighs an overlap.
    if (!further.empty() && change < PairTable::overlap_energy / 2)
      change += further.propose(context.chain.positions, {index, position, proposal});
    // Detailed balance refuses the jumps out of a wall too.
    if (change > trial.allowance || (!local && particle.is_blocked(position))) continue;

    ++(local ? counts.local_accepted : counts.jump_accepted);
    further.accept();
    particle.move(position, proposal, trial.reach);
    position = proposal;
    current = proposed;
    context.energy.total += change;
  }
}

void Displacement::sweep(const MoveContext& context) {
  rows_ > 0 ? sweep_by_pencils(context) : sweep_in_turn(context);
}

void Displacement::sweep_in_turn(const MoveContext& context) {
  for (int left = state_.particles; left > 0; left -= trials_a_visit_) {
    context.stop_if_cancelled();
    visit(context, WholeBox(), particle_, std::min(trials_a_visit_, left));
    if (++particle_ == state_.particles) particle_ = 0;
  }
}

void Displacement::sweep_by_pencils(const MoveContext& context) {
  const Pencils pencils(state_.dimension, rows_, jump_threshold_ > 0, context.random);
  const auto visit_domain = [&](const MoveContext& own, std::size_t domain,
                                std::span<const int> members) {
    for (const int i : members) visit(own, Domain{pencils, domain}, i, trials_a_visit_);
  };
  particle_ = (particle_ + 1) % trials_a_visit_;
  sweep_domains(context, pencils, particle_, trials_a_visit_, visit_domain);
}

}  // namespace pairinv
