#include "sampling/chain/equilibration.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "measure/block_series.h"
#include "sampling/chain/tuning.h"
#include "sampling/configuration.h"
#include "sampling/moves/wave.h"

namespace pairinv {
namespace {

constexpr std::size_t samples_a_round = 64;
constexpr double many_more_jumps = 0.12;
/// A search for overlaps costs about one sweep. Cores that overlap after the second are jammed.
constexpr long sweeps_between_searches = 5;
constexpr long most_parting_sweeps = 20000;
/// Waves that start from nothing have travelled so many times their squared size after 2.5
/// relaxation times. Their intensity is then short by less than 1 %.
constexpr double wanted_travel = 5;
/// The longest ones, since trajectories speed the others. So many give that ratio to a fifth.
constexpr std::size_t watched_waves = 30;
/// Grown molecules are relaxed once their end-to-end vectors have no more than this correlation
/// with the start. Their size then remembers about its square.
constexpr double remembered_share = 0.25;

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

/// Adds the change of the waves since the last round, and says whether they have travelled enough.
bool follow_waves(const MarkovChain& chain, std::vector<LongWave> waves, Warmup& warmup) {
  std::vector<double> now;
  std::ranges::sort(waves, {},
                    [](const LongWave& wave) { return std::pair(-wave.weight, wave.n); });
  waves.resize(std::min(waves.size(), watched_waves));
  for (const LongWave& wave : waves) {
    const std::complex<double> amplitude = density_wave(chain.chain.positions, wave.n);
    now.insert(now.end(), {amplitude.real(), amplitude.imag()});
  }
  if (warmup.waves.size() == now.size())
    warmup.travel += (to_vector(now) - to_vector(warmup.waves)).squaredNorm();
  warmup.waves = now;
  return warmup.travel > wanted_travel * to_vector(now).squaredNorm();
}

/// For molecules, `waves` holds the end-to-end vectors of a start from nothing, until it is
/// forgotten.
bool has_forgotten_start(const MarkovChain& chain, Warmup& warmup) {
  if (warmup.waves.empty()) return true;
  const Vector start = to_vector(warmup.waves);
  if (start.dot(to_vector(chain.end_to_end_vectors())) <= remembered_share * start.squaredNorm())
    warmup.waves.clear();
  return warmup.waves.empty();
}

/// At the end of a round of samples.
void review_round(MarkovChain& chain, const SimulationTask& task, Warmup& warmup) {
  const std::vector<double>& intensities = warmup.intensities;
  const auto recent = static_cast<long>(std::min(intensities.size(), samples_a_round));
  const double jumps = chain.chain.jump_fraction;
  choose_shares(chain, std::reduce(intensities.end() - recent, intensities.end()) /
                           static_cast<double>(recent));
  chain.refresh_energy();
  const std::vector<LongWave> waves = long_waves(task);
  const bool has_relaxed = !waves.empty() && Wave::is_needed(chain.chain)
                               ? follow_waves(chain, waves, warmup)
                               : (!chain.has_molecules() || has_forgotten_start(chain, warmup)) &&
                                     is_steady(intensities);
  // From a lattice, a call for many more jumps shows that the long waves are still growing.
  const bool is_growing =
      task.start.positions.empty() && chain.chain.jump_fraction > jumps + many_more_jumps;
  warmup.is_steady = intensities.size() >= 2 * samples_a_round && has_relaxed && !is_growing &&
                     is_steady(warmup.energies) && is_steady(warmup.steps);
  if (intensities.size() < 4 * samples_a_round) return;
  for (std::vector<double>* series : {&warmup.energies, &warmup.steps, &warmup.intensities})
    halve(*series);
  warmup.interval *= 2;
}

/// Returns whether none are left. This and the next stop once the chain has made `pause` sweeps.
bool remove_overlaps(MarkovChain& chain, long pause, Warmup& warmup) {
  const double step = chain.chain.step;
  const long before = warmup.parting_sweeps;
  while (chain.has_overlaps()) {
    if (chain.sweeps() >= pause || warmup.parting_sweeps >= most_parting_sweeps) return false;
    chain.chain.collective_share = 0;  // only single moves part cores
    run_and_tune_steps(chain, sweeps_between_searches);
    warmup.parting_sweeps += sweeps_between_searches;
  }
  chain.chain.step = step;
  if (warmup.parting_sweeps > before) chain.refresh_energy();
  return true;
}

void wait_for_steady_state(MarkovChain& chain, const SimulationTask& task, long pause,
                           Warmup& warmup) {
  const long end = task.equilibration_limit + warmup.parting_sweeps - warmup.sweeps;
  chain.counts = {};
  while (!warmup.is_tuned && chain.sweeps() < pause) {
    try_every_move(chain, warmup.energies.size() >= samples_a_round);
    run_and_tune_steps(chain, warmup.interval);
    warmup.energies.push_back(chain.energy());
    warmup.steps.push_back(chain.has_bonds() ? chain.molecular_size() : chain.chain.step);
    warmup.intensities.push_back(monitored_intensity(chain));
    if (warmup.energies.size() % samples_a_round > 0 && chain.sweeps() < end) continue;
    review_round(chain, task, warmup);
    warmup.is_tuned = warmup.is_steady || chain.sweeps() >= end;
    chain.counts = {};
  }
}

}  // namespace

double monitored_intensity(const MarkovChain& chain) {
  const StatePoint& state = chain.state_point();
  return density_wave_intensity(chain.chain.positions, state.dimension, monitored_harmonic(state));
}

Readiness equilibrate(MarkovChain& chain, const SimulationTask& task, Warmup& warmup) {
  const long pause = task.pause > 0 ? task.pause : std::numeric_limits<long>::max();
  if (task.equilibration_limit == 0) warmup.is_tuned = warmup.is_steady = true;
  if (chain.has_molecules() && task.start.positions.empty())
    warmup.waves = chain.end_to_end_vectors();
  const bool overlaps = !remove_overlaps(chain, pause, warmup);
  if (overlaps && warmup.parting_sweeps >= most_parting_sweeps) return Readiness::jammed;
  wait_for_steady_state(chain, task, pause, warmup);
  chain.run(std::max(std::min(task.equilibration - warmup.sweeps, pause) - chain.sweeps(), 0L));
  warmup.sweeps += chain.sweeps();
  if (overlaps || !warmup.is_tuned || warmup.sweeps < task.equilibration) return Readiness::paused;
  return warmup.is_steady ? Readiness::ready : Readiness::drifting;
}

}  // namespace pairinv
