#include "sampling/markov_chain.h"

#include <algorithm>

#include "core/error.h"
#include "sampling/configuration.h"

namespace pairinv {
namespace {

/// The constructor needs the start before the members that hold the stream exist, so the lattice
/// takes a stream of its own.
ChainState starting_state(const SimulationTask& task, double range) {
  ChainState start = task.start;
  if (start.positions.empty()) {
    StreamKey key = task.stream;
    key.stage = ~key.stage;
    RandomStream random(key);
    start.positions = lattice_start(task.state, random);
  }
  constexpr int fits_in_cache = 8000;
  const std::vector<int> starts = task.plan.channels.species_starts(task.state.particles);
  for (std::size_t a = 0; task.state.particles > fits_in_cache && a + 1 < starts.size(); ++a)
    sort_spatially(std::span(start.positions).subspan(starts[a], starts[a + 1] - starts[a]),
                   task.state, range);
  if (start.step == 0) start.step = 0.1 * task.state.spacing();
  return start;
}

float length_of(const Point& shift) {
  float squared = 0;
  for (const std::uint32_t component : shift) {
    const auto length = static_cast<float>(static_cast<std::int32_t>(component));
    squared += length * length;
  }
  return std::sqrt(squared);
}

}  // namespace

MarkovChain::MarkovChain(const SimulationTask& task, const Interaction& interaction,
                         const std::atomic<bool>* cancel, const Kernels& kernels)
    : chain(starting_state(task, interaction.virial_range())),
      state_(task.state),
      range_(interaction.virial_range()),

      cancel_(cancel),
      random_(task.stream),
      table_(interaction.energy_table()),
      cells_(task.state, interaction.virial_range(), chain.positions, kernels),
      species_starts_(task.plan.channels.species_starts(task.state.particles)) {
  if (interaction.long_range()) reciprocal_.emplace(state_, *interaction.long_range(), kernels);
  if (task.plan.channels.size() > 1) {
    field_.emplace(task, chain.positions, kernels);
  } else if (task.measure_pressure) {
    virial_ = interaction.virial_table();
    impulse_ = interaction.impulse_table();
  }
  refresh_energy();
}

class MarkovChain::PlainVisitor {
 public:
  PlainVisitor(MarkovChain& owner, std::uint32_t particle, const Point& position, float margin)
      : cells_(owner.cells_),
        table_(owner.table_),
        slot_(cells_.slot_of(position, particle)),
        focused_(owner.shares_scans_ && cells_.focus(position, slot_, margin)) {}

  double energy(const Point& point, bool jump) {
    return focused_ && !jump && cells_.in_focus(point) ? cells_.sum_in_focus(table_, point)
                                                       : cells_.sum_around(table_, point, slot_);
  }
  void move(const Point& from, const Point& to, bool jump) {
    slot_ = cells_.move(slot_, from, to);
    focused_ = focused_ && !jump;
  }

 private:
  CellList& cells_;
  const PairTable& table_;
  std::uint32_t slot_;
  bool focused_;
};

class MarkovChain::ChannelVisitor {
 public:
  ChannelVisitor(MarkovChain& owner, std::uint32_t particle, const Point& position,
                 float /*margin*/ = 0)
      : field_(owner.field_.value()),
        species_(field_.species_of(particle)),
        slot_(field_.slot_of(particle, position)) {}

  double energy(const Point& point, bool /*jump*/ = true) {
    return field_.energy(species_, slot_, point);
  }
  void move(const Point& from, const Point& to, bool /*jump*/ = true) {
    slot_ = field_.move(species_, slot_, from, to);
  }

 private:
  ChannelField& field_;
  int species_;
  std::uint32_t slot_;
};

MarkovChain::Move MarkovChain::draw_move() {
  Move move{};
  move.jump = jump_threshold_ > 0 && random_.word() < jump_threshold_;
  for (int axis = 0; axis < state_.dimension; ++axis) {
    const std::uint32_t word = random_.word();
    // An odd multiple of the step, truncated towards zero: exactly symmetric.
    const std::int64_t odd = static_cast<std::int32_t>(word | 1U);
    move.shift[axis] = move.jump ? word : static_cast<std::uint32_t>(odd * step_ / (1LL << 31));
  }
  move.allowance = -std::log(static_cast<float>(random_.uniform()));
  return move;
}

template <class Visitor>
void MarkovChain::visit(std::uint32_t particle, int trials) {
  std::array<Move, most_trials> moves;
  float margin = 0;
  for (Move& move : std::span(moves).first(trials)) {
    move = draw_move();
    if (!move.jump) margin += length_of(move.shift);
  }
  Point& position = chain.positions[particle];
  Visitor visitor(*this, particle, position, margin);
  double current = visitor.energy(position, false);

  for (const Move& move : std::span(moves).first(trials)) {
    const Point proposal{position[0] + move.shift[0], position[1] + move.shift[1],
                         position[2] + move.shift[2]};
    ++(move.jump ? counts.jump_trials : counts.local_trials);
    const double proposed = visitor.energy(proposal, move.jump);
    double change = proposed - current;
    // The smooth part of the energy never outweighs an overlap.
    if (reciprocal_ && change < PairTable::overlap_energy / 2)
      change += reciprocal_->propose(position, proposal);
    if (change > move.allowance) continue;

    ++(move.jump ? counts.jump_accepted : counts.local_accepted);
    if (reciprocal_) reciprocal_->accept();
    visitor.move(position, proposal, move.jump);
    position = proposal;
    current = proposed;
    energy_ += change;
  }
}

void MarkovChain::try_swap() {
  // The first particle is any, and the second any of another species; neither depends on the state.
  const auto first = static_cast<int>(random_.below(state_.particles));
  const auto end = std::ranges::upper_bound(species_starts_, first);
  const int alike = *end - *(end - 1);
  auto second = static_cast<int>(random_.below(state_.particles - alike));
  if (second >= *(end - 1)) second += alike;

  Point& here = chain.positions[first];
  Point& there = chain.positions[second];
  ChannelVisitor one(*this, first, here);
  ChannelVisitor other(*this, second, there);
  // Their own pair is in all four sums, and the swap leaves it as it is, because harmonics are
  // even.
  const double before = one.energy(here) + other.energy(there);
  one.move(here, there);
  other.move(there, here);
  const double change = one.energy(there) + other.energy(here) - before;
  if (change > -std::log(random_.uniform())) {
    one.move(there, here);
    other.move(here, there);
    return;
  }
  std::swap(here, there);
  energy_ += change;
}

void MarkovChain::run(long sweeps) {
  step_ = std::llround(std::min(chain.step / state_.box_length(), 0.5) * fixed_point_box);
  jump_threshold_ = static_cast<std::uint32_t>(chain.jump_fraction * (fixed_point_box - 1));
  shares_scans_ = !field_ && chain.jump_fraction < 0.6 &&
                  CellList::is_focus_worthwhile(state_, range_, 2 * chain.step);
  // Later trials of a visit mostly rattle in the same cage, so they pay only where they are cheap.
  const double local_trials = shares_scans_ && !reciprocal_ ? 4 : 2;
  const int trials =
      static_cast<int>(std::min(local_trials / (1 - chain.jump_fraction), double{most_trials}));
  for (long sweep = 0; sweep < sweeps; ++sweep) {
    for (int left = state_.particles; left > 0; left -= trials) {
      if (cancel_ != nullptr && cancel_->load(std::memory_order_relaxed)) {
        throw Interrupted("simulation cancelled");
      }
      if (field_) {
        visit<ChannelVisitor>(next_particle_, std::min(trials, left));
      } else {
        visit<PlainVisitor>(next_particle_, std::min(trials, left));
      }
      if (++next_particle_ == chain.positions.size()) next_particle_ = 0;
    }
    constexpr int moves_a_swap = 40;  // a swap costs about three moves
    for (int left = state_.particles; species_starts_.size() > 2 && left > 0; left -= moves_a_swap)
      try_swap();
    constexpr long sweeps_between_resets = 256;
    if (++sweeps_ % sweeps_between_resets == 0) refresh_energy();
  }
}

double MarkovChain::pair_sum(const PairTable& table) {
  double sum = 0;
  for (std::uint32_t i = 0; i < chain.positions.size(); ++i) {
    const Point& position = chain.positions[i];
    sum += cells_.sum_over_later(table, position, cells_.slot_of(position, i));
  }
  return sum;
}

double MarkovChain::virial() {
  return field_ ? field_->virial(chain.positions) : virial_ ? pair_sum(*virial_) : 0;
}

double MarkovChain::impulse() {
  return field_ ? field_->impulse(chain.positions) : impulse_ ? pair_sum(*impulse_) : 0;
}

void MarkovChain::refresh_energy() {
  if (reciprocal_) reciprocal_->reset(chain.positions);
  energy_ =
      (field_ ? field_->total_energy(chain.positions) : pair_sum(table_)) + reciprocal_energy();
}

bool MarkovChain::has_overlaps() {
  if (field_) return field_->has_overlaps(chain.positions);
  for (std::uint32_t i = 0; table_.core_u > 0 && i < chain.positions.size(); ++i) {
    const Point& position = chain.positions[i];
    for (const float squared :
         cells_.later_neighbours(position, cells_.slot_of(position, i), table_.range_squared)) {
      if (squared * table_.to_u < table_.core_u) return true;
    }
  }
  return false;
}

}  // namespace pairinv
