#include "data/comparison/total_scattering.h"

#include "data/flaws/empty_core.h"

namespace pairinv {

Vector TotalScattering::cross_sections(const Channels& channels, double k) const {
  Vector sections(channels.pairs());
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [a, b] = channels.species_of(pair);
    sections[pair] = channels.pair_weight(pair) * lengths[a](k) * lengths[b](k);
  }
  return sections;
}

double TotalScattering::mean_square(const Channels& channels, double k) const {
  double sum = 0;
  for (int a = 0; a < channels.species_count(); ++a)
    sum += channels.fractions[a] * square(lengths[a](k));
  return sum;
}

double TotalScattering::unit(const Channels& channels, double k) const {
  if (normalisation == Normalisation::none) return 1 / mean_square(channels, k);
  return normalisation == Normalisation::mean_square ? 1 : weights(channels, k).sum();
}

double TotalScattering::core_depth(const Channels& channels) const {
  const Vector at_zero = weights(channels, 0);
  const bool is_constant = radiation == Radiation::neutron || !channels.is_mixture();
  return is_constant && at_zero.minCoeff() >= 0 ? at_zero.sum() : 0;
}

void calibrate_total(TotalScattering& total, const Channels& channels, const StatePoint& state) {
  calibrate_by_core(total.table, total.calibration, state, total.core_depth(channels));
}

}  // namespace pairinv
