#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "fit/curve_fit.h"

namespace pairinv {

struct SelectionRules {
  std::vector<Form> families;
  /// Holds the terms that theory dictates (hard core, long-ranged tail), the wall and the shift.
  Potential base;
  bool cosine = false;
  double least_exponent = 0;  ///< of a power law: none may decay more slowly than the tail
  bool free_cutoff = false;
  int most_terms = 6;  ///< a shape that needs more is better served by a spline

  void fields(auto&& field) {
    field("families", families);
    field("base", base);
    field("cosine", cosine);
    field("least_exponent", least_exponent);
    field("free_cutoff", free_cutoff);
    field("most_terms", most_terms);
  }
};

enum class FitStep {
  settle,         ///< fit the start, and tune its cutoff
  settle_pruned,  ///< the same, with pruning in between
  add_term,       ///< a rough fit with one more term
  polish,         ///< tune the cutoff of a rough fit, and fit it in full
  prune,
  add_spline,
};

/// One of the candidate fits of a search.
struct FitTask {
  FitStep step = FitStep::settle;
  Fit start;
  std::size_t term = 0;      ///< among the candidate terms
  std::uint64_t stream = 0;  ///< for its random shapes

  void fields(auto&& field) {
    field("step", step);
    field("start", start);
    field("term", term);
    field("stream", stream);
  }
};

/// The single fits of a search for a basis. Each is a pure function of its task and of this
/// object, so any rank can make it.
class BasisFits {
 public:
  BasisFits() = default;
  BasisFits(ChannelGrid grid, Goal goal, SelectionRules rules)
      : grid_(std::move(grid)), goal_(std::move(goal)), rules_(std::move(rules)) {}

  Fit operator()(const FitTask& task) const;

  /// The BIC, a cost for a hidden jump, and a slight one for a long cutoff, which slows every
  /// simulation.
  [[nodiscard]] double score(const Fit& fit) const;
  [[nodiscard]] std::vector<Term> candidate_terms() const;
  [[nodiscard]] bool allows(Form form) const;

  [[nodiscard]] const ChannelGrid& grid() const { return grid_; }
  [[nodiscard]] const Goal& goal() const { return goal_; }
  [[nodiscard]] const SelectionRules& rules() const { return rules_; }

  void fields(auto&& field) {
    field("grid", grid_);
    field("root", goal_.root);
    field("data", goal_.data);
    field("rules", rules_);
  }

 private:
  [[nodiscard]] Fit add_term(const FitTask& task) const;
  [[nodiscard]] Fit prune(Fit fit) const;
  [[nodiscard]] Fit tune_cutoff(Fit fit) const;
  [[nodiscard]] Fit add_spline(Potential potential) const;

  ChannelGrid grid_;
  Goal goal_;
  SelectionRules rules_;
};

/// Makes the fits, wherever it likes, and returns them in their order.
using FitRunner = std::function<std::vector<Fit>(const BasisFits&, const std::vector<FitTask>&)>;
std::vector<Fit> fit_here(const BasisFits& fits, const std::vector<FitTask>& tasks);

int short_terms(const Potential& potential);

}  // namespace pairinv
