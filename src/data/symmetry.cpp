#include "data/symmetry.h"

#include <fmt/format.h>
#include <Eigen/Geometry>
#include <algorithm>

#include "core/geometry.h"

namespace pairinv {
namespace {

struct PointGroup {
  std::string name;
  std::vector<Eigen::Matrix3d> generators;
};

Eigen::Matrix3d turn(const Vector3& axis, double folds) {
  return Eigen::AngleAxisd(2 * pi / folds, axis.normalized()).toRotationMatrix();
}

/// Higher symmetries come first. Within a plane, half a turn about a line is its mirror.
std::vector<PointGroup> point_groups(int dimension) {
  constexpr double any = std::numbers::e;  // no power of this turn is the identity
  const Vector3 x = Vector3::UnitX();
  const Vector3 y = Vector3::UnitY();
  const Vector3 z = Vector3::UnitZ();
  if (dimension == 2) {
    return {{"isotropic", {turn(z, any)}},        {"hexagonal", {turn(z, 6), turn(x, 2)}},
            {"square", {turn(z, 4), turn(x, 2)}}, {"sixfold", {turn(z, 6)}},
            {"fourfold", {turn(z, 4)}},           {"rectangular", {turn(x, 2)}},
            {"diagonal", {turn(x + y, 2)}},       {"none", {}}};
  }
  std::vector<PointGroup> groups{{"isotropic", {turn(z, any), turn(x, any)}}};
  const auto about_each_axis = [&](const char* name, double folds, bool mirrors) {
    for (int axis = 2; axis >= 0; --axis) {
      groups.push_back(
          {fmt::format("{}-{}", name, "xyz"[axis]), {turn(Vector3::Unit(axis), folds)}});
      if (mirrors) groups.back().generators.push_back(turn(Vector3::Unit((axis + 1) % 3), 2));
    }
  };
  groups.push_back({"cubic", {turn(z, 4), turn(x, 4)}});
  about_each_axis("uniaxial", any, true);
  about_each_axis("hexagonal", 6, true);
  about_each_axis("tetragonal", 4, true);
  groups.push_back({"orthorhombic", {turn(z, 2), turn(x, 2)}});
  about_each_axis("monoclinic", 2, false);
  groups.push_back({"none", {}});
  return groups;
}

/// Projects weights of the basic harmonics on the functions that the generators leave as they are.
Matrix invariant_projector(int dimension, const std::string& symmetry, int order) {
  constexpr double rounding = 1e-9;  // an invariant function changes by no more
  const std::vector<Harmonic> basics = basic_harmonics(dimension, order);
  const Directions rule = direction_rule(dimension, 2 * order);
  const Matrix values = harmonic_values(dimension, basics, rule.units);
  Matrix change = Matrix::Zero(values.cols(), values.cols());
  const std::vector<PointGroup> groups = point_groups(dimension);
  for (const Eigen::Matrix3d& generator :
       std::ranges::find(groups, symmetry, &PointGroup::name)->generators) {
    std::vector<Vector3> turned;
    turned.reserve(rule.units.size());
    for (const Vector3& unit : rule.units) turned.emplace_back(generator * unit);
    change += weighted_gram(harmonic_values(dimension, basics, turned) - values, rule.weights);
  }
  return matrix_function(change, [](double value) { return value < rounding ? 1 : 0; });
}

/// Gram and Schmidt on the columns of the projector, so that a basic harmonic stays itself.
std::vector<Harmonic> span_of(int dimension, int order, Matrix projector) {
  // What rounding leaves of a column that is used up, and of a weight that is 0.
  constexpr double empty_column = 1e-6;
  constexpr double zero_weight = 1e-9;
  std::vector<Harmonic> harmonics;
  char letter = 'a';
  for (Index i = 0; i < projector.cols(); ++i) {
    if (projector(i, i) < empty_column) continue;
    Vector weights = projector.col(i).normalized();
    projector -= weights * weights.transpose();
    weights = (weights.array().abs() < zero_weight).select(0, weights);
    harmonics.push_back(
        (weights.array() != 0).count() == 1
            ? basic_harmonics(dimension, order)[i]
            : Harmonic{fmt::format("order{}{}", order, letter++), order, to_std(weights)});
  }
  return harmonics;
}

/// Whether the functions of one order that `projector` selects stand out.
bool stands_out(const std::vector<OrderPower>& orders, std::size_t which, const Matrix& projector) {
  constexpr double least_power_over_noise = 4;  // an amplitude of two standard errors
  constexpr double small_share = 3e-4;          // of the power of all orders
  constexpr double least_power = 1e-7;  // for the error of interpolating a grid without noise
  double total = 0;
  for (const OrderPower& order : orders) total += order.power.trace();
  return product(projector, orders[which].power).trace() >
         least_power_over_noise * orders[which].noise * projector.trace() + small_share * total +
             least_power;
}

}  // namespace

std::vector<std::string> symmetry_names(int dimension) {
  std::vector<std::string> names;
  for (const PointGroup& group : point_groups(dimension)) names.push_back(group.name);
  return names;
}

std::string detect_symmetry(int dimension, const std::vector<OrderPower>& orders) {
  for (const std::string& name : symmetry_names(dimension)) {
    bool holds = true;
    for (std::size_t i = 0; holds && i < orders.size(); ++i) {
      const Matrix kept = invariant_projector(dimension, name, 2 * static_cast<int>(i + 1));
      holds = !stands_out(orders, i, Matrix::Identity(kept.rows(), kept.cols()) - kept);
    }
    if (holds) return name;
  }
  return "none";
}

int significant_order(int dimension, const std::string& symmetry,
                      const std::vector<OrderPower>& orders) {
  int order = 2 * static_cast<int>(orders.size());
  while (order > 0 &&
         !stands_out(orders, order / 2 - 1, invariant_projector(dimension, symmetry, order)))
    order -= 2;
  return order;
}

std::string common_symmetry(int dimension, const std::vector<Harmonic>& harmonics) {
  constexpr double tolerance = 1e-3;  // users type weights to a few digits
  for (const std::string& name : symmetry_names(dimension)) {
    const auto is_invariant = [&](const Harmonic& harmonic) {
      const Vector weights = to_vector(harmonic.weights);
      return weights.isApprox(invariant_projector(dimension, name, harmonic.order) * weights,
                              tolerance);
    };
    if (std::ranges::all_of(harmonics, is_invariant)) return name;
  }
  return "none";
}

std::vector<Harmonic> complete_harmonics(int dimension, const std::vector<Harmonic>& listed,
                                         const std::string& symmetry, int order, std::size_t most) {
  constexpr double tolerance = 1e-5;  // on an eigenvalue of 1; the square of a typed weight's error
  std::vector<Harmonic> all(1);
  bool full = false;
  for (int next = 2; next <= highest_order(dimension); next += 2) {
    Matrix open = invariant_projector(dimension, symmetry, next);
    Matrix taken = Matrix::Zero(open.rows(), open.cols());
    for (const Harmonic& harmonic : listed) {
      if (harmonic.order != next) continue;
      all.push_back(harmonic);
      const Vector unit = to_vector(harmonic.weights).normalized();
      taken += unit * unit.transpose();
    }
    // What has the symmetry and is orthogonal to the listed ones.
    open =
        matrix_function(open - taken, [](double value) { return value > 1 - tolerance ? 1 : 0; });
    std::vector<Harmonic> more = span_of(dimension, next, open);
    full = full || next > order || all.size() + more.size() > most;
    for (Harmonic& harmonic : more) {
      while (std::ranges::count(all, harmonic.name, &Harmonic::name) > 0) harmonic.name += 'x';
      if (!full) all.push_back(harmonic);
    }
  }
  return all;
}

}  // namespace pairinv
