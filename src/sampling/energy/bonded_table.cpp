#include "sampling/energy/bonded_table.h"

#include <algorithm>
#include <numeric>

namespace pairinv {

BondedTable::BondedTable(const SimulationTask& task, int bonded, const RadialFunction& added)
    : coordinate(task.plan.channels.topology.bonded[bonded].coordinate),
      values_(segments + 1),
      cumulative_(segments) {
  constexpr double highest_energy = 60;  // kT; never sampled
  const int channel = task.plan.channels.size() + bonded;
  const double thermal = task.state.thermal_energy;
  const RadialFunction own = bonded_function(coordinate, task.potentials[channel]);
  const auto energy = [&](double x) { return own(x) / thermal + (added ? added(x) : 0); };
  const Perturbation change =
      task.perturbations.empty() ? Perturbation() : task.perturbations[channel];
  const Interval range = coordinate == Coordinate::dihedral
                             ? domain_of(coordinate)
                             : low_interval(coordinate, energy, highest_energy);
  first_ = range.from;
  scale_ = segments / range.width();
  for (int i = 0; i <= segments; ++i)
    values_[i] = energy(first_ + i / scale_) + change(first_ + i / scale_);
  const double lowest = std::ranges::min(values_);
  for (Index i = 0; i < segments; ++i)
    cumulative_[i] = ideal_density(coordinate, task.state.dimension, centre(i)) *
                     std::exp(lowest - (*this)(centre(i)).energy);
  std::partial_sum(cumulative_.begin(), cumulative_.end(), cumulative_.begin());
  cumulative_ /= cumulative_[segments - 1];
}

double BondedTable::mean(const RadialFunction& function) const {
  double sum = 0;
  for (Index i = 0; i < segments; ++i)
    sum += (cumulative_[i] - (i > 0 ? cumulative_[i - 1] : 0)) * function(centre(i));
  return sum;
}

double BondedTable::quantile(double share) const {
  return centre(std::ranges::lower_bound(cumulative_, share) - cumulative_.begin());
}

std::vector<BondedTable> bonded_tables(const SimulationTask& task) {
  std::vector<BondedTable> tables;
  tables.reserve(task.plan.channels.topology.bonded.size());
  for (int b = 0; b < std::ssize(task.plan.channels.topology.bonded); ++b)
    tables.emplace_back(task, b);
  return tables;
}

}  // namespace pairinv
