// The parts into which g₂, S and v fall: a channel is a pair of species and an angular harmonic.
//
//     f_ab(r) = Σ_h f_{ab,h}(|s|) Θ_h(s/|s|),      r = shape · s.
//
// One isotropic species is the list of length one. Pairs run A-A, A-B, ..., B-B, ..., and the
// harmonics of a pair follow one another, the constant first. The bonded channels of molecules come
// after those of the pairs.

#pragma once

#include <array>
#include "core/geometry.h"
#include "core/harmonics.h"
#include "model/topology.h"

namespace pairinv {

struct Channels {
  std::vector<std::string> species{""};
  std::vector<double> fractions{1};
  std::vector<Harmonic> harmonics = std::vector<Harmonic>(1);  ///< orthogonal
  /// Turns the ball into an ellipsoidal core of the same volume; empty for a round one. Theory and
  /// sampler work with s throughout, so only readers and writers meet it.
  Matrix shape = Matrix(0, 0);
  Topology topology{};

  [[nodiscard]] int species_count() const { return static_cast<int>(species.size()); }
  [[nodiscard]] int pairs() const { return species_count() * (species_count() + 1) / 2; }
  [[nodiscard]] int harmonic_count() const { return static_cast<int>(harmonics.size()); }
  /// Of the pairs; and with the bonded channels.
  [[nodiscard]] int size() const { return pairs() * harmonic_count(); }
  [[nodiscard]] int all() const { return size() + static_cast<int>(topology.bonded.size()); }
  [[nodiscard]] bool is_bonded(int channel) const { return channel >= size(); }
  [[nodiscard]] Coordinate coordinate(int channel) const {
    return topology.bonded[channel - size()].coordinate;
  }
  [[nodiscard]] bool has_molecules() const { return !topology.empty(); }
  [[nodiscard]] int species_named(const std::string& name) const;
  [[nodiscard]] bool is_mixture() const { return species.size() > 1; }
  [[nodiscard]] bool is_anisotropic() const { return harmonics.size() > 1 || shape.size() > 0; }

  [[nodiscard]] int channel(int pair, int harmonic = 0) const {
    return pair * harmonic_count() + harmonic;
  }
  [[nodiscard]] int pair_of(int channel) const { return channel / harmonic_count(); }
  [[nodiscard]] const Harmonic& harmonic_of(int channel) const {
    return harmonics[channel % harmonic_count()];
  }
  [[nodiscard]] bool is_radial(int channel) const {
    return !is_bonded(channel) && channel % harmonic_count() == 0;
  }
  /// The radial channel of the same pair.
  [[nodiscard]] int radial_of(int other) const { return channel(pair_of(other)); }
  [[nodiscard]] int pair_index(int a, int b) const;
  [[nodiscard]] std::array<int, 2> species_of(int pair) const;

  /// The share of all pairs of particles that are of this kind.
  [[nodiscard]] double pair_weight(int pair) const;
  /// The mean of f g over pairs and directions is Σ weight f_c g_c.
  [[nodiscard]] double weight(int dimension, int channel) const {
    return pair_weight(pair_of(channel)) * harmonic_of(channel).mean_square(dimension);
  }
  /// The symmetric matrix over species that has the entry √(x_a x_b) for this pair. Ashcroft and
  /// Langreth's S is 1 + Σ (S_pair - 1) × this, with the Faber-Ziman partials that are used here.
  [[nodiscard]] Matrix pair_matrix(int pair) const;

  /// At fixed N, the pair's g₂ levels off at 1 - this / N. For one species it is S(0).
  [[nodiscard]] double deficit(int pair, double partial_at_zero) const;
  /// Those of the particles that form this pair with themselves; 0 for an unlike pair.
  [[nodiscard]] int alike_particles(int pair, int particles) const;
  /// The index of each channel in `whole`, which has the same harmonics and perhaps more species.
  [[nodiscard]] std::vector<int> within(const Channels& whole) const;

  /// "A-B", "cos2", "A-B-cos2" or "bond-b"; empty for the angular mean of one species.
  [[nodiscard]] std::string pair_name(int pair) const;
  [[nodiscard]] std::string name(int channel) const;

  /// A configuration lists its particles by species: these are the first of each, and then N.
  [[nodiscard]] std::vector<int> species_starts(int particles) const;
  /// The particles of one species, as a system by themselves in the same box.
  [[nodiscard]] StatePoint state_of(int one, const StatePoint& state) const;
  /// `shape` as a 3 × 3 matrix.
  [[nodiscard]] Eigen::Matrix3d stretch() const;

  void fields(auto&& field) {
    field("species", species);
    field("fractions", fractions);
    field("harmonics", harmonics);
    field("shape", shape);
    field("topology", topology);
  }
};

/// Where g₂ levels off in a box; no particles stand for an infinite system.
inline double plateau_level(double deficit, int particles) {
  return particles > 0 ? 1 - deficit / particles : 1;
}

/// "g2-A-B" from "g2" and "A-B".
inline std::string suffixed(const std::string& stem, const std::string& name) {
  return stem.empty() || name.empty() ? stem + name : stem + "-" + name;
}

}  // namespace pairinv
