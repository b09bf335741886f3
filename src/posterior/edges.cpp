#include "posterior/edges.h"

#include <algorithm>
#include <cmath>

#include "posterior/parameters.h"

namespace pairinv {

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
