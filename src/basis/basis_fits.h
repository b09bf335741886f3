// The single fits of a search for a basis. Each is a pure function of its task and of this
// object, so any rank can make it.

#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "posterior/prior.h"

namespace pairinv {

/// One of the candidate fits of a search.
struct FitTask {
  Basis start;
  Basis added{};             ///< a usual term whose shape is still to be found, or no term
  std::uint64_t stream = 0;  ///< for the shapes that are tried

  void fields(auto&& field) {
    field("start", start);
    field("added", added);
    field("stream", stream);
  }
};

class BasisFits {
 public:
  BasisFits() = default;
  /// `chi2` is the likelihood of the formula's profile.
  BasisFits(ChannelGrid grid, const Quadratic& chi2);

  /// The most probable parameters, and Laplace's evidence about them.
  Basis operator()(const FitTask& task) const;

  void fields(auto&& field) {
    field("grid", grid_);
    field("root", goal_.root);
    field("data", goal_.data);
  }

 private:
  /// The start with the most promising of many shapes from the prior of the added term.
  [[nodiscard]] Basis with_term(const FitTask& task) const;

  ChannelGrid grid_;
  Goal goal_;
};

/// Makes the fits, wherever it likes, and returns them in their order.
using FitRunner = std::function<std::vector<Basis>(const BasisFits&, const std::vector<FitTask>&)>;

std::vector<Basis> fit_here(const BasisFits& fits, const std::vector<FitTask>& tasks);

}  // namespace pairinv
