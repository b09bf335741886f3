// What SLURM says of this job's time limit.

#pragma once

#include <optional>

namespace pairinv {

bool is_slurm_job();

/// The seconds left by SLURM_JOB_END_TIME, which SLURM does not update when the limit changes.
std::optional<double> time_left_at_launch();

/// The seconds left by `squeue`; infinity without a limit, and nothing if it gives no answer.
std::optional<double> ask_time_left();

}  // namespace pairinv
