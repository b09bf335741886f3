// What the environment says of how this process was started.

#pragma once

namespace pairinv {

/// Whether a launcher waits for this process to join others. A command that is typed into an
/// interactive job step inherits that step's variables, but runs alone.
bool is_launched();

/// This process's place among those that were started together, and their number.
int launcher_rank();
int launched_processes();

/// OMP_NUM_THREADS, or the cores that SLURM gives a task, or 1.
int granted_threads();
/// What a process may use if it is alone: OMP_NUM_THREADS, or else all cores that SLURM, its
/// binding and its container leave it. Under a launcher they are its granted threads.
int granted_cores();
/// The hardware threads on which this process may run.
int usable_cpus();

}  // namespace pairinv
