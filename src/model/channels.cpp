#include "model/channels.h"

namespace pairinv {

int Channels::species_named(const std::string& name) const {
  return static_cast<int>(std::ranges::find(species, name) - species.begin());
}

int Channels::pair_index(int a, int b) const {
  const int first = std::min(a, b);
  return first * species_count() - first * (first + 1) / 2 + std::max(a, b);
}

std::array<int, 2> Channels::species_of(int pair) const {
  int first = 0;
  while (pair >= species_count() - first) pair -= species_count() - first++;
  return {first, first + pair};
}

double Channels::pair_weight(int pair) const {
  const auto [a, b] = species_of(pair);
  return fractions[a] * fractions[b] * (a == b ? 1 : 2);
}

Matrix Channels::pair_matrix(int pair) const {
  const auto [a, b] = species_of(pair);
  Matrix matrix = Matrix::Zero(species_count(), species_count());
  matrix(a, b) = matrix(b, a) = std::sqrt(fractions[a] * fractions[b]);
  return matrix;
}

double Channels::deficit(int pair, double partial_at_zero) const {
  const auto [a, b] = species_of(pair);
  return partial_at_zero + ((a == b ? 1 / fractions[a] : 0) - 1);
}

int Channels::alike_particles(int pair, int particles) const {
  const auto [a, b] = species_of(pair);
  const auto alike = static_cast<int>(std::lround(particles * fractions[a]));
  return a == b && alike > 1 ? alike : 0;
}

std::vector<int> Channels::within(const Channels& whole) const {
  const auto there = [&](int a) { return whole.species_named(species[a]); };
  std::vector<int> indices(size());
  for (int c = 0; c < size(); ++c) {
    const auto [a, b] = species_of(pair_of(c));
    indices[c] = whole.channel(whole.pair_index(there(a), there(b)), c % harmonic_count());
  }
  const std::vector<BondedChannel>& bonded = whole.topology.bonded;
  for (const BondedChannel& one : topology.bonded)
    indices.push_back(whole.size() +
                      static_cast<int>(std::ranges::find(bonded, one) - bonded.begin()));
  return indices;
}

std::string Channels::pair_name(int pair) const {
  const auto [a, b] = species_of(pair);
  return suffixed(species[a], species[b]);
}

std::string Channels::name(int channel) const {
  if (is_bonded(channel)) return topology.bonded[channel - size()].name();
  return suffixed(pair_name(pair_of(channel)), harmonic_of(channel).name);
}

std::vector<int> Channels::species_starts(int particles) const {
  std::vector<int> starts{0};
  if (has_molecules()) {
    const std::vector<int> counts = topology.counts(particles);
    for (const std::string& name : species) {
      int end = starts.back();
      for (std::size_t k = 0; k < counts.size(); ++k)
        end += counts[k] * static_cast<int>(std::ranges::count(topology.molecules[k].sites, name));
      starts.push_back(end);
    }
    return starts;
  }
  double share = 0;
  for (const double fraction : fractions)
    starts.push_back(static_cast<int>(std::lround((share += fraction) * particles)));
  starts.back() = particles;
  return starts;
}

StatePoint Channels::state_of(int one, const StatePoint& state) const {
  const std::vector<int> starts = species_starts(state.particles);
  StatePoint part = state;
  part.particles = starts[one + 1] - starts[one];
  part.density *= static_cast<double>(part.particles) / state.particles;
  return part;
}

Eigen::Matrix3d Channels::stretch() const {
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  matrix.topLeftCorner(shape.rows(), shape.cols()) = shape;
  return matrix;
}

}  // namespace pairinv
