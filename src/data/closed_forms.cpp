#include "data/closed_forms.h"

#include <algorithm>
#include <boost/math/special_functions/sinc.hpp>

#include "core/error.h"
#include "core/interpolation.h"
#include "core/radial_transform.h"

namespace pairinv {
namespace {

// The tables, at unit density. They resolve every form, and reach far past what a box compares.
constexpr double model_bin_width = 0.025;
constexpr double model_range = 20;
constexpr double model_wavenumber_step = 0.025;
constexpr int model_wavenumbers = 1000;

/// At unit density.
struct ClosedForm {
  RadialFunction g2;
  RadialFunction structure_factor;
};

/// The mean over directions of the product of `factor` along each axis. The rule runs over one
/// octant in panels, because the factors have kinks.
double angular_mean(int dimension, double radius, const RadialFunction& factor) {
  if (dimension == 1) return factor(radius);
  const auto integrate = [](const auto& function, double end) {
    constexpr int panels = 6;              // a kink then spoils only a sixth of the range
    constexpr unsigned gauss_points = 10;  // in a panel
    double sum = 0;
    for (int i = 0; i < panels; ++i) {
      sum += gauss_integral<gauss_points>(function, end * i / panels, end * (i + 1) / panels);
    }
    return sum / end;
  };
  const auto circle = [&](double size) {
    return integrate(
        [&](double angle) {
          return factor(size * std::cos(angle)) * factor(size * std::sin(angle));
        },
        pi / 4);
  };
  if (dimension == 2) return circle(radius);
  return integrate(
      [&](double z) { return factor(radius * z) * circle(radius * std::sqrt(1 - z * z)); }, 1.0);
}

/// Along each axis, the factors of -h and of 1 - S of the cloaked lattice.
double cell_overlap(double x) { return std::max(1 - std::abs(x), 0.0); }
double cell_form_factor(double k) { return square(boost::math::sinc_pi(k / 2)); }

ClosedForm cloaked_lattice(int d) {
  return {[=](double r) { return r * r >= d ? 1 : 1 - angular_mean(d, r, cell_overlap); },
          [=](double k) { return 1 - angular_mean(d, k, cell_form_factor); }};
}

/// h is minus the square of a ball's transform, and 1 - S the overlap of two Fermi spheres.
ClosedForm fermi_sphere(int d) {
  const double fermi = 2 * pi * std::pow(ball_volume(d, 1), -1.0 / d);
  return {[=](double r) { return 1 - square(ball_transform(d, fermi, r) / ball_volume(d, fermi)); },
          [=](double k) {
            const double q = std::min(k / (2 * fermi), 1.0);
            if (d == 2) return 2 / pi * (std::asin(q) + q * std::sqrt(1 - q * q));
            return d == 1 ? q : q * (3 - q * q) / 2;
          }};
}

ClosedForm find_form(const std::string& name, int dimension, double diameter) {
  const int needed = name == "dyson" ? 1 : name == "ginibre" ? 2 : dimension;
  if (needed != dimension) {
    throw InputError("target.model", "{} is a {}D target; set system.dimension to {}", name, needed,
                     needed);
  }
  if (name == "dyson" || name == "fermi_sphere") return fermi_sphere(dimension);
  if (name == "cloaked_url") return cloaked_lattice(dimension);
  if (name == "unit_step") {
    return {[=](double r) { return r < diameter ? 0.0 : 1.0; },
            [=](double k) { return 1 - ball_transform(dimension, diameter, k); }};
  }
  return {[](double r) { return -std::expm1(-pi * r * r); },
          [](double k) { return -std::expm1(-k * k / (4 * pi)); }};
}

}  // namespace

const std::vector<std::string>& closed_form_names() {
  static const std::vector<std::string> names{"dyson",        "ginibre",     "gaussian",
                                              "fermi_sphere", "cloaked_url", "unit_step"};
  return names;
}

Target closed_form_target(const std::string& name, const StatePoint& state, double diameter) {
  constexpr double bins_per_diameter = 40;  // a whole number puts the step on a bin edge
  constexpr double most_rows = 2000.0;      // for a step that is small beside the spacing
  const double spacing = state.spacing();
  const ClosedForm form = find_form(name, state.dimension, diameter / spacing);
  const double width =
      name == "unit_step" ? diameter / spacing / bins_per_diameter : model_bin_width;
  Target target;
  target.g2.averaged = true;
  for (int bin = 0; bin < std::min(model_range / width, most_rows); ++bin) {
    target.g2.x.push_back((bin + 0.5) * width * spacing);
    target.g2.y.push_back(shell_average(form.g2, state.dimension, bin * width, (bin + 1) * width));
  }
  for (int i = 1; i <= model_wavenumbers; ++i) {
    target.structure_factor.x.push_back(model_wavenumber_step * i / spacing);
    target.structure_factor.y.push_back(form.structure_factor(model_wavenumber_step * i));
  }
  return target;
}

GridTarget closed_form_grids(const std::string& name, const StatePoint& state) {
  // In mean spacings. The rings resolve the kinks of g₂, and reach past half of a usual box.
  constexpr double ring_width = 0.02;
  constexpr int rings = 750;
  if (name != "cloaked_url")
    throw InputError("anisotropy", "the model {} is isotropic; delete this key", name);
  const double spacing = state.spacing();
  const auto tabulate = [&](double width, int bins, double unit, double (*factor)(double)) {
    VectorGrid grid = polar_grid(state.dimension, width * unit, bins);
    grid.averaged = false;
    grid.values = Vector::NullaryExpr(grid.size(), [&](Index node) {
      return 1 - (grid.position(grid.coordinates(node)) / unit).unaryExpr(factor).prod();
    });
    return grid;
  };
  return {tabulate(ring_width, rings, spacing, cell_overlap),
          tabulate(model_wavenumber_step, model_wavenumbers, 1 / spacing, cell_form_factor)};
}

}  // namespace pairinv
