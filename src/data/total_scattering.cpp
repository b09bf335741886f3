#include "data/total_scattering.h"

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

void calibrate_total(TotalScattering& total, const Channels& channels, const StatePoint& state) {
  const Vector weights = total.weights(channels, 0);
  const bool shows_core =
      (total.radiation == Radiation::neutron || !channels.is_mixture()) && weights.minCoeff() >= 0;
  calibrate_by_core(total.table, total.calibration, state, shows_core ? weights.sum() : 0);
}

}  // namespace pairinv
