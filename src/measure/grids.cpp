#include "measure/grids.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace pairinv {
namespace {

constexpr int large_system = 20000;  // particles; beyond it measurements reach less far

void append(Shells& shells, const ModeClass& mode, bool starts_shell) {
  if (starts_shell) {
    shells.wavenumbers.push_back(0);
    shells.counts.push_back(0);
    shells.edges.push_back(0);
  }
  shells.counts.back() += mode.count;
  shells.wavenumbers.back() +=
      (mode.wavenumber - shells.wavenumbers.back()) * mode.count / shells.counts.back();
  shells.edges.back() = mode.index_squared + 1;
}

}  // namespace

std::vector<ModeClass> mode_classes(const StatePoint& state, double largest) {
  const double unit = state.smallest_wavenumber();
  constexpr double rounding = 1e-9;  // a class exactly at `largest` is in
  const double reach = square(largest / unit) * (1 + rounding);
  const auto limit = [&](int axis) {
    return axis < state.dimension ? static_cast<std::int64_t>(std::sqrt(reach)) : 0;
  };
  const auto signs = [](std::int64_t n) { return n == 0 ? 1 : 2; };
  std::map<std::int64_t, double> counts;
  for (std::int64_t x = 0; x <= limit(0); ++x) {
    for (std::int64_t y = 0; y <= limit(1); ++y) {
      for (std::int64_t z = 0; z <= limit(2); ++z) {
        const std::int64_t squared = x * x + y * y + z * z;
        if (static_cast<double>(squared) > reach) break;
        if (squared > 0) counts[squared] += signs(x) * signs(y) * signs(z);
      }
    }
  }
  std::vector<ModeClass> classes;
  classes.reserve(counts.size());
  for (const auto& [squared, count] : counts) {
    classes.push_back({squared, count, unit * std::sqrt(static_cast<double>(squared))});
  }
  return classes;
}

int Shells::largest_index() const {
  return static_cast<int>(std::sqrt(static_cast<double>(edges.back() - 1)));
}

int Shells::containing(std::int64_t index_squared) const {
  if (index_squared >= edges.back()) return -1;
  return static_cast<int>(std::ranges::upper_bound(edges, index_squared) - edges.begin()) - 1;
}

int Shells::find(const std::array<int, 3>& n) const {
  return containing(std::inner_product(n.begin(), n.end(), n.begin(), std::int64_t{0}, std::plus(),
                                       std::multiplies<std::int64_t>()));
}

Shells make_shells(const std::vector<ModeClass>& classes, const std::vector<double>& boundaries) {
  Shells shells;
  std::ptrdiff_t previous = -1;
  for (const ModeClass& mode : classes) {
    const auto interval = std::upper_bound(boundaries.begin(), boundaries.end(), mode.wavenumber) -
                          boundaries.begin();
    append(shells, mode, interval != previous);
    previous = interval;
  }
  return shells;
}

Shells uniform_shells(const StatePoint& state, double width, double largest) {
  std::vector<double> boundaries;
  for (int i = 1; i * width < largest; ++i) boundaries.push_back(i * width);
  return make_shells(mode_classes(state, largest), boundaries);
}

void extend_shells(Shells& shells, const StatePoint& state, double width, double largest) {
  double end = 0;
  for (const ModeClass& mode : mode_classes(state, largest)) {
    if (mode.index_squared < shells.edges.back()) continue;
    const bool starts_shell = mode.wavenumber >= end;
    if (starts_shell) end = mode.wavenumber + width;
    append(shells, mode, starts_shell);
  }
}

std::optional<Shells> shells_with_labels(const StatePoint& state, const std::vector<double>& labels,
                                         double largest) {
  constexpr double tolerance = 2e-5;  // labels are printed with six digits or more
  constexpr double overshoot = 1.2;   // the last shell reaches beyond its mean
  const std::vector<ModeClass> classes = mode_classes(state, overshoot * largest);
  Shells shells;
  auto mode = classes.begin();
  for (const double label : labels) {
    if (label > largest) break;
    for (bool first = true; first || shells.wavenumbers.back() < label * (1 - tolerance);
         first = false) {
      if (mode == classes.end()) return std::nullopt;
      append(shells, *mode++, first);
    }
    if (shells.wavenumbers.back() > label * (1 + tolerance)) return std::nullopt;
  }
  return shells;
}

int box_behind_labels(StatePoint state, const std::vector<double>& labels) {
  constexpr std::size_t telling_labels = 8;  // so many do not match a box by chance
  constexpr int smallest_box = 8;            // particles
  constexpr double widest_span = 40;  // of those labels over the first; its cube counts the modes
  // In one dimension any even grid would pass for a box.
  if (state.dimension == 1 || labels.size() < telling_labels || labels.front() <= 0 ||
      labels[telling_labels - 1] > widest_span * labels.front())
    return 0;
  const double particles = state.density * std::pow(2 * pi / labels.front(), state.dimension);
  if (particles < smallest_box || particles > large_system) return 0;
  state.particles = static_cast<int>(std::lround(particles));
  return shells_with_labels(state, labels, labels[telling_labels - 1]) ? state.particles : 0;
}

double default_largest_distance(const StatePoint& state) {
  constexpr std::array spacings{40.0, 14.0, 8.0};
  constexpr double spacings_if_large = 5;
  const bool large = state.dimension == 3 && state.particles > large_system;
  return std::min(state.box_length() / 2,
                  (large ? spacings_if_large : spacings.at(state.dimension - 1)) * state.spacing());
}

double default_largest_wavenumber(const StatePoint& state) {
  // Over the spacing. The peaks of a liquid's S lie near 7 and 13.
  constexpr double past_first_peak = 8.5;
  constexpr double past_second_peak = 14;
  return (state.particles > large_system ? past_first_peak : past_second_peak) / state.spacing();
}

Axis axis_over(Coordinate coordinate, double from, double to) {
  constexpr double usual_bins = 100;
  constexpr Axis turn{-180, 5, 72};
  if (coordinate == Coordinate::dihedral) return turn;
  const double width = round_length((to - from) / usual_bins);
  const double first = std::floor(from / width + rounding_margin);
  return {first * width, width, static_cast<int>(std::ceil(to / width - rounding_margin) - first)};
}

}  // namespace pairinv
