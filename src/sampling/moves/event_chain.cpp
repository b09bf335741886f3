#include "sampling/moves/event_chain.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// Spheres stop at this times their diameter, so that rounding never lets them overlap.
constexpr double contact_margin = 1 + 3e-6;
/// The mean free path of a dense fluid, over the gap that close packing would leave.
constexpr double path_over_gap = 0.6;
/// One scan for neighbours covers so many free paths, within this share of the box.
constexpr double paths_a_scan = 3;
constexpr double widest_scan = 0.45;
/// The flights of a chain add up to about this share of the box. A longer one meets its own track.
constexpr double chain_share = 0.3;

double gap_of(const SimulationTask& task) {
  return close_packed_spacing(task.state.dimension, task.state.density) -
         task.potentials[0].core_diameter();
}

}  // namespace

EventChain::EventChain(const SimulationTask& task, const Kernels& kernels)
    : state_(task.state), kernels_(&kernels) {
  const double unit = state_.box_length() / fixed_point_box;
  diameter_ = static_cast<float>(contact_margin * task.potentials[0].core_diameter() / unit);
  free_path_ = path_over_gap * gap_of(task) / unit;
  longest_flight_ = std::min(paths_a_scan * free_path_, widest_scan * fixed_point_box - diameter_);
}

bool EventChain::suits(const SimulationTask& task) {
  // In diameters. A smaller box or gap would leave a flight no room.
  constexpr double least_side = 3;
  constexpr double least_gap = 1e-3;
  const Potential& potential = task.potentials[0];
  const double core = potential.core_diameter();
  return task.plan.channels.size() == 1 && !task.plan.channels.has_molecules() &&
         potential.terms.size() == 1 && core > 0 && !FurtherTerms::exist(task) &&
         std::ranges::all_of(task.perturbations,
                             [](const Perturbation& one) { return one.radii.empty(); }) &&
         task.state.box_length() > least_side * core && gap_of(task) > least_gap * core;
}

void EventChain::run_chain(const MoveContext& context, CellList& cells, double length) const {
  RandomStream& random = context.random;
  const std::uint32_t direction = random.below(2 * state_.dimension);
  const auto axis = static_cast<int>(direction / 2);
  const int sign = direction % 2 == 0 ? 1 : -1;
  const auto first = random.below(state_.particles);
  std::uint32_t slot = cells.slot_of_member(first);
  for (auto left = static_cast<std::int64_t>(length); left > 0;) {
    const Contact contact = cells.first_contact(slot, axis, static_cast<float>(sign), diameter_);
    const double allowed = std::min(longest_flight_, static_cast<double>(left));
    const bool touches = contact.flight < allowed;
    const auto flight =
        static_cast<std::int64_t>(touches ? std::max(contact.flight, 0.0F) : allowed);
    const Point next = cells.load(contact.slot);
    const Point from = cells.load(slot);
    Point to = from;
    to[axis] += static_cast<std::uint32_t>(sign * flight);
    slot = cells.move(slot, from, to);
    // A unit is lost at each contact, so that even a jammed row of spheres lets the chain end.
    left -= flight + 1;
    context.counts.chain_flight += static_cast<double>(flight);
    if (!touches) continue;
    context.counts.chain_chords += contact.chord;
    slot = cells.slot_of(next, contact.slot);
  }
}

void EventChain::sweep(const MoveContext& context) {
  std::vector<Point>& positions = context.chain.positions;
  if (cells_) {
    cells_->rebuild(positions);
  } else {
    cells_.emplace(state_, (diameter_ + longest_flight_) / fixed_point_box * state_.box_length(),
                   positions, *kernels_);
  }
  const double total = state_.particles * free_path_;
  const auto chains = static_cast<int>(std::ceil(total / (chain_share * fixed_point_box)));
  for (int chain = 0; chain < chains; ++chain) {
    context.stop_if_cancelled();
    run_chain(context, *cells_, total / chains);
  }
  positions = cells_->stored_points();
  context.energy.pairs.rebuild(positions);
}

}  // namespace pairinv
