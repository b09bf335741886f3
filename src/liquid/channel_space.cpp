#include "liquid/channel_space.h"

namespace pairinv {
ChannelSpace::ChannelSpace(Channels channels, const StatePoint& state,
                           const std::vector<double>& edges, double largest_wavenumber,
                           double oversampling)
    : channels_(std::move(channels)),
      dimension_(state.dimension),
      directions_(direction_rule(state.dimension, 3 * channels_.harmonics.back().order)),
      harmonics_(harmonic_values(state.dimension, channels_.harmonics, directions_.units)),
      unit_harmonics_(harmonics_),
      scales_(channels_.size()),
      radial_(channels_.size()),
      identity_(channels_.size()) {
  for (int h = 0; h < channels_.harmonic_count(); ++h) {
    const Harmonic& harmonic = channels_.harmonics[h];
    unit_harmonics_.col(h) /= std::sqrt(harmonic.mean_square(state.dimension));
    if (transforms_.contains(harmonic.order)) continue;
    transforms_[harmonic.order] = std::make_shared<RadialTransform>(
        state.dimension, edges, largest_wavenumber, oversampling, harmonic.order);
  }
  for (int pair = 0; pair < channels_.pairs(); ++pair) {
    pairs_.emplace_back(channels_.pair_matrix(pair).normalized());
    species_.push_back(channels_.species_of(pair));
  }
  for (int c = 0; c < channels_.size(); ++c) {
    scales_[c] = std::sqrt(channels_.weight(state.dimension, c));
    radial_[c] = channels_.is_radial(c) ? 1 : 0;
    identity_[c] = channels_.is_radial(c) ? pairs_[channels_.pair_of(c)].trace() : 0;
  }
}

Matrix ChannelSpace::forward(const Matrix& cells) const {
  Matrix waves(transform().wavenumbers().size(), cells.cols());
  for (int c = 0; c < cells.cols(); ++c)
    waves.col(c) = transform(c).matrix().leftCols(cells.rows()) * cells.col(c);
  return waves;
}

Matrix ChannelSpace::forward(const std::vector<double>& edges, const Matrix& cells) const {
  const Vector& k = transform().wavenumbers();
  Matrix waves(k.size(), cells.cols());
  for (int c = 0; c < cells.cols(); ++c)
    waves.col(c) =
        shell_transforms(dimension_, edges, k, channels_.harmonic_of(c).order) * cells.col(c);
  return waves;
}

Matrix ChannelSpace::inverse(const Matrix& waves) const {
  Matrix cells(transform().centres().size(), waves.cols());
  for (int c = 0; c < waves.cols(); ++c) cells.col(c) = transform(c).inverse(waves.col(c));
  return cells;
}

Matrix ChannelSpace::matrix_at(const Matrix& waves, Index row, Index direction) const {
  Matrix matrix(channels_.species_count(), channels_.species_count());
  for (int pair = 0; pair < channels_.pairs(); ++pair) {
    const auto [a, b] = species_[pair];
    double value = 0;
    for (int h = 0; h < channels_.harmonic_count(); ++h)
      value += waves(row, channels_.channel(pair, h)) * unit_harmonics_(direction, h);
    matrix(a, b) = matrix(b, a) = value * pairs_[pair](a, b);
  }
  return matrix;
}

void ChannelSpace::add_matrix(const Matrix& value, Index row, Index direction,
                              Matrix& waves) const {
  for (int pair = 0; pair < channels_.pairs(); ++pair) {
    const auto [a, b] = species_[pair];
    const double part = directions_.weights[direction] * pairs_[pair](a, b) *
                        (a == b ? value(a, b) : value(a, b) + value(b, a));
    for (int h = 0; h < channels_.harmonic_count(); ++h)
      waves(row, channels_.channel(pair, h)) += part * unit_harmonics_(direction, h);
  }
}

Matrix ChannelSpace::apply(const Matrix& waves, const RadialFunction& function) const {
  Matrix result = Matrix::Zero(waves.rows(), waves.cols());
  for (Index j = 0; j < waves.rows(); ++j) {
    for (Index u = 0; u < harmonics_.rows(); ++u)
      add_matrix(matrix_function(matrix_at(waves, j, u), function), j, u, result);
  }
  return result;
}

std::vector<Matrix> ChannelSpace::matrices(const Matrix& waves,
                                           const RadialFunction& function) const {
  std::vector<Matrix> all;
  for (Index j = 0; j < waves.rows(); ++j) {
    for (Index u = 0; u < harmonics_.rows(); ++u)
      all.push_back(matrix_function(matrix_at(waves, j, u), function));
  }
  return all;
}

Matrix ChannelSpace::between(const std::vector<Matrix>& sides, const Matrix& waves) const {
  Matrix result = Matrix::Zero(waves.rows(), waves.cols());
  auto side = sides.begin();
  for (Index j = 0; j < waves.rows(); ++j) {
    for (Index u = 0; u < harmonics_.rows(); ++u, ++side)
      add_matrix(product(product(*side, matrix_at(waves, j, u)), *side), j, u, result);
  }
  return result;
}

Matrix ChannelSpace::convolution(const Matrix& waves, const RadialFunction& function,
                                 Index cells) const {
  const int count = channels_.size();
  const Index harmonics = harmonics_.cols();
  Matrix kernels(waves.rows(), count * count);
  for (Index j = 0; j < waves.rows(); ++j) {
    Matrix kernel = -Matrix::Identity(count, count);
    for (Index u = 0; u < harmonics_.rows(); ++u) {
      const Matrix a = matrix_function(matrix_at(waves, j, u), function);
      const Matrix angular =
          directions_.weights[u] * unit_harmonics_.row(u).transpose() * unit_harmonics_.row(u);
      for (int p = 0; p < channels_.pairs(); ++p) {
        const Matrix image = product(product(a, pairs_[p]), a);
        for (int q = 0; q <= p; ++q) {
          const auto [s, t] = species_[q];
          kernel.block(p * harmonics, q * harmonics, harmonics, harmonics) +=
              (s == t ? image(s, t) : image(s, t) + image(t, s)) * pairs_[q](s, t) * angular;
        }
      }
    }
    kernels.row(j) = transform().measure()[j] * kernel.reshaped();
  }

  Matrix result(cells * count, cells * count);
  for (int c = 0; c < count; ++c) {
    for (int other = 0; other <= c; ++other) {
      const Matrix block = product(
          Matrix(transform(c).matrix().leftCols(cells).transpose()),
          kernels.col(other * count + c).asDiagonal() * transform(other).matrix().leftCols(cells));
      result.block(other * cells, c * cells, cells, cells) = block.transpose();
      result.block(c * cells, other * cells, cells, cells) = block;
    }
  }
  return result;
}

SparseMatrix ChannelSpace::root_of_product(const Matrix& g2) const {
  const Index cells = g2.rows();
  const Index harmonics = harmonics_.cols();
  std::vector<Eigen::SparseVector<double>> rows(g2.size(), Eigen::SparseVector<double>(g2.size()));
  for (int pair = 0; pair < channels_.pairs(); ++pair) {
    const Index first = channels_.channel(pair);
    for (Index i = 0; i < cells; ++i) {
      const Vector values =
          (harmonics_ * g2.row(i).segment(first, harmonics).transpose()).cwiseMax(0);
      const Matrix root = matrix_function(
          weighted_gram(unit_harmonics_, values.cwiseProduct(directions_.weights)),
          [&](double value) { return std::sqrt(std::max(value, 0.0) / transform().volumes()[i]); });
      for (Index h = 0; h < root.size(); ++h)
        rows[(first + h / harmonics) * cells + i].insert((first + h % harmonics) * cells + i) =
            root(h);
    }
  }
  return from_rows(rows, g2.size());
}

Matrix ChannelSpace::to_coordinates(const Matrix& g2) const {
  return (g2.rowwise() - radial_.transpose()) * scales_.asDiagonal();
}

Matrix ChannelSpace::to_partials(const Matrix& structure) const {
  return ((structure.rowwise() - identity_) * scales_.cwiseInverse().asDiagonal()).rowwise() +
         radial_.transpose();
}

}  // namespace pairinv
