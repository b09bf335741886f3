// The posterior of a force field, and of whatever else the data depend on.

#pragma once

#include <optional>
#include <vector>

#include "basis/selection.h"
#include "posterior/gibbs.h"

namespace pairinv {

/// What one channel's potential may be.
struct ChannelRules {
  bool is_open = false;  ///< its short-ranged terms are chosen; else they stay as listed
  std::vector<Form> families;
  /// Holds the terms that theory dictates (hard core, long-ranged tail), the wall, the shift and
  /// the cutoff from which a search starts.
  Potential base;
  double least_exponent = 0;  ///< of a power law: none may decay more slowly than the tail
  double reach = 0;           ///< the largest cutoff
  bool has_free_cutoff = false;
  std::optional<Potential> listed{};  ///< terms that compete with those of the search

  /// Whether the result may hold the process, or must be a formula.
  [[nodiscard]] bool allows_spline() const {
    return std::ranges::count(families, Form::spline) > 0;
  }
};

struct GibbsSampling {
  std::uint64_t seed = 0;
  Rounds rounds{};  ///< beyond three channels there are fewer, because each costs much more
};

/// Coordinates other than the profile, and their prior.
struct Nuisance {
  Block block;
  /// Further cases, which no sampling would reach because the formulas must change with them. The
  /// k-th rivals of all nuisances hold together.
  std::vector<Block> rivals{};
};

class Inference {
 public:
  /// `chi2` is the likelihood of the profile and of further coordinates, whose priors are the
  /// `nuisances`. The first so many are `flaws`, and keep their choices while formulas are sought.
  /// `rules` are by channel. Listed terms are taken to first order about `current`.
  Inference(const PotentialGrid& grids, const std::vector<ChannelRules>& rules,
            const Potentials& current, const Quadratic& chi2,
            const std::vector<Nuisance>& nuisances, std::size_t flaws, GibbsSampling sampling,
            const FitRunner& runner = fit_here);

  [[nodiscard]] const Average& average() const { return average_; }
  /// Those of the profile.
  [[nodiscard]] Vector mean() const;
  [[nodiscard]] Matrix covariance() const;

  /// By channel: the most probable formula with its core and its tail, or the listed terms.
  [[nodiscard]] const Potentials& formulas() const { return formulas_; }

  /// The likeliest height of the nuisance `b`, and the probability that it is not zero.
  [[nodiscard]] double likeliest_height(std::size_t b) const;
  [[nodiscard]] double presence(std::size_t b) const;
  /// The mean and the standard deviation of `reading` · the last coordinates of the nuisance `b`,
  /// if that is not zero.
  [[nodiscard]] std::pair<double, double> if_present(std::size_t b, const Vector& reading) const;

 private:
  Index profile_size_;
  /// By case, of which there is one but for rivals.
  std::vector<Posterior> posteriors_;
  std::vector<Average> averages_;
  Vector weights_;
  Index likeliest_ = 0;
  Average average_;
  Potentials formulas_;
};

inline constexpr Index draw_count = 100;

}  // namespace pairinv
