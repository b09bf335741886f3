#include "io/trajectories/xyz_writer.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <system_error>
#include <utility>

#include "data/comparison/scattering_lengths.h"

namespace pairinv {
namespace {

/// Axes beyond the dimension are one spacing long.
Eigen::Matrix3d cell_of(const StatePoint& state, const Channels& channels) {
  Eigen::Vector3d sides = Eigen::Vector3d::Constant(state.spacing());
  sides.head(state.dimension).setConstant(state.box_length());
  return channels.stretch() * sides.asDiagonal();
}

Eigen::Vector3d position_in(const Eigen::Matrix3d& cell, const Point& point) {
  return cell * Eigen::Vector3d(point[0], point[1], point[2]) / fixed_point_box;
}

bool is_element(const std::string& name) {
  return name != "D" && std::isalpha(static_cast<unsigned char>(name.front())) != 0 &&
         scattering_length(name, Radiation::xray);
}

}  // namespace

Frame frame_of(std::span<const Point> positions, const StatePoint& state,
               const Channels& channels) {
  Frame frame;
  frame.cell = cell_of(state, channels);
  frame.positions.reserve(positions.size());
  for (const Point& point : positions) frame.positions.push_back(position_in(frame.cell, point));
  return frame;
}

XyzWriter::XyzWriter(fs::path path, const StatePoint& state, const Channels& channels)
    : path_(std::move(path)),
      partial_(path_.string() + ".partial"),
      file_(partial_),
      cell_(cell_of(state, channels)),
      names_(channels.species),
      starts_(channels.species_starts(state.particles)) {
  const bool is_unnamed = names_.front().empty();
  if (is_unnamed) names_ = {"X"};
  if (channels.has_molecules()) layout_.emplace(channels, state.particles);
  // ASE takes nothing but elements as `species`.
  comment_ = fmt::format(R"(Lattice="{:.12g}" Properties={}:S:1:pos:R:3{} pbc="T {} {}")",
                         fmt::join(to_std(cell_.reshaped()), " "),
                         is_unnamed || std::ranges::all_of(names_, is_element) ? "species" : "type",
                         layout_ ? ":molecule:I:1" : "", state.dimension > 1 ? 'T' : 'F',
                         state.dimension > 2 ? 'T' : 'F');
  require_written();
}

XyzWriter::~XyzWriter() {
  std::error_code ignored;
  fs::remove(partial_, ignored);
}

void XyzWriter::add(std::span<const Point> positions) {
  file_ << positions.size() << '\n' << comment_ << '\n';
  if (layout_) add_molecules(*layout_, positions);
  for (std::size_t a = 0; !layout_ && a < names_.size(); ++a) {
    for (const Point& point : positions.subspan(starts_[a], starts_[a + 1] - starts_[a])) {
      const Eigen::Vector3d at = position_in(cell_, point);
      // Ten digits are those of a fixed-point number, so hard cores stay apart.
      file_ << fmt::format("{} {:.10g} {:.10g} {:.10g}\n", names_[a], at.x(), at.y(), at.z());
    }
  }
  require_written();
}

void XyzWriter::add_molecules(const SiteLayout& layout, std::span<const Point> positions) {
  std::vector<Vector3> places;
  for (std::size_t m = 0; m < layout.molecules.size(); ++m) {
    const std::span<const int> own = layout.sites_of(layout.molecules[m]);
    layout.unwrap(layout.molecules[m], positions, 1, places);
    for (std::size_t s = 0; s < own.size(); ++s) {
      const Eigen::Vector3d at = position_in(cell_, positions[own[0]]) + cell_ * places[s];
      file_ << fmt::format("{} {:.10g} {:.10g} {:.10g} {}\n", names_[layout.species[own[s]]],
                           at.x(), at.y(), at.z(), m + 1);
    }
  }
}

void XyzWriter::finish() {
  file_.close();
  require_written();
  fs::rename(partial_, path_);
}

void XyzWriter::require_written() const {
  if (!file_)
    throw std::system_error(errno, std::generic_category(),
                            "cannot write " + printable(path_.string()));
}

}  // namespace pairinv
