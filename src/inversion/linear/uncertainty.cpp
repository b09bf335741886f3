#include "inversion/linear/uncertainty.h"

#include <algorithm>

namespace pairinv {

Vector variance_at_radii(const PotentialGrid& grids, const Matrix& covariance) {
  return grids.at_radii(grids.at_radii(covariance).transpose()).diagonal().cwiseMax(0);
}

NoiseGain Uncertainty::total_gain() const {
  NoiseGain sum;
  for (const NoiseGain& gain : gains) {
    sum.simulation += gain.simulation;
    sum.target += gain.target;
  }
  return sum;
}

Uncertainty uncertainty_of(const Problem& problem, const LocalModel& model) {
  const PotentialGrid& grids = problem.study.grids;
  const Vector band = variance_at_radii(grids, model.inference().covariance()).cwiseSqrt();
  const Vector visibility = grids.visibility_at_radii();
  Uncertainty all{band, band.cwiseProduct(visibility), {}, model.is_compromise()};
  for (std::size_t e = 0; e < model.experiments().size(); ++e) {
    const Linearisation& one = model.experiments()[e];
    const Covariance& noise = one.noise.simulation;
    const Matrix sensitivity = model.sensitivity(e);
    const Vector variance = noise.variance_of(grids.at_radii(sensitivity.topRows(grids.size())))
                                .cwiseMin(band.cwiseAbs2())
                                .cwiseProduct(visibility.cwiseAbs2());
    const Matrix own = -sensitivity(model.coordinates(e), every);
    const Matrix weighted = one.weights(model.design(e));
    const auto gain_from = [&](const Covariance& source) {
      const Matrix spread = own * source.own.asDiagonal() +
                            product(product(own, source.shared), source.shared.transpose());
      return spread.cwiseProduct(weighted.transpose()).sum();
    };
    const double simulation = gain_from(noise);
    all.gains.push_back(
        {simulation, std::max(gain_from(one.noise.total()) - simulation, 0.0), variance});
  }
  return all;
}

}  // namespace pairinv
