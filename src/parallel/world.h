#pragma once

#include <optional>
#include <string>
#include <vector>

namespace pairinv {

enum class Tag { task = 1, result, failure, cancel, cancelled, stop_request, shutdown };

struct Envelope {
  int source;
  Tag tag;
  std::string bytes;
};

struct Parcel {
  int destination;
  std::string bytes;
};

/// The ranks of this job. Every MPI call of the program is behind this class.
class World {
 public:
  World();
  ~World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  /// The number of processes that the launcher started, if MPI failed to join them; otherwise 0.
  [[nodiscard]] int unjoined_copies() const;
  /// This process's place among them, as the launcher sees it.
  [[nodiscard]] static int launcher_rank();

  void send(int destination, Tag tag, const std::string& bytes = {}) const;
  /// A long message waits until its receiver polls. Sent together, all wait at once.
  void send_together(Tag tag, const std::vector<Parcel>& parcels) const;
  /// Never blocks: MPI's own waiting spins, and would take the core from a simulation.
  [[nodiscard]] std::optional<Envelope> poll() const;

 private:
  bool uses_mpi_ = false;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace pairinv
