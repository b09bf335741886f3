#include "sampling/chain/tuning.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "measure/slow_waves.h"
#include "sampling/moves/hybrid.h"

namespace pairinv {
namespace {

using Collective = MarkovChain::Collective;

/// While the moves are tuned, at least this share of the trials are jumps, and this share of the
/// sweeps are collective.
constexpr double probing_fraction = 0.05;
constexpr double probing_share = 0.5;
/// A move that adds little keeps this share of the sweeps. Single moves then still free a chain
/// whose trajectories all fail.
constexpr double least_share = 1.0 / 32;
/// With more jumps than this, no collective move is worth trying.
constexpr double many_jumps = 0.3;
/// With fewer successes than this, a swap mixes the species less than its time in other moves does.
constexpr double useful_swap_acceptance = 0.002;

/// The acceptances that are aimed at, and the change of ln(step) for each trial that misses it
/// by 1. A rejected trajectory also turns the next ones back, so few may fail.
constexpr double wanted_wave_acceptance = 0.35;
constexpr double wave_nudge = 0.05;
constexpr double wanted_trajectory_acceptance = 0.88;
constexpr double wanted_molecular_acceptance = 0.93;  // they lose more by turning back
constexpr double trajectory_nudge = 0.12;
/// Both steps follow the width of a particle's cage, so one is a first guess of the other.
constexpr double time_step_over_step = 0.08;
/// In spacings. A jammed chain would shrink a step to nothing, and longer moves are left to jumps.
constexpr double shortest_step = 1e-5;
constexpr double longest_step = 2;
constexpr double longest_time_step = 0.2;

/// A hybrid sweep relaxes a wave at this times k times the flight at thermal speed. With it the
/// model picks the move that measures better in a dense and in a moderately dense liquid.
constexpr double ballistic_rate = 0.25;

/// Models the noise of the statistics as that of the longest waves, weighted by their S, plus that
/// of the N waves on the scale of the spacing. Each falls with the `rate` per sweep at which moves
/// relax a wave of a given k.
double expected_noise(const StatePoint& state, double intensity, const auto& rate) {
  constexpr double slowest_rate = 1e-12;  // keeps the noise finite when nothing is accepted
  constexpr int most_short_waves = 1000;  // so that they do not drown the long ones in a large box
  const double long_waves = 3.0 * state.dimension * std::max(intensity, std::pow(intensity, 3));
  const double short_waves = std::min(state.particles, most_short_waves) / 2.0;
  return long_waves /
             (rate(monitored_harmonic(state) * state.smallest_wavenumber()) + slowest_rate) +
         short_waves / (rate(2 * pi / state.spacing()) + slowest_rate);
}

double noise_of_single_moves(const MarkovChain& chain, double intensity, double jump_fraction) {
  return expected_noise(chain.state_point(), intensity, [&](double k) {
    const double local =
        chain.counts.local_acceptance() * std::min(square(k * chain.chain.step) / 10, 1.0);
    return (1 - jump_fraction) * local + jump_fraction * chain.counts.jump_acceptance();
  });
}

double noise_of_hybrid_moves(const MarkovChain& chain, double intensity) {
  constexpr double fastest_rate = 0.15;  // a trajectory takes several sweeps
  const double acceptance =
      chain.counts.trajectories_accepted / std::max(chain.counts.trajectories, 1.0);
  return expected_noise(chain.state_point(), intensity, [&](double k) {
    return acceptance *
           std::min(ballistic_rate * k * Hybrid::forces_a_sweep * chain.chain.time_step,
                    fastest_rate);
  });
}

/// Molecules that can often jump are a gas, and then pivot freely too. In a liquid their single
/// moves cost several trajectories, and serve only to cross barriers.
void choose_molecular_shares(MarkovChain& chain) {
  constexpr double gas_acceptance = 0.05;
  constexpr double liquid_share = 1.0 / 512;
  const bool is_gas = chain.counts.jump_trials > 0 ? chain.counts.jump_acceptance() > gas_acceptance
                                                   : chain.chain.collective_share == probing_share;
  chain.chain.jump_fraction = is_gas ? many_jumps : 0;
  chain.chain.collective_share = chain.collective() == Collective::none ? 0
                                 : is_gas                               ? probing_share
                                 : chain.mesh_speedup()                 ? 1
                                                                        : 1 - liquid_share;
}

}  // namespace

int monitored_harmonic(const StatePoint& state) {
  return static_cast<int>(
      std::max(std::round(awaited_wavenumber(state) / state.smallest_wavenumber()), 1.0));
}

void try_every_move(MarkovChain& chain, bool has_settled) {
  ChainState& now = chain.chain;
  now.jump_fraction = std::max(now.jump_fraction, probing_fraction);
  if (chain.has_molecules()) {
    // Their single moves are slow, and a few show whether jumps pass.
    constexpr double most_share = 1 - 1.0 / 128;
    now.jump_fraction = many_jumps;
    if (now.collective_share == 0 || (now.collective_share > most_share && !chain.mesh_speedup()))
      now.collective_share = most_share;
  } else if (!chain.mesh_speedup()) {
    now.collective_share = now.jump_fraction < many_jumps ? probing_share : 0;
  } else if (now.collective_share > 0) {
    now.collective_share = 1;
  } else if (has_settled && now.jump_fraction < many_jumps) {
    now.collective_share = 1;
    now.time_step = time_step_over_step * now.step;
  }
  now.swap_share = 1;
}

void run_and_tune_steps(MarkovChain& chain, long sweeps) {
  const StatePoint& state = chain.state_point();
  const MoveCounts before = chain.counts;
  chain.run(sweeps);
  const auto gained = [&](double MoveCounts::*count) {
    return chain.counts.*count - before.*count;
  };
  const auto limited = [&](double step, double longest) {
    return std::clamp(step, shortest_step * state.spacing(),
                      std::min(longest * state.spacing(), state.box_length() / 2));
  };
  ChainState& now = chain.chain;
  now.wave_step *=
      std::exp(wave_nudge * (gained(&MoveCounts::wave_accepted) -
                             wanted_wave_acceptance * gained(&MoveCounts::wave_trials)));
  const double aim =
      chain.has_molecules() ? wanted_molecular_acceptance : wanted_trajectory_acceptance;
  now.time_step = limited(
      now.time_step * std::exp(trajectory_nudge * (gained(&MoveCounts::trajectories_accepted) -
                                                   aim * gained(&MoveCounts::trajectories))),
      longest_time_step);
  const double trials = gained(&MoveCounts::local_trials);
  if (trials == 0) return;
  const double wanted = state.dimension == 1 ? 0.42 : 0.3;  // particles then diffuse fastest
  now.step = limited(now.step * std::exp(gained(&MoveCounts::local_accepted) / trials - wanted),
                     longest_step);
}

void choose_shares(MarkovChain& chain, double intensity) {
  if (chain.has_molecules()) return choose_molecular_shares(chain);
  ChainState& now = chain.chain;
  if (chain.mesh_speedup() && now.collective_share == 1) chain.probe_single_moves();
  const auto noise = [&](double fraction) {
    return noise_of_single_moves(chain, intensity, fraction);
  };
  constexpr std::array fractions{0.0, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85};
  now.jump_fraction = *std::ranges::min_element(fractions, {}, noise);
  // Event chains are kept for their pressure, unless jumps do better.
  const bool is_collective = chain.collective() == Collective::event_chains
                                 ? now.jump_fraction < many_jumps
                                 : noise_of_hybrid_moves(chain, intensity) <
                                       chain.mesh_speedup().value_or(1) * noise(now.jump_fraction);
  now.collective_share = !is_collective ? 0 : chain.mesh_speedup() ? 1 : 1 - least_share;
  now.swap_share = chain.counts.swap_accepted < useful_swap_acceptance * chain.counts.swap_trials
                       ? least_share
                       : 1;
}

}  // namespace pairinv
