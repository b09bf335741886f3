#include "measure/radial_table.h"

#include <algorithm>
#include <cmath>

#include "core/linear_algebra.h"

namespace pairinv {

double RadialTable::spacing() const {
  if (is_histogram_grid(x)) return x.back() / (std::round(x.back() / (x[1] - x[0]) - 0.5) + 0.5);
  std::vector<double> steps;
  for (std::size_t i = 1; i < x.size(); ++i) steps.push_back(x[i] - x[i - 1]);
  return median(steps);
}

double RadialTable::error_at(double at) const {
  return error.empty() ? 0 : interpolate_linearly(x, error, at);
}

bool is_histogram_grid(const std::vector<double>& x) {
  constexpr double tolerance = 0.02;  // of a bin; arguments are printed with few digits
  if (x.size() < 2) return false;
  const double width = (x.back() - x.front()) / static_cast<double>(x.size() - 1);
  const double first = std::round(x.front() / width - 0.5);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (std::abs(x[i] / width - (first + static_cast<double>(i) + 0.5)) > tolerance) return false;
  }
  return true;
}

ShellAverager::ShellAverager(const RadialTable& table, int dimension, double limit)
    : table_(table),
      dimension_(dimension),
      limit_(limit),
      spacing_(table.spacing()),
      begin_(table.x.front()),
      end_(table.x.back()) {
  if (!table.averaged) {
    curve_ = smooth_interpolant(table.x, table.y);
    return;
  }
  const bool regular = is_histogram_grid(table.x);
  const auto edge_above = [&](std::size_t i) {
    if (regular) return spacing_ * std::round(table.x[i] / spacing_ + 0.5);
    return i + 1 < table.x.size() ? (table.x[i] + table.x[i + 1]) / 2 : table.x[i] + spacing_ / 2;
  };
  begin_ = std::max(edge_above(0) - spacing_, 0.0);
  end_ = edge_above(table.x.size() - 1);
  std::vector<double> volume{ball_volume(dimension, begin_)};
  std::vector<double> integral{0};
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    volume.push_back(ball_volume(dimension, edge_above(i)));
    integral.push_back(integral.back() + table.y[i] * (volume[i + 1] - volume[i]));
  }
  curve_ = smooth_interpolant(volume, integral);
}

double ShellAverager::mean(double inner, double outer) const {
  const double from = std::clamp(begin_, inner, outer);
  const double to = std::clamp(end_, inner, outer);
  double integral = table_.y.front() * shell_volume(dimension_, inner, from) +
                    limit_ * shell_volume(dimension_, to, outer);
  if (to > from) {
    integral +=
        table_.averaged
            ? curve_(ball_volume(dimension_, to)) - curve_(ball_volume(dimension_, from))
            : shell_average(curve_, dimension_, from, to) * shell_volume(dimension_, from, to);
  }
  const double value = integral / shell_volume(dimension_, inner, outer);
  constexpr double rounding = 1e-11;  // of the running integral; an empty core must stay empty
  return std::abs(value) < rounding ? 0 : value;
}

double ShellAverager::variance(double inner, double outer) const {
  // The errors of a transform are smooth, so they do not average away.
  return square(table_.error_at((inner + outer) / 2)) *
         (table_.derived ? 1 : std::min(spacing_ / (outer - inner), 1.0));
}

}  // namespace pairinv
