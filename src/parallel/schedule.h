// Decides which rank does which task of a batch. It knows no MPI and no clock.
//
// The longest tasks go first. While there are plenty, a rank holds a second one, so that it need
// not wait for the master. Once none is left, an idle rank repeats a task that is overdue: a task
// is a pure function, so either answer will do.

#pragma once

#include <deque>
#include <optional>
#include <vector>

namespace pairinv {

class Schedule {
 public:
  /// `costs` are estimated seconds. Ranks that are `away` get nothing until they return.
  Schedule(std::vector<double> costs, const std::vector<bool>& away);

  struct Assignment {
    int rank;
    std::size_t task;
  };
  std::optional<Assignment> next(double now);
  /// The rank has answered its oldest task. Returns that, unless another rank was first.
  std::optional<std::size_t> answer(int rank, double now);
  void returned(int rank) { idle_.push_back(rank); }

  [[nodiscard]] bool is_done() const { return missing_ == 0; }
  [[nodiscard]] bool holds_tasks(int rank) const { return !ranks_[rank].tasks.empty(); }
  [[nodiscard]] double total_cost() const { return total_cost_; }
  [[nodiscard]] double finished_cost() const { return finished_cost_; }

 private:
  struct Rank {
    std::deque<std::size_t> tasks;
    double since = 0;  ///< when it began the first of them
  };

  Assignment assign(int rank, std::size_t task, double now);
  [[nodiscard]] double patience(std::size_t task) const;
  [[nodiscard]] std::optional<std::size_t> overdue(double now) const;

  std::vector<double> costs_;
  std::vector<std::size_t> waiting_;  ///< the next is last
  std::vector<bool> done_;
  std::vector<double> handed_out_;  ///< when last
  std::size_t missing_;
  std::vector<Rank> ranks_;
  std::vector<int> idle_;    ///< the next is last
  std::vector<int> single_;  ///< ranks that may hold just one task
  double total_cost_;
  double finished_cost_ = 0;
  double finished_seconds_ = 0;
};

}  // namespace pairinv
