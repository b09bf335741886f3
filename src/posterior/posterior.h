// The one statistical model. The unknowns x are a sum of blocks, and each block is
//
//     height × (mean + columns · z),      z standard normal,
//
// for one of its shapes and one of its heights. Given these choices, x is Gaussian and the evidence
// is exact.
#pragma once

#include <span>
#include <vector>

#include "posterior/evidence.h"

namespace pairinv {

struct Shape {
  Vector mean;  ///< may end before the block does, as may the columns; the rest is zero
  Matrix columns;
  double log_prior = 0;
};

struct Choice {
  Index shape = 0;
  Index height = 0;
};

struct Block {
  Index first = 0;  ///< its coordinates of x
  Index size = 0;
  std::vector<Shape> shapes;
  Vector heights = Vector::Ones(1);
  Vector log_height_priors = Vector::Zero(1);
  Choice choice{};  ///< where the sampling stands

  [[nodiscard]] const Shape& shape() const { return shapes[choice.shape]; }
  [[nodiscard]] double height() const { return heights[choice.height]; }
  [[nodiscard]] bool has_choices() const { return shapes.size() * heights.size() > 1; }
  [[nodiscard]] double log_prior() const {
    return shape().log_prior + log_height_priors[choice.height];
  }
};

/// One shape, with heights that are even in their logarithm and equally likely.
Block ladder_block(Matrix columns, double lowest, double highest, Index rungs);

/// A draw from a block's prior.
Vector draw_from_prior(const Block& block, RandomStream& random);

/// x for one choice in each block.
struct Gaussian {
  Vector mean;
  Matrix root;  ///< of the covariance, which is root · rootᵀ
};

class Posterior {
 public:
  /// `chi2` is -2 ln of the likelihood of x.
  Posterior(Quadratic chi2, std::vector<Block> blocks);

  [[nodiscard]] std::size_t block_count() const { return blocks_.size(); }
  [[nodiscard]] const Block& block(std::size_t b) const { return blocks_[b]; }
  void replace(std::size_t b, Block block);
  void choose(std::size_t b, Choice choice);

  /// The likelihood of what one block adds to x, with the others integrated out at their present
  /// choices. That of `absent` is taken to be zero.
  [[nodiscard]] Quadratic cavity(std::size_t b, std::optional<std::size_t> absent = {}) const;

  /// Each block takes its most probable choice, in turn. Those before the `first` keep theirs,
  /// unless the prior excludes it.
  void climb(std::size_t first = 0);

  [[nodiscard]] Gaussian at_choices() const;
  /// ln (prior × evidence) of the present choices, but for a constant.
  [[nodiscard]] double log_probability() const;

  /// ln (prior × evidence) of these shapes of a block: a row a shape, a column a height.
  [[nodiscard]] Matrix weigh(std::size_t b, const std::vector<Index>& shapes) const;
  [[nodiscard]] Matrix weigh_all(std::size_t b) const;

  struct Reduced;
  [[nodiscard]] Reduced reduced() const;

 private:
  /// The blocks but for some, about their means.
  struct Others {
    Vector mean;
    Vector slope;    ///< of χ²/2 there
    Matrix columns;  ///< over all of x
    Matrix pulls;    ///< the curvature times the columns
    Evidence evidence;
  };

  [[nodiscard]] Others others(std::span<const std::size_t> without) const;
  Quadratic chi2_;
  std::vector<Block> blocks_;
  std::vector<Matrix> pulls_;  ///< by block: the curvature times the columns of its present shape
};

/// With the blocks that have no choice integrated out, which makes every later step cheaper.
struct Posterior::Reduced {
  Posterior open;  ///< of y, which is what the other blocks add to x
  Gaussian fixed;  ///< of x, if y is zero
  Matrix shared;   ///< the blocks without a choice follow y by -fixed.root · shared · y

  /// The changes of x that go with these changes of y.
  [[nodiscard]] Matrix lifted(const Matrix& changes) const {
    return changes - product(fixed.root, product(shared, changes));
  }
};

}  // namespace pairinv
