// The rows of a pressure, an energy or an S(0).

#pragma once

#include "data/comparison/comparison.h"
#include "data/comparison/data_set.h"

namespace pairinv {

enum class Observable { pressure, energy, s0 };

/// Its key in the input and in the summary.
const char* observable_name(Observable observable);

/// A pressure, an energy per particle or an S(0) that the potential is to give.
struct ThermodynamicDatum {
  Observable observable = Observable::pressure;
  double value = 0;
  double error = 0;  ///< noise below it is not worth reducing
  /// A constraint is met whatever that costs; otherwise `error` is a standard error that weighs it.
  bool is_constraint = true;
};

bool can_measure(const Comparison& comparison, Observable observable);

DataSet thermodynamic_set(const Comparison& comparison, const ThermodynamicDatum& datum);

/// What a simulation gave for a datum.
struct Reading {
  double value = 0;
  double error = 0;
  double deviation = 0;  ///< from the datum, in the errors of both
};
/// `mean` and `error` are measured columns.
Reading read_datum(const Comparison& comparison, const ThermodynamicDatum& datum,
                   const Vector& mean, const Vector& error);

}  // namespace pairinv
