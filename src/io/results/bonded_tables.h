// The tables and the summary of what lies within molecules.
#pragma once

#include "io/results/results.h"

namespace pairinv {

/// The first column of a channel's table: a distance, or an angle in degrees.
Column argument_column(const Units& units, const Channels& channels, int channel, Vector values);

/// bond-b.dat and so on, from columns by row of the plan. `target` may be empty.
std::vector<ResultTable> distribution_tables(const Units& units, const MeasurementPlan& plan,
                                             const Vector& mean, const Vector& error,
                                             const Vector& target);

/// potential-bond-b.dat and so on. `error` gives the standard error of a channel.
std::vector<ResultTable> bonded_potential_tables(const Units& units, const Channels& channels,
                                                 double thermal_energy,
                                                 const Potentials& potentials,
                                                 const std::function<RadialFunction(int)>& error);

/// The sizes of the molecules, from such columns or as a target gives them.
Summary size_summary(const MeasurementPlan& plan, const Vector& mean, const Vector& error);
Summary size_summary(const Topology& topology, const std::vector<MoleculeSize>& sizes,
                     const std::string& prefix);

}  // namespace pairinv
