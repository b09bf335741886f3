#include "parallel/world.h"

#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <initializer_list>

namespace pairinv {
namespace {

int largest_of(std::initializer_list<const char*> variables) {
  long largest = -1;
  for (const char* name : variables) {
    if (const char* value = std::getenv(name))
      largest = std::max(largest, std::strtol(value, nullptr, 10));
  }
  return static_cast<int>(largest);
}

/// Every launcher that can join ranks leaves one of these.
bool has_process_manager() {
  return largest_of({"PMIX_RANK", "PMI_RANK", "PMI_FD", "OMPI_COMM_WORLD_RANK",
                     "MV2_COMM_WORLD_RANK", "PALS_RANKID", "ALPS_APP_PE", "PAIRINV_FORCE_MPI"}) >=
         0;
}

}  // namespace

World::World() : uses_mpi_(has_process_manager()) {
  // Alone, MPI would start a daemon, which is slow and fails on some login nodes.
  if (!uses_mpi_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

World::~World() {
  if (uses_mpi_) MPI_Finalize();
}

int World::unjoined_copies() const {
  // mpirun inside a job step speaks for itself.
  const bool under_mpirun = largest_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) > 0;
  const int started = under_mpirun ? largest_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
                                   : largest_of({"SLURM_STEP_NUM_TASKS"});
  return size_ == 1 && started > 1 ? started : 0;
}

int World::launcher_rank() {
  return std::max(largest_of({"OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID"}), 0);
}

void World::send(int destination, Tag tag, const std::string& bytes) const {
  if (!uses_mpi_) return;
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, destination,
           static_cast<int>(tag), MPI_COMM_WORLD);
}

void World::send_together(Tag tag, const std::vector<Parcel>& parcels) const {
  if (!uses_mpi_) return;
  std::vector<MPI_Request> requests(parcels.size());
  for (std::size_t i = 0; i < parcels.size(); ++i) {
    const auto& [destination, bytes] = parcels[i];
    MPI_Isend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, destination,
              static_cast<int>(tag), MPI_COMM_WORLD, &requests[i]);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

std::optional<Envelope> World::poll() const {
  if (size_ == 1) return std::nullopt;
  int arrived = 0;
  MPI_Status status;
  // A probe may only move a message into view, so it takes a second one to see it.
  for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
  }
  if (arrived == 0) return std::nullopt;
  int count = 0;
  MPI_Get_count(&status, MPI_BYTE, &count);
  Envelope envelope{status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG), std::string(count, '\0')};
  MPI_Recv(envelope.bytes.data(), count, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG,
           MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return envelope;
}

}  // namespace pairinv
