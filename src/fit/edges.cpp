#include "fit/edges.h"

#include <algorithm>
#include <cmath>

#include "fit/parameters.h"

namespace pairinv {
namespace {

/// Enough for a well and a barrier beyond it, each with two sides.
constexpr std::size_t most_edges = 4;
/// In kT, and in kT per structure length. Less is left to the smooth terms: precise data show even
/// the bend at a cutoff.
constexpr double least_jump = 0.03;
constexpr double least_kink = 0.3;
/// Deeper in the wall v is too steep for its cells, and any smooth fit leaves a step.
constexpr double least_edge_visibility = 0.3;
/// The places in a cell that are tried. None lies on its edge, where the profile has no slope.
constexpr std::array places_in_cell{0.05, 0.35, 0.65, 0.95};
/// Keeps a shape that is already spanned from winning by 0 / 0.
constexpr double ridge = 1e-12;

/// Each with a height of 1.
std::vector<Term> possible_edges(const ChannelGrid& grid, double cutoff,
                                 std::span<const Form> forms) {
  const Vector& edges = grid.edges();
  std::vector<Term> terms;
  for (const Form form : forms) {
    for (Index cell = 1; is_edge(form) && cell + 1 < grid.nodes() && edges[cell + 2] < cutoff;
         ++cell) {
      if (grid.visibility().segment(cell - 1, 3).maxCoeff() < least_edge_visibility) continue;
      for (const double place : places_in_cell) {
        Term& term = terms.emplace_back(make_term(form));
        term["epsilon"].value = 1;
        term["sigma"].value = std::lerp(edges[cell], edges[cell + 1], place);
      }
    }
  }
  return terms;
}

double least_height(const ChannelGrid& grid, const Term& edge) {
  return grid.thermal_energy() *
         (edge.form == Form::step ? least_jump : least_kink * edge["sigma"].value / grid.length());
}

}  // namespace

std::vector<Term> find_edges(const ChannelGrid& grid, const Goal& goal, const Potential& smooth,
                             std::span<const Form> forms) {
  const std::vector<Term> possible = possible_edges(grid, smooth.cutoff, forms);
  Matrix shapes(grid.size(), std::ssize(possible));
  for (Index j = 0; j < shapes.cols(); ++j)
    shapes.col(j) = grid.of(possible[j], smooth.cutoff, smooth.shift);
  shapes = goal.weigh(shapes);
  const Vector residuals = goal.data - goal.weigh(grid.of(smooth));

  Potential spanned = smooth;
  std::vector<Term> found;
  while (!possible.empty() && found.size() < most_edges) {
    Matrix jacobian = goal.weigh(tangent(grid, spanned));
    for (auto column : jacobian.colwise()) column.stableNormalize();
    const Matrix left = shapes - product(jacobian, solve_least_squares(jacobian, shapes));
    const Vector scores = left.transpose() * residuals;
    const Vector heights =
        scores.cwiseQuotient((left.colwise().squaredNorm() + ridge * shapes.colwise().squaredNorm())
                                 .transpose()
                                 .cwiseMax(tiny));
    Index best = 0;
    if (scores.cwiseProduct(heights).maxCoeff(&best) < least_edge_gain ||
        std::abs(heights[best]) < least_height(grid, possible[best]))
      break;
    spanned.terms.push_back(possible[best]);
    found.emplace_back(possible[best])["epsilon"].value = unset;
  }
  return found;
}

bool hides_a_jump(const ChannelGrid& grid, const Potential& potential) {
  const Index last = (grid.radii().array() <= potential.cutoff).count() - 1;
  if (!potential.shift || last < 1) return false;
  const Vector profile = grid.of(potential);
  // A potential that ends with a slope is less than one cell's change from zero there.
  return std::abs(profile[last]) > least_jump + 2 * std::abs(profile[last] - profile[last - 1]);
}

Matrix rounding_of_steps(const ChannelGrid& grid, const Potential& potential) {
  const Vector& edges = grid.edges();
  Matrix changes(grid.size(), 0);
  for (const Term& term : potential.terms) {
    if (term.form != Form::step || grid.nodes() < 2) continue;
    const double sigma = term["sigma"].value;
    Index below = 0;
    (edges.segment(1, grid.nodes() - 1).array() - sigma).abs().minCoeff(&below);
    const double size = term["epsilon"].value / grid.thermal_energy() * sigma / step_exponent /
                        (edges[below + 1] - edges[below]);
    changes = beside(
        changes, size * (Vector::Unit(grid.size(), below) - Vector::Unit(grid.size(), below + 1)));
  }
  return changes;
}

double outermost_edge(const Potential& potential) {
  double distance = 0;
  for (const Term& term : potential.terms) {
    if (is_edge(term.form)) distance = std::max(distance, term["sigma"].value);
  }
  return distance;
}

}  // namespace pairinv
