#include "posterior/potential_grid.h"

namespace pairinv {
PotentialGrid::PotentialGrid(std::vector<ChannelGrid> grids, std::vector<int> fitted)
    : grids_(std::move(grids)), fitted_(std::move(fitted)), offsets_(grids_.size()) {
  for (const int c : fitted_) {
    offsets_[c] = visibility_.size();
    visibility_ = stack(visibility_, grids_[c].visibility());
  }
}

double PotentialGrid::largest_cutoff() const {
  return std::ranges::max_element(grids_, {}, &ChannelGrid::largest_cutoff)->largest_cutoff();
}

Vector PotentialGrid::of(const Potentials& potentials) const {
  Vector values(size());
  for (const int c : fitted_) values(range(c)) = grids_[c].of(potentials[c]);
  return values;
}

Matrix PotentialGrid::join(const std::function<Matrix(int)>& part) const {
  Matrix columns(size(), 0);
  for (const int c : fitted_) {
    const Matrix own = part(c);
    columns.conservativeResizeLike(Matrix::Zero(size(), columns.cols() + own.cols()));
    columns.rightCols(own.cols())(range(c), every) = own;
  }
  return columns;
}

Matrix PotentialGrid::at_radii(const Matrix& changes) const {
  Matrix values(0, changes.cols());
  for (const int c : fitted_) {
    const ChannelGrid& grid = grids_[c];
    values =
        stack(values, changes.middleRows(offsets_[c], grid.nodes()) +
                          grid.tail_shape() * changes.row(offsets_[c] + grid.amplitude_index()));
  }
  return values;
}

Vector PotentialGrid::radii_part(const Vector& values, int channel) const {
  Index first = 0;
  for (const int c : fitted_) {
    if (c == channel) return values.segment(first, grids_[c].nodes());
    first += grids_[c].nodes();
  }
  return Vector::Zero(grids_[channel].nodes());
}

Vector PotentialGrid::visibility_at_radii() const {
  Vector values;
  for (const int c : fitted_)
    values = stack(values, grids_[c].visibility().head(grids_[c].nodes()));
  return values;
}

double PotentialGrid::extent(const Vector& change) const {
  return change.cwiseProduct(visibility_).cwiseAbs().maxCoeff();
}

}  // namespace pairinv
