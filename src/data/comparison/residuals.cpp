#include "data/comparison/residuals.h"

#include <algorithm>

namespace pairinv {
namespace {

/// A flaw of one table shows in every set that reads the table.
std::vector<Flaw> joined_flaws(const std::vector<DataSet>& sets, Index rows) {
  std::vector<Flaw> all;
  Index begin = 0;
  for (const DataSet& set : sets) {
    for (const Flaw& flaw : set.flaws) {
      auto same = std::ranges::find_if(all, [&](const Flaw& one) { return one.is_same(flaw); });
      if (same == all.end()) {
        same = all.insert(same, flaw);
        same->shapes = Matrix::Zero(rows, flaw.shapes.cols());
      }
      same->shapes.middleRows(begin, flaw.shapes.rows()) += flaw.shapes;
    }
    begin += std::ssize(set.rows);
  }
  return all;
}

}  // namespace

Residuals::Residuals(const std::vector<DataSet>& sets, Index column_size) {
  std::vector<const DataRow*> rows;
  std::vector<Eigen::SparseVector<double>> maps;
  for (const DataSet& set : sets) {
    if (set.rows.empty()) continue;
    groups.push_back({set.traits, std::ssize(rows), std::ssize(set.rows)});
    for (const DataRow& row : set.rows) {
      if (set.traits.is_scalar()) scalars.push_back(std::ssize(rows));
      if (set.traits.is_constraint) constraints.push_back(std::ssize(rows));
      rows.push_back(&row);
      maps.push_back(row.map);
    }
  }
  const auto gather = [&](double DataRow::*member) -> Vector {
    return Vector::NullaryExpr(std::ssize(rows), [&](Index i) { return rows[i]->*member; });
  };
  map = from_rows(maps, column_size);
  offset = gather(&DataRow::offset);
  argument = gather(&DataRow::argument);
  target = gather(&DataRow::target);
  target_variance = gather(&DataRow::variance);
  independent_variance = gather(&DataRow::independent_variance);
  noise_shape = gather(&DataRow::noise_shape);
  level = gather(&DataRow::level);
  logarithm = gather(&DataRow::logarithm);
  weight = gather(&DataRow::weight);
  discrepancy_shape = gather(&DataRow::discrepancy_shape);
  flaws = joined_flaws(sets, size());
  for (const Flaw& flaw : flaws) offset += flaw.mean * flaw.shapes.rowwise().sum();
}

bool Residuals::needs(Index entry) const {
  return !Vector(map * Vector::Unit(map.cols(), entry)).isZero(0);
}

Vector Residuals::residual(const Vector& measured) const {
  return (logarithm.array() == 0)
      .select(map * measured + offset - target,
              -residual_slope(measured).array().log() / logarithm.array());
}

Vector Residuals::residual_slope(const Vector& measured) const {
  constexpr double least_ratio = 1e-3;  // keeps the logarithm of an empty row finite
  return (1 + (map * measured + offset - target).array() * logarithm.array())
      .max(least_ratio)
      .inverse();
}

}  // namespace pairinv
