// The three runs, on rank 0, once their input has been read.

#pragma once

#include "api/log.h"
#include "api/stop_request.h"
#include "io/input/input.h"
#include "pairinv/options.h"
#include "parallel/world.h"

namespace pairinv {

/// One call of the library.
struct Call {
  const CheckedInput& input;
  const RunOptions& options;
  World& world;
  StopRequest& stop;
  Log& log;
  double begun;  ///< the CPU seconds of the calling thread before it
};

Result run_inversion(const Call& call);
Result run_simulation(const Call& call);
Result run_guess(const Call& call);

}  // namespace pairinv
