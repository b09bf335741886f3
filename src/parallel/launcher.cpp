#include "parallel/launcher.h"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <set>
#include <thread>
#include <vector>

namespace pairinv {
namespace {

/// -1 if none of them is set.
int largest_of(std::initializer_list<const char*> variables) {
  int largest = -1;
  for (const char* name : variables) {
    const char* text = std::getenv(name);
    if (text == nullptr) continue;
    int value = 0;
    std::from_chars(text, text + std::strlen(text), value);
    largest = std::max(largest, value);
  }
  return largest;
}

/// An mpirun inside a job step speaks for itself. The second variable is that of MPICH's and
/// Intel's.
bool is_under_mpirun() { return largest_of({"OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"}) > 0; }

/// A step's task that reads a terminal, and has put us into another process group of its session,
/// is an interactive shell.
bool is_typed_into_a_step() {
  const int task = largest_of({"SLURM_TASK_PID"});
  if (task <= 0 || is_under_mpirun() || getpgid(task) == getpgrp() || getsid(task) != getsid(0))
    return false;
  std::error_code ignored;
  return std::filesystem::read_symlink(fmt::format("/proc/{}/fd/0", task), ignored)
      .string()
      .starts_with("/dev/pts/");
}

std::vector<int> allowed_cpus() {
  cpu_set_t set{};
  std::vector<int> cpus;
  if (sched_getaffinity(0, sizeof(set), &set) != 0) return cpus;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &set)) cpus.push_back(cpu);
  }
  return cpus;
}

/// SLURM may count the hardware threads of a core, and a second one gains little.
int usable_cores() {
  std::set<std::string> cores;
  for (const int cpu : allowed_cpus()) {
    std::string siblings = std::to_string(cpu);
    std::ifstream(
        fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", cpu)) >>
        siblings;
    cores.insert(siblings);
  }
  return cores.empty() ? static_cast<int>(std::thread::hardware_concurrency())
                       : static_cast<int>(cores.size());
}

/// A container may see all cores, and have the time of only a few.
int quota_cores() {
  double quota = 0;
  double period = 0;
  const bool is_limited =
      static_cast<bool>(std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period);
  return is_limited ? static_cast<int>(std::ceil(quota / period)) : CPU_SETSIZE;
}

}  // namespace

bool is_launched() {
  // Every launcher that can join ranks leaves one of these.
  return largest_of({"PAIRINV_FORCE_MPI"}) >= 0 ||
         (!is_typed_into_a_step() &&
          largest_of({"PMIX_RANK", "PMI_RANK", "PMI_FD", "OMPI_COMM_WORLD_RANK",
                      "MV2_COMM_WORLD_RANK", "PALS_RANKID", "ALPS_APP_PE"}) >= 0);
}

int launcher_rank() {
  const int rank = largest_of(
      {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK", "PALS_RANKID", "ALPS_APP_PE"});
  return std::max(rank >= 0 ? rank : largest_of({"PMIX_RANK", "SLURM_PROCID"}), 0);
}

int launched_processes() {
  if (is_typed_into_a_step()) return 1;
  const int size = largest_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"});
  return std::max(size > 0 ? size : largest_of({"SLURM_STEP_NUM_TASKS"}), 1);
}

int granted_threads() {
  const int asked = largest_of({"OMP_NUM_THREADS"});
  return asked > 0 ? asked : std::clamp(largest_of({"SLURM_CPUS_PER_TASK"}), 1, usable_cores());
}

int granted_cores() {
  if (is_launched() || largest_of({"OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"}) > 0)
    return granted_threads();
  const int of_job = largest_of({"SLURM_CPUS_ON_NODE"});
  return std::min({usable_cores(), quota_cores(), of_job > 0 ? of_job : CPU_SETSIZE});
}

int usable_cpus() {
  const std::vector<int> cpus = allowed_cpus();
  return cpus.empty() ? CPU_SETSIZE : static_cast<int>(cpus.size());
}

}  // namespace pairinv
