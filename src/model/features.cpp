#include "model/features.h"

#include <algorithm>
#include <cmath>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// Over the range of a potential: finer than a rounded step.
constexpr int feature_points = 2000;

}  // namespace

Features features_of(const Potential& potential, int dimension, double thermal_energy) {
  const RadialFunction energy = potential_function(potential);
  const double core = potential.core_diameter();
  const double step = (potential.cutoff - core) / feature_points;
  Features features{0, potential.cutoff, ball_volume(dimension, core) / 2};
  for (int i = 0; i < feature_points; ++i) {
    const double r = core + (i + 0.5) * step;
    const double value = energy(r);
    features.second_virial -=
        std::expm1(-value / thermal_energy) * sphere_area(dimension, r) * step / 2;
    if (r < potential.wall || -value <= features.well_depth) continue;
    features.well_depth = -value;
    features.well_position = r;
  }
  if (potential.find(Form::long_range) != nullptr) features.second_virial = unset;
  return features;
}

Potential changed_potential(const Potential& potential, const std::vector<double>& radii,
                            const std::vector<double>& changes, double core, double amplitude) {
  const RadialFunction own = short_range_function(potential);
  const RadialFunction change = smooth_interpolant(radii, changes);
  Potential changed = potential;
  changed.cutoff = std::max(potential.cutoff, radii.back());
  if (potential.core_diameter() == 0 && own(radii.front()) > own(radii[1]) &&
      radii[1] < 2 * radii[0])
    changed.wall = radii.front();
  std::erase_if(changed.terms, is_short_ranged);
  if (Term* term = changed.find(Form::hard_core)) (*term)["sigma"].value += core;
  if (Term* term = changed.find(Form::long_range))
    (*term)["epsilon"].value += amplitude / charge_product(*term);
  std::vector<double> r(feature_points + 1);
  std::vector<double> v(r.size());
  for (std::size_t i = 0; i < r.size(); ++i) {
    r[i] = std::lerp(radii.front(), changed.cutoff, static_cast<double>(i) / feature_points);
    v[i] = own(r[i]) + change(r[i]);
  }
  changed.shift = false;
  changed.terms.push_back(make_table(std::move(r), std::move(v)));
  return changed;
}

}  // namespace pairinv
