// The bins in r and the shells in k on which a simulation measures.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/channels.h"

namespace pairinv {

/// The wavevectors 2πn/L of a box that share one length.
struct ModeClass {
  std::int64_t index_squared;  ///< |n|²
  double count;
  double wavenumber;
};

/// Every class with 0 < k <= largest, ascending.
std::vector<ModeClass> mode_classes(const StatePoint& state, double largest);

/// Groups of wavevectors: shell s holds those with edges[s] <= |n|² < edges[s + 1].
struct Shells {
  std::vector<std::int64_t> edges{1};
  std::vector<double> wavenumbers;  ///< mean |k|
  std::vector<double> counts;

  [[nodiscard]] int size() const { return static_cast<int>(counts.size()); }
  [[nodiscard]] int largest_index() const;
  /// The shell of |n|², or of the index vector n; -1 if there is none.
  [[nodiscard]] int containing(std::int64_t index_squared) const;
  [[nodiscard]] int find(const std::array<int, 3>& n) const;

  void fields(auto&& field) {
    field("edges", edges);
    field("wavenumbers", wavenumbers);
    field("counts", counts);
  }
};

/// Starts a new shell at each of the ascending `boundaries`; empty shells are left out.
Shells make_shells(const std::vector<ModeClass>& classes, const std::vector<double>& boundaries);
Shells uniform_shells(const StatePoint& state, double width, double largest);

/// Adds shells of this width, if the last ends before `largest`.
void extend_shells(Shells& shells, const StatePoint& state, double width, double largest);
/// The shells of this box whose mean wavenumbers are `labels`, if there are such shells.
std::optional<Shells> shells_with_labels(const StatePoint& state, const std::vector<double>& labels,
                                         double largest);

/// The number of particles in the box whose shells are `labels`, or 0.
int box_behind_labels(StatePoint state, const std::vector<double>& labels);

/// The bins of a bonded coordinate. Those of a dihedral make one turn.
struct Axis {
  double first = 0;  ///< the lower edge
  double width = 0;
  int bins = 0;

  [[nodiscard]] double centre(int bin) const { return first + (bin + 0.5) * width; }
  [[nodiscard]] Vector centres() const {
    return Vector::LinSpaced(bins, centre(0), centre(bins - 1));
  }

  void fields(auto&& field) {
    field("first", first);
    field("width", width);
    field("bins", bins);
  }
};

/// About a hundred round bins that hold this range.
Axis axis_over(Coordinate coordinate, double from, double to);

/// What a simulation measures. Its results are one column: for each channel of the pairs g₂ by bin
/// and S by shell; for each bonded channel the share of each bin, times the number of bins; then
/// the energy a particle, the pressure, and the part of the pressure due to a step at the cutoff;
/// last, for each kind of molecule, the squares of its end-to-end distance and of its radius of
/// gyration.
struct MeasurementPlan {
  double bin_width = 0;
  int bins = 0;
  Shells shells;
  Channels channels{};
  std::vector<Axis> axes{};  ///< by bonded channel

  [[nodiscard]] double bin_centre(int bin) const { return (bin + 0.5) * bin_width; }
  [[nodiscard]] int bin_row(int bin, int channel = 0) const {
    return channel * (bins + shells.size()) + bin;
  }
  [[nodiscard]] int shell_row(int shell, int channel = 0) const {
    return bin_row(bins + shell, channel);
  }
  /// The first of a bonded channel, counted among those.
  [[nodiscard]] int bonded_row(std::size_t bonded) const {
    int row = bin_row(0, channels.size());
    for (std::size_t b = 0; b < bonded; ++b) row += axes[b].bins;
    return row;
  }
  [[nodiscard]] int energy_row() const { return bonded_row(axes.size()); }
  [[nodiscard]] int pressure_row() const { return energy_row() + 1; }
  [[nodiscard]] int impulse_row() const { return energy_row() + 2; }
  [[nodiscard]] int size_row(std::size_t kind) const {
    return energy_row() + 3 + 2 * static_cast<int>(kind);
  }
  [[nodiscard]] int rows() const { return size_row(channels.topology.molecules.size()); }

  void fields(auto&& field) {
    field("bin_width", bin_width);
    field("bins", bins);
    field("shells", shells);
    field("channels", channels);
    field("axes", axes);
  }
};

inline constexpr long most_bins = 20000;
inline double most_wavevectors(int dimension) { return dimension == 1 ? 3e7 : 2e8; }

/// The usual reach of measurements, which keeps their cost and memory linear in N.
double default_largest_distance(const StatePoint& state);
double default_largest_wavenumber(const StatePoint& state);

/// How many whole bins fit below `distance`, forgiving rounding.
inline int whole_bins(double distance, double width) {
  constexpr double rounding = 1e-6;  // of a bin
  return static_cast<int>(distance / width + rounding);
}

}  // namespace pairinv
