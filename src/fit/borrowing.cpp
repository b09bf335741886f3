#include "fit/borrowing.h"

namespace pairinv {
std::vector<Fit> borrowed_bases(const ChannelGrid& grid, const Goal& goal, const Potential& current,
                                const Potential& donor, double stretch, bool free_cutoff) {
  Potential borrowed = current;
  std::erase_if(borrowed.terms, is_short_ranged);
  int held = 0;
  for (Term term : donor.terms) {
    if (!is_short_ranged(term)) continue;
    if (!takes_cosine(term.form)) return {};
    for (Parameter& parameter : term.parameters) {
      if (parameter.kind == Kind::length || parameter.kind == Kind::position) {
        for (double* length : {&parameter.value, &parameter.lower, &parameter.upper})
          *length *= stretch;
      }
      if (parameter.kind != Kind::position) parameter.fixed = parameter.kind == Kind::exponent;
      if (parameter.kind == Kind::exponent) ++held;
    }
    borrowed.terms.push_back(term);
  }
  if (held == 0) return {};
  if (free_cutoff) borrowed.cutoff = std::min(stretch * donor.cutoff, grid.largest_cutoff());
  return {fit_curve(grid, goal, borrowed)};
}

}  // namespace pairinv
