#pragma once

#include "cli/stop_request.h"
#include "io/input/input.h"
#include "io/trajectories/trajectory.h"
#include "parallel/world.h"

namespace pairinv {

// Each runs on rank 0 and returns the exit code.
int run_invert(const Input& input, bool fresh, World& world, StopRequest& stop);
int run_simulate(const Input& input, bool fresh, World& world, StopRequest& stop);
int run_guess(const Input& input, bool write_files);
int run_measure(const std::vector<std::string>& files, const TrajectoryOptions& options,
                const fs::path& output);
int run_export(const fs::path& folder, const std::string& format, const fs::path& output,
               const std::string& state, int draw);
int run_report(const fs::path& folder);

}  // namespace pairinv
