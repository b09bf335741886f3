#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fit/basis_fits.h"

namespace pairinv {

/// Chooses a basis for a goal from many starts, by the lowest BIC. Fits that do not depend on each
/// other go to the runner together.
class BasisSearch {
 public:
  BasisSearch(const ChannelGrid& grid, const Goal& goal, SelectionRules rules,
              FitRunner runner = fit_here)
      : fits_(grid, goal, std::move(rules)), runner_(std::move(runner)) {}

  /// The best few bases, best first: those built from nothing and, if there is a `current` one,
  /// that one pruned and extended.
  std::vector<Fit> run(const Potential* current);

  /// A steep power law and a shallow one, as most atoms have. Nothing if there is no soft wall.
  [[nodiscard]] std::optional<Potential> wall_and_tail() const;

  /// `current` with up to `count` further terms, its own terms held as they are.
  Fit extend(const Potential& current, int count);

 private:
  /// The best `breadth` bases of a round each get a term more, for at most so many rounds.
  struct Beam {
    std::vector<Fit> parents;
    std::size_t breadth;
    int rounds;
  };

  /// A power law and an exponential with this −d ln v / d ln r at the structure length, if they are
  /// allowed. None if particles can coincide.
  [[nodiscard]] std::vector<Term> plain_terms(double steepness) const;
  void rank(std::vector<Fit>& fits, std::size_t keep) const;
  /// Runs the lists as one batch.
  [[nodiscard]] std::vector<std::vector<Fit>> run_together(
      const std::vector<std::vector<FitTask>>& lists) const;
  /// Returns the starts and all that grew from them.
  std::vector<Fit> grow(std::vector<Beam> beams);
  [[nodiscard]] std::vector<FitTask> spline_tasks(const Potential& analytic) const;
  /// `base` with a power law for a wall that a spline alone cannot climb.
  [[nodiscard]] Potential walled(Potential base) const;
  /// The bases that add smooth terms to `base`, and those that start from `current`.
  std::vector<Fit> smooth_bases(const Potential& base, const Potential* current);
  /// `base` with the jumps and kinks that no spline can give, or nothing if there are none.
  [[nodiscard]] std::optional<Potential> with_edges(Potential base, double cutoff) const;

  BasisFits fits_;
  FitRunner runner_;
  std::uint64_t streams_ = 0;
};

/// The forms of the terms, whatever their order and values.
std::string basis_signature(const Potential& potential);
std::string basis_signature(const Potentials& potentials);

}  // namespace pairinv
