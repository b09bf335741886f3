// The layout of checkpoints of format 4: that of format 3, but for the types listed here. It is
// frozen too.

#pragma once

#include "io/checkpoint/layout_3.h"

namespace pairinv {

struct Layout4 : Layout3 {
  using Layout3::fields;

  static void fields(auto& field, Effort& effort) {
    Layout3::fields(field, effort);
    field("serial_seconds", effort.serial_seconds);
  }

  static void fields(auto& field, ChainState& chain) {
    Layout3::fields(field, chain);
    field("wave_step", chain.wave_step);
  }

  static void fields(auto& field, Diagnostics& diagnostics) {
    Layout3::fields(field, diagnostics);
    field("chains", diagnostics.chains);
    field("drift", diagnostics.drift);
  }

  static void fields(auto& field, JournalEntry& entry) {
    Layout3::fields(field, entry);
    field("digest", entry.digest);
  }

  static void fields(auto& field, SimulationResult& result) {
    Layout3::fields(field, result);
    bool has_paused = result.has_paused();
    field("has_paused", has_paused);
    if (has_paused) field("warmup", result.warmup);
  }

  static void fields(auto& field, Warmup& warmup) {
    field("sweeps", warmup.sweeps);
    field("parting_sweeps", warmup.parting_sweeps);
    field("is_tuned", warmup.is_tuned);
    field("is_steady", warmup.is_steady);
    field("interval", warmup.interval);
    field("energies", warmup.energies);
    field("steps", warmup.steps);
    field("intensities", warmup.intensities);
    field("waves", warmup.waves);
    field("travel", warmup.travel);
  }
};

}  // namespace pairinv
