#include "posterior/nuisances.h"

#include <cmath>
#include <utility>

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
/// The share of flaws that have none of their usual sizes, as labels that are no edges.
constexpr double odd_share = 0.1;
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

/// The prior of the potential holds for the profile plus the flaw's neutral part, so the block of
/// such a flaw begins with the profile.
Index coordinates_before(const Flaw& flaw, Index first) {
  return flaw.neutral.size() > 0 ? first : 0;
}

/// The first θ has this mean and spread.
Shape flaw_shape(const Flaw& flaw, Index first, double mean, double spread) {
  const Index size = flaw.shapes.cols();
  Matrix columns =
      stack(Matrix::Zero(coordinates_before(flaw, first), size), Matrix::Identity(size, size));
  columns.topLeftCorner(flaw.neutral.rows(), flaw.neutral.cols()) = -flaw.width * flaw.neutral;
  Vector means = mean * Vector::Unit(size, 0);
  Vector spreads = Vector::Ones(size);
  spreads[0] = spread;
  if (flaw.spread == Spread::plus_or_minus_one && size > 1) {
    means[1] = square(mean) + square(spread);
    spreads[1] = spread;
  }
  return {columns * means, columns * spreads.asDiagonal()};
}

Block plain_block(const Flaw& flaw, Index first) {
  const Index before = coordinates_before(flaw, first);
  return {first - before, before + flaw.shapes.cols(), {flaw_shape(flaw, first, 0, 1)}};
}

bool has_rivals(const Flaw& flaw) {
  return flaw.spread == Spread::plus_or_minus_one && flaw.expectation == Expectation::usual;
}

}  // namespace

Block flaw_block(const Flaw& flaw, Index first) {
  Block block = plain_block(flaw, first);
  for (const double cause : flaw.causes) {
    block.shapes.push_back(flaw_shape(flaw, first, cause, blur));
    block.shapes.back().log_prior = std::log((1 - odd_share) / std::ssize(flaw.causes));
    block.shapes.front().log_prior = std::log(odd_share);
  }
  if (flaw.expectation == Expectation::certain && flaw.spread == Spread::normal) return block;
  const bool is_rare = flaw.expectation == Expectation::rare;
  Vector heights{{slight_flaw, 1}};
  if (flaw.spread == Spread::positive) {
    block.shapes[0].log_prior = -infinity;
    block.shapes.push_back(flaw_shape(flaw, first, 1, positive_blur));
    heights = Vector{{0.25, 0.4, 0.63, 1.6, 1}};
  } else if (flaw.spread == Spread::plus_or_minus_one) {
    if (is_rare)
      block.shapes = {flaw_shape(flaw, first, -1, blur), flaw_shape(flaw, first, 1, blur)};
    heights = Vector::Ones(1);
  }
  make_optional(block, heights, chance_of(flaw.expectation));
  if (has_rivals(flaw)) block.log_height_priors[1] += std::log(odd_share);
  // The search for formulas must favour neither case, so it starts from a flaw of any size.
  block.choice = is_rare ? Choice{std::ssize(block.shapes) - 1, 0} : Choice{0, heights.size()};
  return block;
}

std::vector<Block> rival_blocks(const Flaw& flaw, Index first) {
  if (!has_rivals(flaw)) return {};
  std::vector<Block> rivals(2, plain_block(flaw, first));
  for (double side = -1; Block & rival : rivals) {
    const double share = side > 0 ? flaw.positive_share : 1 - flaw.positive_share;
    rival.shapes = {flaw_shape(flaw, first, std::exchange(side, 1), blur)};
    rival.log_height_priors[0] = std::log(usual_chance * (1 - odd_share) * share);
  }
  return rivals;
}

Block discrepancy_block(Index first, Index size) {
  Block block = ladder_block(Matrix::Identity(size, size), least_discrepancy, largest_discrepancy,
                             discrepancy_rungs);
  block.first = first;
  make_optional(block, Vector(block.heights), discrepancy_chance);
  return block;
}

}  // namespace pairinv
