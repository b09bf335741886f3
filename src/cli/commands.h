#pragma once

#include "cli/job.h"

namespace pairinv {

/// Each runs on rank 0 and returns the exit code.
int run_invert(const Input& input, bool fresh, const World& world, StopRequest& stop);
int run_simulate(const Input& input, bool fresh, const World& world, StopRequest& stop);
int run_guess(const Input& input, bool write_files);

}  // namespace pairinv
