#include "sampling/moves/bodies.h"

#include <Eigen/Geometry>

namespace pairinv {

std::vector<Vector3> rigid_arms(const SiteLayout& layout, const Topology& topology,
                                std::span<const Point> positions, double side) {
  std::vector<Vector3> arms(positions.size(), Vector3::Zero());
  std::vector<Vector3> places;
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    if (!topology.molecules[molecule.kind].is_rigid()) continue;
    layout.unwrap(molecule, positions, side, places);
    Vector3 centre = Vector3::Zero();
    for (const Vector3& place : places) centre += place / static_cast<double>(places.size());
    for (std::size_t s = 0; s < places.size(); ++s)
      arms[layout.sites_of(molecule)[s]] = places[s] - centre;
  }
  return arms;
}

Bodies::Bodies(const SimulationTask& task, const SiteLayout& layout, const FeltLinks& felt,
               const Kernels& kernels)
    : layout_(layout),
      topology_(task.plan.channels.topology),
      dimension_(task.state.dimension),
      side_(task.state.box_length()),
      free_(layout, felt, task.state, kernels) {
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    const MoleculeKind& kind = topology_.molecules[molecule.kind];
    const std::span<const int> sites = layout.sites_of(molecule);
    if (!kind.is_rigid() || kind.size() == 1) continue;
    double squares = 0;  // about the centre
    for (const auto& one : kind.rigid) {
      for (const auto& other : kind.rigid)
        squares += (Vector3(one.data()) - Vector3(other.data())).squaredNorm() / (2 * kind.size());
    }
    rigid_.push_back(
        {sites, std::sqrt(kind.size()), std::sqrt((dimension_ == 3 ? 2.0 / 3 : 1) * squares)});
  }
}

ClusterList::Velocities Bodies::resting() const {
  ClusterList::Velocities still;
  for (int axis = 0; axis < 3; ++axis) {
    const std::size_t moving = axis < dimension_ ? free_.size() + rigid_.size() : 0;
    still.at(axis).resize(moving + (dimension_ == 3 || axis == 2 ? rigid_.size() : 0));
  }
  return still;
}

std::size_t Bodies::spin_place(int axis, std::size_t body) const {
  return velocities_.at(axis).size() - rigid_.size() + body;
}

void Bodies::load(std::span<const Point> positions, const ClusterList::Velocities& given) {
  points.assign(positions.begin(), positions.end());
  velocities_ = given;
  free_.load(positions, given);
  if (!rigid_.empty()) arms_ = rigid_arms(layout_, topology_, positions, side_);
  for (Rigid& body : rigid_)
    body.centre = displaced(points[body.sites[0]], -arms_[body.sites[0]], side_);
}

void Bodies::kick(const Forces& forces, double time) {
  const double impulse = time / side_;
  free_.kick(forces, time);
  for (std::size_t b = 0; b < rigid_.size(); ++b) {
    Vector3 force = Vector3::Zero();
    Vector3 torque = Vector3::Zero();
    for (const int site : rigid_[b].sites) {
      const Vector3 own(forces[site][0], forces[site][1], forces[site][2]);
      force += own;
      torque += arms_[site].cross(own);
    }
    for (int axis = 0; axis < dimension_; ++axis)
      velocities_[axis][free_.size() + b] +=
          static_cast<float>(impulse * force[axis] / rigid_[b].root_mass);
    for (int axis = dimension_ == 3 ? 0 : 2; axis < 3; ++axis)
      velocities_[axis][spin_place(axis, b)] +=
          static_cast<float>(impulse * torque[axis] / rigid_[b].root_inertia);
  }
}

const ClusterList::Velocities& Bodies::velocities() {
  free_.store(velocities_);
  return velocities_;
}

void Bodies::fly(double time, double usual) {
  const auto velocity = [&](std::size_t i) {
    return Vector3(velocities_[0][i], velocities_[1][i], dimension_ == 3 ? velocities_[2][i] : 0);
  };
  free_.fly(time, usual);
  free_.store(points);
  for (std::size_t b = 0; b < rigid_.size(); ++b) {
    Rigid& body = rigid_[b];
    body.centre = displaced(body.centre, time / body.root_mass * velocity(free_.size() + b), side_);
    Vector3 spin = Vector3::Zero();
    for (int axis = dimension_ == 3 ? 0 : 2; axis < 3; ++axis)
      spin[axis] = velocities_[axis][spin_place(axis, b)];
    const Eigen::Matrix3d turn =
        Eigen::AngleAxisd(time * spin.norm() / body.root_inertia, spin.normalized())
            .toRotationMatrix();
    for (const int site : body.sites) {
      arms_[site] = turn * arms_[site];
      points[site] = displaced(body.centre, arms_[site], side_);
    }
  }
}

}  // namespace pairinv
