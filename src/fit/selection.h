#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/random.h"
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
};

/// Chooses a basis for a goal from many starts, by the lowest BIC.
class BasisSearch {
 public:
  BasisSearch(const ChannelGrid& grid, const Goal& goal, SelectionRules rules)
      : grid_(grid), goal_(goal), rules_(std::move(rules)) {}

  /// The best few bases, best first: those built from nothing and, if there is a `current` one,
  /// that one pruned and extended.
  std::vector<Fit> run(const Potential* current);

  /// A steep power law and a shallow one, as most atoms have. Nothing if there is no soft wall.
  [[nodiscard]] std::optional<Potential> wall_and_tail() const;

  /// `current` with up to `count` further terms, its own terms held as they are.
  Fit extend(const Potential& current, int count);

  /// The BIC, a cost for a hidden jump, and a slight one for a long cutoff, which slows every
  /// simulation.
  [[nodiscard]] double score(const Fit& fit) const;

 private:
  [[nodiscard]] std::vector<Term> candidate_terms() const;
  /// A power law and an exponential with this −d ln v / d ln r at the structure length, if they are
  /// allowed. None if particles can coincide.
  [[nodiscard]] std::vector<Term> plain_terms(double steepness) const;
  [[nodiscard]] bool allows(Form form) const;
  void rank(std::vector<Fit>& fits, std::size_t keep) const;
  std::vector<Fit> additions(const Fit& parent);
  std::vector<Fit> grow(const Fit& start, std::size_t breadth, int rounds);
  [[nodiscard]] Fit prune(Fit fit) const;
  [[nodiscard]] Fit tune_cutoff(Fit fit) const;
  [[nodiscard]] Fit with_spline(const Potential& analytic) const;
  /// `base` with a power law for a wall that a spline alone cannot climb.
  [[nodiscard]] Potential walled(Potential base) const;
  /// The bases that add smooth terms to `base`, and those that start from `current`.
  std::vector<Fit> smooth_bases(const Potential& base, const Potential* current);
  /// `base` with the jumps and kinks that no spline can give, or nothing if there are none.
  [[nodiscard]] std::optional<Potential> with_edges(Potential base, double cutoff) const;

  const ChannelGrid& grid_;
  const Goal& goal_;
  SelectionRules rules_;
  RandomStream random_{{}};
};

/// The forms of the terms, whatever their order and values.
std::string basis_signature(const Potential& potential);
std::string basis_signature(const Potentials& potentials);

}  // namespace pairinv
