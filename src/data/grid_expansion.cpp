#include "data/grid_expansion.h"

#include <Eigen/LU>
#include <map>

#include "core/error.h"

namespace pairinv {
namespace {

/// The degrees of the rules over directions. They far exceed the highest harmonic, so that the
/// pattern of the pixels does not alias into it.
constexpr int expansion_degree_2d = 240;
constexpr int expansion_degree_3d = 40;

}  // namespace

GridExpansion::GridExpansion(std::shared_ptr<const GridInterpolant> function,
                             Eigen::Matrix3d to_grid, const char* key)
    : function_(std::move(function)),
      to_grid_(std::move(to_grid)),
      dimension_(function_->grid().dimension),
      rule_(
          direction_rule(dimension_, dimension_ == 2 ? expansion_degree_2d : expansion_degree_3d)),
      end_(std::numeric_limits<double>::infinity()) {
  constexpr double least_cells = 3;  // along every direction; fewer make no radial table
  for (const Vector3& unit : rule_.units) end_ = std::min(end_, function_->reach(to_grid_ * unit));
  if (end_ < least_cells * function_->resolution()) {
    throw InputError(key,
                     "the grid must lie about the origin and cover half of all directions or "
                     "more, without large gaps");
  }
}

std::vector<RadialTable> GridExpansion::tables(const std::vector<Harmonic>& harmonics,
                                               const std::vector<double>& radii,
                                               double width) const {
  constexpr double widths_per_least_radius = 8;  // a bin about the origin has a volume too
  Matrix duals = harmonic_values(dimension_, harmonics, rule_.units);
  for (Index h = 0; h < duals.cols(); ++h) duals.col(h) /= harmonics[h].mean_square(dimension_);
  Matrix values(radii.size(), duals.rows());
  Matrix noise(radii.size(), duals.rows());
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.cols(); ++j) {
      const Vector3 at = radii[i] * to_grid_ * rule_.units[j];
      values(i, j) = rule_.weights[j] * (*function_)(at);
      noise(i, j) =
          rule_.weights[j] * function_->noise_density(at) /
          (sphere_area(dimension_, std::max(radii[i], width / widths_per_least_radius)) * width);
    }
  }
  values = product(Matrix(values.array().isNaN().select(0, values)), duals);
  noise = product(noise, duals.cwiseAbs2()).cwiseSqrt();
  std::vector<RadialTable> tables;
  for (Index h = 0; h < duals.cols(); ++h) {
    tables.push_back({radii, to_std(values.col(h)),
                      noise.isZero(0) ? std::vector<double>() : to_std(noise.col(h)),
                      function_->grid().averaged});
  }
  return tables;
}

RadialTable GridExpansion::shell_means(double width) const {
  constexpr double origin =
      1e-6;  // in widths: k = 0 up to rounding, which holds forward scattering
  // Rings lie at whole or half steps; this offset keeps both from the ties of rounding.
  constexpr double ring_offset = 0.25;
  const VectorGrid& grid = function_->grid();
  const Eigen::Matrix3d from_grid = to_grid_.inverse();
  std::map<long, Eigen::Array4d> shells;  // sums of the weight times 1, k, S and the variance
  for (Index node = 0; node < grid.size(); ++node) {
    const Vector3 at = grid.position(grid.coordinates(node));
    const double k = (from_grid * at).norm();
    if (k < origin * width || k > end_ || std::isnan(grid.values[node])) continue;
    // A node stands for its opposite too, unless the grid holds that.
    const double weight = grid.cell_volume(node) * (grid.node_at(-at) == node ? 2 : 1);
    shells
        .try_emplace(grid.polar ? std::lround(k / function_->resolution() - ring_offset)
                                : static_cast<long>(k / width),
                     Eigen::Array4d::Zero())
        .first->second +=
        weight * Eigen::Array4d(1, k, grid.values[node], function_->noise_density(at));
  }
  RadialTable table;
  table.averaged = !grid.polar;
  for (const auto& [index, sums] : shells) {
    table.x.push_back(sums[1] / sums[0]);
    table.y.push_back(sums[2] / sums[0]);
    if (grid.errors.size() > 0) table.error.push_back(std::sqrt(sums[3]) / sums[0]);
  }
  return table;
}

}  // namespace pairinv
