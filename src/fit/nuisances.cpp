#include "fit/nuisances.h"

#include <cmath>

namespace pairinv {
namespace {

/// The probabilities that a table has a usual flaw, or a rare one, and that states disagree.
constexpr double usual_chance = 0.5;
constexpr double rare_chance = 0.01;
constexpr double discrepancy_chance = 0.02;
/// A flaw that is there has its whole width, or as likely this share of it.
constexpr double slight_flaw = 0.3;
/// The spread of a θ that is ±1: the flaw is not quite linear.
constexpr double blur = 0.1;
/// The odds of labels that are off by any other amount, against either edge.
constexpr double odd_labels = 0.3;
/// The spread about each of the sizes of a flaw that cannot be negative.
constexpr double positive_blur = 0.22;
/// From the noise of a long run to another structure.
constexpr double least_discrepancy = 1e-4;
constexpr double largest_discrepancy = 1;
constexpr Index discrepancy_rungs = 9;

double chance_of(Expectation expectation) {
  if (expectation == Expectation::certain) return 1;
  return expectation == Expectation::usual ? usual_chance : rare_chance;
}

/// Zero, or with this chance any of the heights.
void make_optional(Block& block, const Vector& heights, double chance) {
  block.heights = stack(Vector::Zero(1), heights);
  block.log_height_priors.setConstant(block.heights.size(), std::log(chance / heights.size()));
  block.log_height_priors[0] = std::log(1 - chance);
}

}  // namespace

Block flaw_block(const Flaw& flaw, Index first) {
  const Index size = flaw.shapes.cols();
  // The prior of the potential holds for the profile plus the flaw's neutral part.
  const Index before = flaw.neutral.size() > 0 ? first : 0;
  const auto shape = [&](double mean, double spread) {
    Matrix columns = stack(Matrix::Zero(before, size), Matrix::Identity(size, size));
    columns.topLeftCorner(flaw.neutral.rows(), flaw.neutral.cols()) = -flaw.width * flaw.neutral;
    Vector means = mean * Vector::Unit(size, 0);
    Vector spreads = Vector::Ones(size);
    spreads[0] = spread;
    if (flaw.spread == Spread::plus_or_minus_one) {
      means.tail(size - 1).setConstant(square(mean) + square(spread));
      spreads.setConstant(spread);
    }
    return Shape{columns * means, columns * spreads.asDiagonal()};
  };
  Block block{first - before, before + size, {shape(0, 1)}};
  if (flaw.expectation == Expectation::certain && flaw.spread == Spread::normal) return block;
  const Shape any_size = block.shapes[0];
  Vector heights{{slight_flaw, 1}};
  if (flaw.spread == Spread::positive) {
    block.shapes = {shape(1, positive_blur)};
    heights = Vector{{0.25, 0.4, 0.63, 1.6, 1}};
  } else if (flaw.spread == Spread::plus_or_minus_one) {
    block.shapes = {shape(-1, blur), shape(1, blur)};
    heights = Vector::Ones(1);
  }
  make_optional(block, heights, chance_of(flaw.expectation));
  if (flaw.expectation == Expectation::rare) return block;
  // The search for formulas must favour neither case, so it starts from a flaw of any size. Labels
  // may be off by any amount too, which also leads the sampling from one edge to the other.
  block.choice = {0, heights.size()};
  if (flaw.spread != Spread::normal) block.shapes.insert(block.shapes.begin(), any_size);
  if (flaw.spread != Spread::normal)
    block.shapes[0].log_prior = flaw.spread == Spread::positive ? -infinity : std::log(odd_labels);
  return block;
}

Block discrepancy_block(Index first, Index size) {
  Block block = ladder_block(Matrix::Identity(size, size), least_discrepancy, largest_discrepancy,
                             discrepancy_rungs);
  block.first = first;
  make_optional(block, Vector(block.heights), discrepancy_chance);
  return block;
}

double probability_of_presence(const Block& block, const Matrix& probabilities) {
  return std::min((probabilities * block.heights.cwiseSign()).sum(), 1.0);
}

}  // namespace pairinv
