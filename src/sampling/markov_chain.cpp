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
  if (task.state.particles > fits_in_cache) sort_spatially(start.positions, task.state, range);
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
      cells_(task.state, interaction.virial_range(), chain.positions, kernels) {
  if (interaction.long_range()) reciprocal_.emplace(state_, *interaction.long_range(), kernels);
  refresh_energy();
}

double MarkovChain::particle_energy(const Point& point, std::uint32_t slot, bool focused) {
  return focused && cells_.in_focus(point) ? cells_.sum_in_focus(table_, point)
                                           : cells_.sum_around(table_, point, slot);
}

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

void MarkovChain::visit(std::uint32_t particle, int trials) {
  std::array<Move, most_trials> moves;
  float margin = 0;
  for (Move& move : std::span(moves).first(trials)) {
    move = draw_move();
    if (!move.jump) margin += length_of(move.shift);
  }
  Point& position = chain.positions[particle];
  std::uint32_t slot = cells_.slot_of(position, particle);
  bool focused = shares_scans_ && cells_.focus(position, slot, margin);
  double current = particle_energy(position, slot, focused);
  for (const Move& move : std::span(moves).first(trials)) {
    const Point proposal{position[0] + move.shift[0], position[1] + move.shift[1],
                         position[2] + move.shift[2]};
    ++(move.jump ? counts.jump_trials : counts.local_trials);
    const double proposed = particle_energy(proposal, slot, focused && !move.jump);
    double change = proposed - current;
    // The smooth part of the energy never outweighs an overlap.
    if (reciprocal_ && change < PairTable::overlap_energy / 2)
      change += reciprocal_->propose(position, proposal);
    if (change > move.allowance) continue;

    ++(move.jump ? counts.jump_accepted : counts.local_accepted);
    if (reciprocal_) reciprocal_->accept();
    slot = cells_.move(slot, position, proposal);
    position = proposal;
    current = proposed;
    energy_ += change;
    focused = focused && !move.jump;
  }
}

void MarkovChain::run(long sweeps) {
  step_ = std::llround(std::min(chain.step / state_.box_length(), 0.5) * fixed_point_box);
  jump_threshold_ = static_cast<std::uint32_t>(chain.jump_fraction * (fixed_point_box - 1));
  shares_scans_ =
      chain.jump_fraction < 0.6 && CellList::is_focus_worthwhile(state_, range_, 2 * chain.step);
  // Later trials of a visit mostly rattle in the same cage, so they pay only where they are cheap.
  const double local_trials = shares_scans_ && !reciprocal_ ? 4 : 2;
  const int trials =
      static_cast<int>(std::min(local_trials / (1 - chain.jump_fraction), double{most_trials}));
  for (long sweep = 0; sweep < sweeps; ++sweep) {
    for (int left = state_.particles; left > 0; left -= trials) {
      if (cancel_ != nullptr && cancel_->load(std::memory_order_relaxed)) {
        throw Interrupted("simulation cancelled");
      }
      visit(next_particle_, std::min(trials, left));
      if (++next_particle_ == chain.positions.size()) next_particle_ = 0;
    }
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

void MarkovChain::refresh_energy() {
  if (reciprocal_) reciprocal_->reset(chain.positions);
  energy_ = pair_sum(table_) + reciprocal_energy();
}

bool MarkovChain::has_overlaps() {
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
