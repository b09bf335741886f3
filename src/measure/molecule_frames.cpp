#include "measure/molecule_frames.h"

#include <Eigen/LU>

#include "measure/molecule_statistics.h"
#include "model/bonded.h"

namespace pairinv {
namespace {

/// So many frames choose the bins. The first alone may be a start, with all bonds alike.
constexpr long pilot_frames = 32;
constexpr std::size_t most_molecule_blocks = 256;
constexpr double bins_a_spread = 6;
constexpr double widest_angle_bin = 2;
constexpr double widest_dihedral_bin = 5;
/// The bins of a bond reach so many spreads beyond the lengths in those frames.
constexpr double spare_spreads = 12;
/// Its table keeps so many empty bins at either end.
constexpr long empty_end_bins = 3;
/// A smaller spread is that of a constraint: as a share of a bond's length, and in degrees.
constexpr double least_bond_spread = 2e-3;
constexpr double least_angle_spread = 0.3;
/// Of R² of a Gaussian chain, over its mean. Other molecules vary less.
constexpr double size_variance = 2.0 / 3;

double least_spread(Coordinate coordinate, double mean) {
  return coordinate == Coordinate::bond ? least_bond_spread * mean : least_angle_spread;
}

/// That of a dihedral is taken around the direction of its mean.
double spread_of(Coordinate coordinate, Vector values) {
  if (coordinate == Coordinate::dihedral) {
    const double centre =
        std::atan2((degree * values).array().sin().sum(), (degree * values).array().cos().sum());
    const double turn = domain_of(coordinate).width();
    for (double& value : values) value = std::remainder(value - centre / degree, turn);
  }
  return std::sqrt((values.array() - values.mean()).square().mean());
}

Axis axis_for(Coordinate coordinate, const Vector& values, double spread) {
  if (coordinate != Coordinate::bond) {
    const Interval domain = domain_of(coordinate);
    const double widest = coordinate == Coordinate::angle ? widest_angle_bin : widest_dihedral_bin;
    const auto bins = static_cast<int>(
        std::lround(domain.width() / std::min(round_length(spread / bins_a_spread), widest)));
    return {domain.from, domain.width() / bins, bins};
  }
  const double width = round_length(spread / bins_a_spread);
  const double first =
      std::floor(std::max(values.minCoeff() - spare_spreads * spread, 0.0) / width);
  const double end = std::ceil((values.maxCoeff() + spare_spreads * spread) / width);
  return {first * width, width, static_cast<int>(end - first)};
}

void trim_empty_ends(RadialTable& table) {
  const auto is_filled = [](double value) { return value > 0; };
  const long before = std::ranges::find_if(table.y, is_filled) - table.y.begin();
  const long after = std::find_if(table.y.rbegin(), table.y.rend(), is_filled) - table.y.rbegin();
  for (std::vector<double>* column : {&table.x, &table.y, &table.error}) {
    column->erase(column->end() - std::max(after - empty_end_bins, 0L), column->end());
    column->erase(column->begin(), column->begin() + std::max(before - empty_end_bins, 0L));
  }
}

}  // namespace

NearestImage::NearestImage(const FrameGeometry& geometry)
    : dimension_(geometry.dimension()), cell_(geometry.cell()), inverse_(cell_.inverse()) {}

Vector3 NearestImage::operator()(const Vector3& gap) const {
  Vector3 fraction = inverse_ * gap;
  fraction -= fraction.array().round().matrix();
  fraction.tail(3 - dimension_).setZero();
  return cell_ * fraction;
}

MoleculeFrames::MoleculeFrames(int dimension, const Frame& first, const Channels& channels,
                               FrameGrids grids)
    : dimension_(dimension), layout_(channels, static_cast<int>(first.positions.size())) {
  const FrameGeometry geometry(first, dimension);
  grids =
      completed_grids(grids, geometry.state(first.positions.size()), geometry.least_width() / 2);
  plan_.bin_width = grids.bin_width;
  plan_.bins = whole_bins(grids.largest_distance, grids.bin_width);
  plan_.channels = channels;
}

void MoleculeFrames::add(const Frame& frame) {
  ++frames_;
  volume_sum_ += FrameGeometry(frame, dimension_).volume();
  if (blocks_) {
    measure(frame);
    return;
  }
  held_.push_back(frame);
  if (frames_ == pilot_frames) begin();
}

void MoleculeFrames::unwrap(const Frame& frame, const NearestImage& nearest,
                            const SiteLayout::Molecule& molecule,
                            std::vector<Vector3>& places) const {
  const std::span<const int> own = layout_.sites_of(molecule);
  places.assign(own.size(), Vector3::Zero());
  for (const auto& [parent, child] : layout_.graph_of(molecule).tree)
    places[child] =
        places[parent] + nearest(frame.positions[own[child]] - frame.positions[own[parent]]);
}

void MoleculeFrames::begin() {
  const Topology& topology = plan_.channels.topology;
  std::vector<std::vector<double>> seen(topology.bonded.size());
  std::vector<Vector3> places;
  for (const Frame& frame : held_) {
    const NearestImage nearest(FrameGeometry(frame, dimension_));
    for (const SiteLayout::Molecule& molecule : layout_.molecules) {
      unwrap(frame, nearest, molecule, places);
      for (const Link& link : topology.molecules[molecule.kind].links)
        seen[link.channel].push_back(link_value(topology, link, places));
    }
  }
  for (int b = 0; b < std::ssize(seen); ++b) {
    const Coordinate coordinate = topology.bonded[b].coordinate;
    // A channel may belong to the molecules of another state only.
    const Vector values = seen[b].empty() ? Vector(Vector::Ones(1)) : Vector(to_vector(seen[b]));
    const double spread = spread_of(coordinate, values);
    const double least = least_spread(coordinate, std::max(values.mean(), plan_.bin_width));
    if (spread < least && !seen[b].empty()) constrained_.push_back(b);
    plan_.axes.push_back(axis_for(coordinate, values, std::max(spread, least)));
  }
  blocks_.emplace(plan_.rows(), most_molecule_blocks);
  for (const Frame& frame : std::exchange(held_, {})) measure(frame);
}

void MoleculeFrames::measure(const Frame& frame) {
  const FrameGeometry geometry(frame, dimension_);
  const NearestImage nearest(geometry);
  const Channels& channels = plan_.channels;
  Vector sums = Vector::Zero(plan_.rows());
  Vector weights = Vector::Ones(plan_.rows());
  measure_molecules(
      layout_, plan_,
      [&](const SiteLayout::Molecule& molecule, std::vector<Vector3>& places) {
        unwrap(frame, nearest, molecule, places);
      },
      sums);

  const double width = plan_.bin_width;
  const int bins = std::min(whole_bins(geometry.least_width() / 2, width), plan_.bins);
  const std::vector<int> starts = channels.species_starts(static_cast<int>(layout_.sites.size()));
  const int species = channels.species_count();
  std::vector<int> first_rows(species * species);
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [a, b] = channels.species_of(pair);
    first_rows[a * species + b] = first_rows[b * species + a] = plan_.bin_row(0, pair);
    const double pairs =
        (a == b ? 0.5 : 1.0) * (starts[a + 1] - starts[a]) * (starts[b + 1] - starts[b]);
    for (int bin = 0; bin < plan_.bins; ++bin) {
      const double shell =
          ball_volume(dimension_, (bin + 1) * width) - ball_volume(dimension_, bin * width);
      weights[plan_.bin_row(bin, pair)] = bin < bins ? pairs * shell / geometry.volume() : 0;
    }
  }
  const std::vector<Point> points = geometry.points_of(frame);
  const NeighbourGrid grid(geometry, points, std::max(bins, 1) * width);
  for (int i = 0; bins > 0 && i < std::ssize(points); ++i) {
    grid.around(points[i], i, [&](std::size_t j, const Vector3& gap) {
      if (layout_.excludes(i, static_cast<int>(j))) return;
      ++sums[first_rows[layout_.species[i] * species + layout_.species[j]] +
             std::min(static_cast<int>(gap.norm() / width), bins - 1)];
    });
  }
  blocks_->add(sums, weights);
}

RadialTable MoleculeFrames::table(Index first, const Axis& axis, double counts) const {
  RadialTable made;
  made.averaged = true;
  for (int bin = 0; bin < axis.bins; ++bin) {
    const double weight = blocks_->weight(first + bin);
    if (weight == 0) continue;
    made.x.push_back(axis.centre(bin));
    made.y.push_back(blocks_->mean(first + bin));
    made.error.push_back(std::sqrt(frames_ >= fewest_frames_for_a_spread
                                       ? blocks_->variance(first + bin)
                                       : made.y.back() / (counts * weight)));
  }
  return made;
}

MoleculeTables MoleculeFrames::tables() const {
  if (blocks_) return finished_tables();
  MoleculeFrames copy = *this;
  copy.begin();
  return copy.finished_tables();
}

MoleculeTables MoleculeFrames::finished_tables() const {
  const Topology& topology = plan_.channels.topology;
  MoleculeTables made;
  made.constrained = constrained_;
  for (int pair = 0; pair < plan_.channels.pairs(); ++pair)
    made.g2.push_back(table(plan_.bin_row(0, pair), {0, plan_.bin_width, plan_.bins}, 1));
  for (int b = 0; b < std::ssize(plan_.axes); ++b) {
    const Axis& axis = plan_.axes[b];
    const auto links = static_cast<double>(std::ranges::count(layout_.links, b, &Link::channel));
    RadialTable& density = made.bonded.emplace_back();
    if (links == 0) continue;
    density = table(plan_.bonded_row(b), axis, links / axis.bins);
    for (std::vector<double>* column : {&density.y, &density.error})
      *column = to_std(to_vector(*column) / (axis.bins * axis.width));
    if (topology.bonded[b].coordinate == Coordinate::bond) trim_empty_ends(density);
  }
  const std::vector<int> counts = topology.counts(static_cast<int>(layout_.sites.size()));
  for (int row = plan_.size_row(0); row < plan_.rows(); ++row) {
    const double seen = counts[(row - plan_.size_row(0)) / 2] * static_cast<double>(frames_);
    made.sizes.push_back(blocks_->mean(row));
    made.size_errors.push_back(frames_ >= fewest_frames_for_a_spread
                                   ? std::sqrt(blocks_->variance(row))
                                   : made.sizes.back() * std::sqrt(size_variance / seen));
  }
  return made;
}

StatePoint MoleculeFrames::state() const {
  const auto sites = static_cast<int>(layout_.sites.size());
  return {dimension_, sites * static_cast<double>(frames_) / volume_sum_, 1, sites};
}

}  // namespace pairinv
