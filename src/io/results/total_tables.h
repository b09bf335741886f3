// The tables and the keys of total scattering.

#pragma once

#include "io/results/results.h"

namespace pairinv {

/// The weights of the pairs in each total, and the scale that was taken out before the fit.
Summary total_summary(const Experiment& experiment);

/// Each total beside the simulation's, in the user's normalisation. `series` gives the errors, and
/// may be empty.
std::vector<ResultTable> total_tables(const Units& units, const Box& box, const Vector& mean,
                                      const BlockSeries& series);

/// Adds what is known only at the end: to each total the part of its residual that the fit puts
/// down to flaws, and to each partial its band.
void add_total_bands(std::vector<ResultTable>& tables, const Box& box,
                     const ExperimentAssessment& found);

}  // namespace pairinv
