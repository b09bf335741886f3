#include "sampling/moves/integrator.h"

namespace pairinv {
namespace {

/// In a dense liquid both have the same step near 1000 particles. The second has fewer trajectories
/// a sweep, and so fewer samples of the energy.
constexpr int most_for_second_order = 1500;
/// More chances save hardly any reversal: the energy's error has then wandered off.
constexpr int molecular_chances = 8;

/// Three steps of the two-stage splitting with the least error (Omelyan, Mryglod and Folk, Phys.
/// Rev. E 65, 056706).
Integrator second_order() {
  constexpr double outer = 2 * 0.1931833275037836;
  constexpr double inner = 2 - 2 * outer;
  return {2,
          outer,
          {{1, inner},
           {1, 2 * outer, 0, true},
           {1, inner},
           {1, 2 * outer},
           {1, inner, 0, true},
           {1, outer}}};
}

/// Two steps of the force-gradient splitting ABACABA (Omelyan, Mryglod and Folk, Comput. Phys.
/// Commun. 151, 272), without a Hessian (Yin and Mawhinney, arXiv:1111.5059).
Integrator fourth_order() {
  constexpr double length = 4;
  constexpr double outer = length * 0.089775972994422;
  constexpr double inner = length / 2 - outer;
  constexpr double side = length * 0.247597680043986;
  constexpr double middle = length - 2 * side;
  constexpr double lead = 2 * length * length * length * 0.006911440413815 / middle;
  constexpr Integrator::Stage first{side, inner};
  constexpr Integrator::Stage second{middle, inner, lead, true};
  return {3, outer, {first, second, {side, 2 * outer}, first, second, {side, outer}}};
}

}  // namespace

double Integrator::slow_weight() const {
  double all = 0;
  double slow = 0;
  for (const Stage& stage : stages) {
    all += stage.kick;
    if (stage.has_slow) slow += stage.kick;
  }
  return all / slow;
}

Integrator integrator_for(int particles, const Topology& topology) {
  if (!topology.empty()) {
    Integrator one = second_order();
    one.chances = molecular_chances;
    return one;
  }
  return particles <= most_for_second_order ? second_order() : fourth_order();
}

}  // namespace pairinv
