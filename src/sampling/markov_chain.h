#pragma once

#include <atomic>
#include <optional>

#include "core/random.h"
#include "sampling/energy/channel_field.h"
#include "sampling/energy/reciprocal_sum.h"

namespace pairinv {

struct MoveCounts {
  double local_trials = 0;
  double local_accepted = 0;
  double jump_trials = 0;
  double jump_accepted = 0;

  [[nodiscard]] double local_acceptance() const {
    return local_accepted / std::max(local_trials, 1.0);
  }
  [[nodiscard]] double jump_acceptance() const {
    return jump_accepted / std::max(jump_trials, 1.0);
  }
};

/// Canonical Metropolis sampling. Energies are in kT.
///
/// Particles are visited in a fixed order, and each visit makes several trial moves, which share
/// one scan for neighbours and one evaluation of the old energy. Every trial obeys detailed balance
/// by itself. In a mixture, each sweep also tries to swap the places of unlike particles.
class MarkovChain {
 public:
  MarkovChain(const SimulationTask& task, const Interaction& interaction,
              const std::atomic<bool>* cancel = nullptr,
              const Kernels& kernels = pairinv::kernels());

  void run(long sweeps);

  /// Recomputes the running energy from the positions.
  void refresh_energy();
  [[nodiscard]] double energy() const { return energy_; }
  [[nodiscard]] double reciprocal_energy() const { return reciprocal_ ? reciprocal_->energy() : 0; }
  /// The pair sums that Interaction describes, if the task measures the pressure.
  double virial();
  double impulse();
  bool has_overlaps();

  [[nodiscard]] const StatePoint& state_point() const { return state_; }
  [[nodiscard]] long sweeps() const { return sweeps_; }

  ChainState chain;  ///< the tuner may change its step and jump fraction between runs
  MoveCounts counts;

 private:
  static constexpr int most_trials = 8;

  struct Move {
    Point shift;
    float allowance;  ///< the largest rise of the energy that Metropolis's rule will accept
    bool jump;
  };

  Move draw_move();
  /// The particle under way, among one isotropic species or in the field of several channels.
  class PlainVisitor;
  class ChannelVisitor;
  template <class Visitor>
  void visit(std::uint32_t particle, int trials);
  void try_swap();
  double pair_sum(const PairTable& table);

  StatePoint state_;
  double range_;

  const std::atomic<bool>* cancel_;
  RandomStream random_;
  PairTable table_;  ///< this and the next three serve a single channel
  CellList cells_;
  std::optional<PairTable> virial_;
  std::optional<PairTable> impulse_;
  std::optional<ChannelField> field_;
  std::vector<int> species_starts_;
  std::optional<ReciprocalSum> reciprocal_;
  double energy_ = 0;
  long sweeps_ = 0;
  std::uint32_t next_particle_ = 0;
  bool shares_scans_ = false;
  std::int64_t step_ = 0;
  std::uint32_t jump_threshold_ = 0;
};

}  // namespace pairinv
