// The layout of checkpoints of formats 5 and 6: that of format 4, but for the types listed here.
// It is frozen too.

#pragma once

#include "io/checkpoint/layout_4.h"

namespace pairinv {

struct Layout5 : Layout4 {
  using Layout4::fields;

  static void fields(auto& field, InversionState& state) {
    Layout4::fields(field, state);
    field("final_simulations", state.final_simulations);
  }

  static void fields(auto& field, OptimizerMemory& memory) {
    Layout4::fields(field, memory);
    double searched_sweeps = 0;  // nothing uses it, but the checksum covers it
    field("searched_sweeps", searched_sweeps);
  }

  static void fields(auto& field, ChainState& chain) {
    Layout4::fields(field, chain);
    field("collective_share", chain.collective_share);
    field("time_step", chain.time_step);
    field("swap_share", chain.swap_share);
  }
};

}  // namespace pairinv
