// The tables of a result. Each function gives one for each channel, named as in "g2-A-B".

#pragma once

#include "core/units.h"
#include "io/results/result_table.h"
#include "study/problem.h"

namespace pairinv {

/// g2.dat and sk.dat.
std::vector<ResultTable> statistics_tables(const std::string& length_unit, const StatePoint& state,
                                           const Channels& channels, const Targets& measured);
/// The same from columns by row of the plan. `target` may be empty.
std::vector<ResultTable> statistics_tables(const Units& units, const StatePoint& state,
                                           const MeasurementPlan& plan, const Vector& mean,
                                           const Vector& error, const Vector& target);

/// Puts a table of g₂ from those on the target's own rows.
void join_split_rows(const Comparison& comparison, ResultTable& g2);

/// potential.dat, on rows that suit `state`. `error` gives the standard error of a channel.
/// Harmonics that are zero have none.
std::vector<ResultTable> potential_tables(const Units& units, const Settings& settings,
                                          const StatePoint& state, const Potentials& potentials,
                                          const std::function<RadialFunction(int)>& error);

/// band.dat: v and its standard error at all radii that were fitted, beyond the cutoff too.
std::vector<ResultTable> band_tables(const Units& units, const Study& study, const Vector& band,
                                     const Potentials& potentials);

/// The HNC potential, the first potential, and the direct correlation function.
std::vector<ResultTable> theory_tables(const Units& units, const Study& study,
                                       const Experiment& experiment, const Potentials& first);

}  // namespace pairinv
