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
    const auto spread_of = [&](const Covariance& source) -> Matrix {
      return own * source.own.asDiagonal() +
             product(product(own, source.shared), source.shared.transpose());
    };
    const Matrix spread = spread_of(noise);
    const double simulation = spread.cwiseProduct(weighted.transpose()).sum();
    const double whole = spread_of(one.noise.total()).cwiseProduct(weighted.transpose()).sum();
    const Matrix profile = own.topRows(grids.size());
    const double followed =
        weighted_gram(one.jacobian, one.rows->weight)
            .cwiseProduct(product(Matrix(spread.topRows(grids.size())), profile.transpose()))
            .sum() /
        one.rows->weight.dot(noise.own + noise.shared.rowwise().squaredNorm());
    all.gains.push_back(
        {simulation, std::max(whole - simulation, 0.0), std::min(followed, 1.0), variance});
  }
  return all;
}

}  // namespace pairinv
