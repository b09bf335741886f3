// One bonded channel as the sampler needs it: straight segments, in kT.

#pragma once

#include "model/bonded.h"
#include "sampling/task.h"

namespace pairinv {

class BondedTable {
 public:
  static constexpr int segments = 4096;

  /// `bonded` counts among the bonded channels. `added` is in kT.
  BondedTable(const SimulationTask& task, int bonded, const RadialFunction& added = {});

  struct Reading {
    double energy;
    double slope;
  };
  /// The first and the last segment go on for ever.
  Reading operator()(double x) const {
    const double place = (x - first_) * scale_;
    const auto i = static_cast<std::size_t>(place > 0 ? std::min(place, segments - 1.0) : 0);
    const double rise = values_[i + 1] - values_[i];
    return {values_[i] + rise * (place - static_cast<double>(i)), rise * scale_};
  }

  /// In a molecule that has only this term: a mean, and the value below which this share lies.
  [[nodiscard]] double mean(const RadialFunction& function) const;
  [[nodiscard]] double quantile(double share) const;

  [[nodiscard]] Interval range() const { return {first_, first_ + segments / scale_}; }
  [[nodiscard]] double centre(Index segment) const {
    return first_ + (static_cast<double>(segment) + 0.5) / scale_;
  }

  Coordinate coordinate;

 private:
  double first_ = 0;
  double scale_ = 0;
  std::vector<double> values_;
  Vector cumulative_;  ///< of Boltzmann's distribution, by segment
};

std::vector<BondedTable> bonded_tables(const SimulationTask& task);

}  // namespace pairinv
