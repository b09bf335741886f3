#include "theory/profiles.h"

namespace pairinv {
Profiles::Profiles(std::vector<Profile> profiles, std::vector<int> fitted)
    : profiles_(std::move(profiles)), fitted_(std::move(fitted)), offsets_(profiles_.size()) {
  for (const int c : fitted_) {
    offsets_[c] = visibility_.size();
    visibility_ = stack(visibility_, profiles_[c].visibility());
  }
}

double Profiles::largest_cutoff() const {
  return std::ranges::max_element(profiles_, {}, &Profile::largest_cutoff)->largest_cutoff();
}

Vector Profiles::of(const Potentials& potentials) const {
  Vector values(size());
  for (const int c : fitted_) values(range(c)) = profiles_[c].of(potentials[c]);
  return values;
}

Matrix Profiles::join(const std::function<Matrix(int)>& part) const {
  Matrix columns(size(), 0);
  for (const int c : fitted_) {
    const Matrix own = part(c);
    columns.conservativeResizeLike(Matrix::Zero(size(), columns.cols() + own.cols()));
    columns.rightCols(own.cols())(range(c), Eigen::all) = own;
  }
  return columns;
}

Matrix Profiles::at_radii(const Matrix& changes) const {
  Matrix values(0, changes.cols());
  for (const int c : fitted_) {
    const Profile& profile = profiles_[c];
    values = stack(values,
                   changes.middleRows(offsets_[c], profile.nodes()) +
                       profile.tail_shape() * changes.row(offsets_[c] + profile.amplitude_index()));
  }
  return values;
}

Vector Profiles::radii_part(const Vector& values, int channel) const {
  Index first = 0;
  for (const int c : fitted_) {
    if (c == channel) return values.segment(first, profiles_[c].nodes());
    first += profiles_[c].nodes();
  }
  return Vector::Zero(profiles_[channel].nodes());
}

Vector Profiles::visibility_at_radii() const {
  Vector values;
  for (const int c : fitted_)
    values = stack(values, profiles_[c].visibility().head(profiles_[c].nodes()));
  return values;
}

}  // namespace pairinv
