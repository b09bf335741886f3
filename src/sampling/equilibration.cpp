#include "sampling/equilibration.h"

#include <algorithm>
#include <numeric>

#include "measure/block_series.h"
#include "sampling/configuration.h"

namespace pairinv {
namespace {

int monitored_harmonic(const StatePoint& state) {
  constexpr std::array wavelength_in_spacings{64.0, 32.0, 12.0};
  return static_cast<int>(std::max(std::round(state.box_length() / state.spacing() /
                                              wavelength_in_spacings.at(state.dimension - 1)),
                                   1.0));
}

/// Runs briefly and nudges the step towards the acceptance at which particles diffuse fastest.
void run_and_tune_step(MarkovChain& chain, long sweeps) {
  const StatePoint& state = chain.state_point();
  const MoveCounts before = chain.counts;
  chain.run(sweeps);
  const double trials = chain.counts.local_trials - before.local_trials;
  if (trials == 0) return;
  const double acceptance = (chain.counts.local_accepted - before.local_accepted) / trials;
  const double wanted = state.dimension == 1 ? 0.42 : 0.3;
  constexpr double shortest_step = 1e-5;  // spacings; a jammed chain would shrink it to nothing
  constexpr double longest_step = 2;      // longer moves are left to the jumps
  chain.chain.step =
      std::clamp(chain.chain.step * std::exp(acceptance - wanted), shortest_step * state.spacing(),
                 std::min(longest_step * state.spacing(), state.box_length() / 2));
}

/// Models the noise of the statistics as that of the longest waves, weighted by their S, plus that
/// of the N waves on the scale of the spacing. Each falls with the rate at which moves relax it.
double best_jump_fraction(const MarkovChain& chain, double intensity) {
  const StatePoint& state = chain.state_point();
  constexpr double slowest_rate = 1e-12;  // keeps the noise finite when nothing is accepted
  constexpr int most_short_waves = 1000;  // so that they do not drown the long ones in a large box
  const auto relaxation = [&](double k, double fraction) {
    const double local =
        chain.counts.local_acceptance() * std::min(square(k * chain.chain.step) / 10, 1.0);
    return (1 - fraction) * local + fraction * chain.counts.jump_acceptance() + slowest_rate;
  };
  const double long_waves = 3.0 * state.dimension * std::max(intensity, std::pow(intensity, 3));
  const double short_waves = std::min(state.particles, most_short_waves) / 2.0;
  const auto noise = [&](double fraction) {
    return long_waves /
               relaxation(monitored_harmonic(state) * state.smallest_wavenumber(), fraction) +
           short_waves / relaxation(2 * pi / state.spacing(), fraction);
  };
  constexpr std::array fractions{0.0, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85};
  return *std::min_element(fractions.begin(), fractions.end(),
                           [&](double a, double b) { return noise(a) < noise(b); });
}

bool is_steady(const std::vector<double>& series) {
  constexpr int fewest_independent_samples = 8;  // with fewer, a drift passes for a fluctuation
  const std::size_t transient = transient_length(series);
  const std::span<const double> rest = std::span(series).subspan(transient);
  return 2 * transient < series.size() &&
         fewest_independent_samples * statistical_inefficiency(rest) <
             static_cast<double>(rest.size());
}

/// Averages neighbours in pairs.
void halve(std::vector<double>& series) {
  for (std::size_t i = 0; 2 * i + 1 < series.size(); ++i) {
    series[i] = (series[2 * i] + series[2 * i + 1]) / 2;
  }
  series.resize(series.size() / 2);
}

}  // namespace

double monitored_intensity(const MarkovChain& chain) {
  const StatePoint& state = chain.state_point();
  return density_wave_intensity(chain.chain.positions, state.dimension, monitored_harmonic(state));
}

bool remove_overlaps(MarkovChain& chain) {
  if (!chain.has_overlaps()) return true;
  const double step = chain.chain.step;
  constexpr int sweeps_a_round = 5;  // a search for overlaps costs about one
  constexpr int most_rounds = 4000;  // cores that still overlap are taken to be jammed
  for (int round = 0; round < most_rounds; ++round) {
    run_and_tune_step(chain, sweeps_a_round);
    if (!chain.has_overlaps()) {
      chain.chain.step = step;
      chain.refresh_energy();
      return true;
    }
  }
  return false;
}

bool equilibrate(MarkovChain& chain, long limit) {
  constexpr std::size_t samples_a_round = 64;
  constexpr double probing_fraction = 0.05;  // keeps the acceptance of jumps measured
  const long end = chain.sweeps() + limit;
  std::array<std::vector<double>, 3> series;
  auto& [energies, steps, intensities] = series;
  long interval = 2;
  for (;;) {
    chain.chain.jump_fraction = std::max(chain.chain.jump_fraction, probing_fraction);
    chain.counts = {};
    for (std::size_t sample = 0; sample < samples_a_round && chain.sweeps() < end; ++sample) {
      run_and_tune_step(chain, interval);
      energies.push_back(chain.energy());
      steps.push_back(chain.chain.step);
      intensities.push_back(monitored_intensity(chain));
    }
    const std::size_t recent = std::min(intensities.size(), samples_a_round);
    chain.chain.jump_fraction = best_jump_fraction(
        chain, std::reduce(intensities.end() - static_cast<long>(recent), intensities.end()) /
                   static_cast<double>(recent));
    chain.refresh_energy();
    if (energies.size() >= 2 * samples_a_round &&
        std::all_of(series.begin(), series.end(), is_steady)) {
      return true;
    }
    if (chain.sweeps() >= end) return false;
    if (energies.size() == 4 * samples_a_round) {
      std::for_each(series.begin(), series.end(), halve);
      interval *= 2;
    }
  }
}

}  // namespace pairinv
