#include "measure/molecule_statistics.h"

#include "model/bonded.h"

namespace pairinv {
namespace {

double squared_span(const MoleculeGraph& graph, std::span<const Vector3> places) {
  return (places[graph.ends[0]] - places[graph.ends[1]]).squaredNorm();
}

double squared_gyration_radius(std::span<const Vector3> places) {
  const auto count = static_cast<double>(places.size());
  Vector3 centre = Vector3::Zero();
  for (const Vector3& place : places) centre += place / count;
  double sum = 0;
  for (const Vector3& place : places) sum += (place - centre).squaredNorm();
  return sum / count;
}

}  // namespace

double link_value(const Topology& topology, const Link& link, std::span<const Vector3> places) {
  const Coordinate coordinate = topology.coordinate_of(link);
  LinkVectors vectors;
  for (int i = 0; i + 1 < sites_of(coordinate); ++i)
    vectors.at(i) = places[link.sites.at(i + 1)] - places[link.sites.at(i)];
  return coordinate_value(coordinate, vectors);
}

void measure_molecules(const SiteLayout& layout, const MeasurementPlan& plan,
                       const Unwrapper& unwrap, Vector& column) {
  const Topology& topology = plan.channels.topology;
  const std::vector<int> counts = topology.counts(static_cast<int>(layout.sites.size()));
  std::vector<Vector> histograms;
  histograms.reserve(plan.axes.size());
  for (const Axis& axis : plan.axes) histograms.emplace_back(Vector::Zero(axis.bins));
  std::vector<double> links(plan.axes.size());
  std::vector<Vector3> places;
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    unwrap(molecule, places);
    const int row = plan.size_row(molecule.kind);
    column[row] += squared_span(layout.graph_of(molecule), places) / counts[molecule.kind];
    column[row + 1] += squared_gyration_radius(places) / counts[molecule.kind];
    if (plan.axes.empty()) continue;
    for (const Link& link : topology.molecules[molecule.kind].links) {
      const Axis& axis = plan.axes[link.channel];
      double bin = std::floor((link_value(topology, link, places) - axis.first) / axis.width);
      if (topology.coordinate_of(link) == Coordinate::dihedral)
        bin -= axis.bins * std::floor(bin / axis.bins);
      if (bin >= 0 && bin < axis.bins) ++histograms[link.channel][static_cast<Index>(bin)];
      ++links[link.channel];
    }
  }
  for (std::size_t b = 0; b < histograms.size(); ++b)
    column.segment(plan.bonded_row(b), plan.axes[b].bins) =
        histograms[b] * plan.axes[b].bins / std::max(links[b], 1.0);
}

double squared_end_to_end(const SiteLayout& layout, std::span<const Point> positions, double side) {
  double sum = 0;
  std::vector<Vector3> places;
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    layout.unwrap(molecule, positions, side, places);
    sum += squared_span(layout.graph_of(molecule), places);
  }
  return sum / static_cast<double>(layout.molecules.size());
}

}  // namespace pairinv
