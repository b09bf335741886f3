// The ranks of a run, on a copy of their communicator.
//
// No later call blocks: MPI's own waiting spins, which would take the core from a simulation, and
// a rank that has been stopped would hold up the others. Messages between two ranks keep their
// order.

#pragma once

#include <memory>
#include <optional>
#include <string>

namespace pairinv {

enum class Tag {
  simulation = 1,
  search,  ///< what the fits that follow share
  fit,
  result,
  failure,
  cancel,
  cancelled,
  stop_request,
  shutdown,
  part,  ///< of a long message, whose last part has its tag
};

struct Envelope {
  int source;
  Tag tag;
  std::string bytes;
};

/// Starts MPI if a launcher waits for this process, and ends it.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

  /// Rank 0's value, on all ranks.
  [[nodiscard]] int shared(int value) const;

  std::optional<int> communicator;  ///< of all ranks, as a Fortran handle
  int rank = 0;
  int size = 1;
};

class World {
 public:
  /// Without a communicator the process is alone. MPI counts in int, so a message goes in parts of
  /// at most `largest_part` bytes.
  explicit World(std::optional<int> communicator, std::size_t largest_part = std::size_t{1} << 30U);
  ~World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  /// The CPU time of this process during the run. A caller of the library may have used more.
  [[nodiscard]] double cpu_seconds() const;

  /// The message travels during later calls of poll().
  void send(int destination, Tag tag, std::string bytes = {});
  std::optional<Envelope> poll();
  [[nodiscard]] bool is_transferring() const;
  /// Of the messages that were sent within the last second, and have not left yet.
  [[nodiscard]] std::size_t bytes_under_way() const;
  /// Ends all ranks at once.
  [[noreturn]] static void abort(int code);

  /// How our MPI describes itself.
  static std::string library();
  /// The value of `srun --mpi` that suits our MPI; empty where the site's default does.
  static std::string slurm_plugin();

 private:
  struct Traffic;

  std::size_t largest_part_;
  double earlier_seconds_;
  std::unique_ptr<Traffic> traffic_;  ///< none without MPI
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace pairinv
