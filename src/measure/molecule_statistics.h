// What lies within molecules: their bonded coordinates and their sizes.

#pragma once

#include "measure/grids.h"
#include "model/site_layout.h"

namespace pairinv {

/// The places of a molecule's sites, which are not wrapped.
using Unwrapper = std::function<void(const SiteLayout::Molecule&, std::vector<Vector3>&)>;

/// Fills the bonded rows and the sizes of a column.
void measure_molecules(const SiteLayout& layout, const MeasurementPlan& plan,
                       const Unwrapper& unwrap, Vector& column);

double link_value(const Topology& topology, const Link& link, std::span<const Vector3> places);

/// The mean over the molecules, in a box of this side.
double squared_end_to_end(const SiteLayout& layout, std::span<const Point> positions, double side);

}  // namespace pairinv
