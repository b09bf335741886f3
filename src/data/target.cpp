#include "data/target.h"

#include <algorithm>

#include "core/linear_algebra.h"

namespace pairinv {

double noise_from_roughness(std::span<const double> rows, std::size_t centre, int order,
                            double relative_variance) {
  double difference = 0;
  double squared_weights = 0;
  double weight = 1;  // the binomial coefficients, with alternating signs
  for (int j = 0; j <= order; ++j) {
    difference += weight * rows[centre - order / 2 + j];
    squared_weights += square(weight);
    weight = -weight * (order - j) / (j + 1);
  }
  return square(difference) / (squared_weights * relative_variance);
}

std::vector<double> counting_errors(const RadialTable& table, const RadialTable& mean,
                                    int dimension) {
  constexpr std::size_t parts = 4;  // the first quarter holds the peak, whose bends are no noise
  constexpr double least_g2 = 0.3;  // emptier rows hold too few pairs for normal noise
  const auto shape = [&](std::size_t i) {
    return std::max(mean.y[i], 0.0) / std::pow(std::max(table.x[i], table.x[1] / 2), dimension - 1);
  };
  constexpr int order = 4;  // a fourth difference holds little of a smooth curve
  std::vector<double> scaled;
  const std::vector<double>& y = table.y;
  for (std::size_t i = std::max<std::size_t>(y.size() / parts, order / 2); i + order / 2 < y.size();
       ++i) {
    if (mean.y[i] > least_g2) scaled.push_back(noise_from_roughness(y, i, order, shape(i)));
  }
  constexpr double median_square = 0.455;  // of a unit normal variable
  const double variance = median(scaled) / median_square;
  std::vector<double> errors(variance > 0 ? y.size() : 0);
  for (std::size_t i = 0; i < errors.size(); ++i) errors[i] = std::sqrt(variance * shape(i));
  return errors;
}

double neighbour_distance(double rise, const StatePoint& state) {
  constexpr double peak_over_rise = 1.25;
  return std::min(peak_over_rise * rise, state.spacing());
}

Target overall_target(const Channels& channels, const Targets& targets) {
  constexpr double rounding = 1e-6;      // relative, of arguments that were read from text
  constexpr std::size_t least_rows = 4;  // what a cubic interpolant needs
  Target overall;
  overall.particles = targets.front().particles;
  for (RadialTable Target::*function : {&Target::g2, &Target::structure_factor}) {
    bool is_whole = true;
    for (int pair = 0; pair < channels.pairs(); ++pair)
      is_whole = is_whole && !(targets[channels.channel(pair)].*function).empty();
    if (!is_whole) continue;
    RadialTable& sum = overall.*function;
    sum = targets.front().*function;
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      const RadialTable& part = targets[channels.channel(pair)].*function;
      const double weight = channels.pair_weight(pair);
      // The sum ends with its shortest part.
      const std::size_t rows =
          std::ranges::upper_bound(sum.x, part.x.back() * (1 + rounding)) - sum.x.begin();
      sum.x.resize(std::max<std::size_t>(rows, least_rows));
      sum.y.resize(sum.x.size());
      if (!sum.error.empty()) sum.error.resize(sum.x.size());
      for (std::size_t i = 0; i < sum.x.size(); ++i) {
        sum.y[i] =
            (pair > 0 ? sum.y[i] : 0) + weight * interpolate_linearly(part.x, part.y, sum.x[i]);
        if (!sum.error.empty())
          sum.error[i] = std::hypot(pair > 0 ? sum.error[i] : 0, weight * part.error_at(sum.x[i]));
      }
    }
  }
  return overall;
}

}  // namespace pairinv
