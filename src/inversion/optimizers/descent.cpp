#include "inversion/optimizers/descent.h"

#include <algorithm>
#include <span>

namespace pairinv {
namespace {

/// Theory serves as the Jacobian while each step cuts Ψ by this factor.
constexpr double theory_progress = 3;
/// A final Ψ that is so many times lower has fallen steeply.
constexpr double steep_fall = 6;
/// A compromise, with constraints or between states, has settled once a step leaves this share of
/// the misfit.
constexpr double settled_share = 0.7;
/// Any other descent has settled once so many steps together do no better, and move v by less than
/// so many kT.
constexpr int fruitless_steps = 5;
constexpr double fruitless_way = 1;
/// The steps go in circles if half of so many failed, at about one run length, and the others did
/// not halve Ψ.
constexpr long circling_steps = 8;

/// The accepted record so many steps back, if it is of the present boxes.
const Record* earlier_record(const History& history, int steps) {
  for (int i = history.current - 1; i >= 0; --i) {
    const Record& before = history.records[i];
    if (before.is_accepted() && --steps == 0)
      return before.particles() == history.accepted().particles() ? &before : nullptr;
  }
  return nullptr;
}

}  // namespace

bool theory_suffices(const History& history, long shortest) {
  if (history.records.size() == 1) return true;
  const Record& last = history.records.back();
  return last.is_accepted() &&
         theory_progress * last.misfit.psi.value < history.records.end()[-2].misfit.psi.value &&
         last.sweeps() < 2 * shortest;
}

bool has_levelled_off(const History& history, int steps) {
  const Record* before = earlier_record(history, steps);
  return before != nullptr &&
         history.accepted().misfit.psi.value >
             settled_share * (before->misfit.psi.value - before->misfit.psi.floor());
}

bool is_fruitless(const PotentialGrid& grids, const History& history) {
  return has_levelled_off(history, fruitless_steps) &&
         grids.extent(grids.of(history.potentials()) -
                      grids.of(earlier_record(history, fruitless_steps)->potentials)) <
             fruitless_way;
}

bool goes_in_circles(const History& history) {
  if (std::ssize(history.records) <= circling_steps) return false;
  const std::span last = std::span(history.records).last(circling_steps);
  const auto is_progress = [&](const Record& one) {
    return 2 * one.sweeps() < last.back().sweeps() ||
           (one.is_accepted() && one.misfit.psi.value > 2 * history.accepted().misfit.psi.value);
  };
  return 2 * std::ranges::count(last, false, &Record::is_accepted) >= circling_steps &&
         std::ranges::none_of(last, is_progress);
}

bool misfit_fell_steeply(const History& history) {
  const auto before = std::find_if(history.records.rbegin() + 1, history.records.rend(),
                                   [](const Record& record) { return record.is_accepted(); });
  if (before == history.records.rend()) return false;
  const Distance& psi = before->misfit.psi;
  return psi.value > steep_fall * std::max(history.records.back().misfit.psi.value, psi.floor());
}

}  // namespace pairinv
