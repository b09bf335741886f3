#include "data/table_noise.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "data/target.h"

namespace pairinv {
namespace {

/// More digits than these leave no error that matters.
constexpr int most_decimals = 6;
/// The roughness is that of so many rows on either side: a median of them is good to a third.
constexpr Index roughness_reach = 15;
/// A difference of this order holds little of a smooth peak.
constexpr int roughness_order = 6;
/// Of the square of a unit normal variable.
constexpr double median_square = 0.455;

int decimals_of(double value) {
  int decimals = 0;
  while (decimals < most_decimals &&
         std::abs(std::remainder(value * std::pow(10, decimals), 1)) > rounding_margin)
    ++decimals;
  return decimals;
}

/// A fixed number of significant digits gives each decade a step of its own.
int decade_of(double value) {
  return static_cast<int>(std::floor(std::log10(std::abs(value) + tiny)));
}

}  // namespace

std::vector<double> rounding_errors(const std::vector<double>& values) {
  std::map<int, int> decimals;
  for (const double value : values) {
    int& most = decimals[decade_of(value)];
    most = std::max(most, decimals_of(value));
  }
  // A decade with a few round values has at least the decimals of the larger ones.
  int finest = 0;
  for (auto entry = decimals.rbegin(); entry != decimals.rend(); ++entry)
    entry->second = finest = std::max(finest, entry->second);
  std::vector<double> errors;
  for (auto row = values.begin(); row != values.end();) {
    const auto next = std::find_if(row, values.end(), [&](double value) { return value != *row; });
    const double step = std::pow(10, -decimals[decade_of(*row)]);
    errors.insert(errors.end(), next - row, step * std::sqrt(static_cast<double>(next - row) / 12));
    row = next;
  }
  return errors;
}

std::vector<double> pattern_errors(const RadialTable& table, const std::vector<double>& rounding) {
  const Index rows = std::ssize(table.y);
  const Index half = roughness_order / 2;
  std::vector<double> roughness;
  for (Index i = half; table.error.empty() && i + half < rows; ++i)
    roughness.push_back(noise_from_roughness(table.y, i, roughness_order));
  const Index width = std::min(2 * roughness_reach + 1, std::ssize(roughness));
  std::vector<double> errors(rows);
  for (Index i = 0; i < rows; ++i) {
    const auto from = roughness.begin() + std::clamp<Index>(i - half - roughness_reach, 0,
                                                            std::ssize(roughness) - width);
    errors[i] = table.error.empty()
                    ? std::max(std::sqrt(median({from, from + width}) / median_square), rounding[i])
                    : std::hypot(table.error[i], rounding[i]);
  }
  return errors;
}

}  // namespace pairinv
