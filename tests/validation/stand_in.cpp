// Inverts random liquids with the real inference, and an integral equation in place of the sampler:
//   stand_in prior|textbook FIRST LAST FOLDER
// Even cases have clean data, and odd ones spoiled. A line for each gives its number, its kind, the
// truth's ranks among 99 draws at the wall, the well and the tail, the share of points within two
// standard errors, the largest error, the rms band over the rms error, and the status.
#include <fmt/format.h>

#include <fstream>
#include <memory>

#include "assessment/error_budget.h"
#include "core/error.h"
#include "data/flaws/instrument.h"
#include "inversion/integral_equation.h"
#include "inversion/loop/driver.h"
#include "io/input/input.h"
#include "posterior/nuisances.h"

namespace pairinv {
namespace {

double between(double low, double high, RandomStream& random) {
  return std::lerp(low, high, random.uniform());
}

double normal(RandomStream& random) { return standard_normals(1, random)[0]; }

/// The prior's grid for a liquid of this density whose g₂ rises to 1/2 at r = 1.
ChannelGrid nominal_grid(double density) {
  RadialTable g2{{}, {}, {}, true};
  for (int i = 0; i < 300; ++i) {
    g2.x.push_back(0.02 * (i + 0.5));
    g2.y.push_back(std::pow(2, -std::pow(g2.x.back(), -9)));
  }
  // Only the lengths of the state matter, so a thin one of the same spacing would do as well.
  const ReferenceStructure reference({}, {{g2, {}}}, {3, 0.1, 1, 0});
  return {std::array{ChannelView{&reference, 0}}, 1,
          4.5 * std::min(1.25, std::pow(density, -1.0 / 3))};
}

/// Nothing if the draw has no wall near r = 1.
std::optional<RadialFunction> from_prior(const ChannelGrid& grid, RandomStream& random) {
  Basis basis{{{}, grid.largest_cutoff()}};
  for (const Basis& usual : usual_terms(grid, Settings().families, 3.5)) {
    // The equation's grid cannot follow an edge, which one formula in 70 has.
    if (is_edge(usual.potential.terms[0].form)) continue;
    Basis copies;
    Vector logarithms = Vector::Zero(4);
    for (double& logarithm : logarithms.tail(3)) logarithm = (copies += usual).log_odds();
    for (Index count = pick(normalised(logarithms), random); count > 0; --count) basis += usual;
  }
  draw_shapes(grid, basis, random);
  const Cutoffs cutoffs = usual_cutoffs(grid, grid.largest_cutoff());
  Potential& formula = basis.potential;
  const Index rung = pick(normalised(cutoffs.log_priors), random);
  formula.cutoff = cutoffs.values[rung];
  for (Term& term : formula.terms) {
    term.parameters[0].value = basis.prior.spread[0] * normal(random) /
                               visible_size(grid, unit_profile(grid, formula, term, 0));
  }
  const double first = grid.radii()[0];
  formula.shift = rung < cutoffs.first_switched;
  const RadialFunction terms = [cut = short_range_function(formula), formula](double r) {
    return cut(r) * (formula.shift ? 1 : switch_factor(r / formula.cutoff));
  };
  if (terms(first) < 5 || terms(1) > 6) return std::nullopt;
  Vector rest = draw_from_prior(process_block(grid, grid.largest_cutoff()), random);
  const Matrix faint = faint_changes(grid, grid.largest_cutoff());
  rest.head(faint.rows()) += faint * standard_normals(faint.cols(), random);
  const RadialFunction process =
      smooth_interpolant(to_std(grid.radii()), to_std(rest.head(grid.nodes())));
  const double foot = terms(first) + process(first);
  if (foot < 5) return std::nullopt;
  return [=, reach = grid.largest_cutoff()](double r) {
    return r < first ? foot * std::pow(first / r, 12) : r < reach ? terms(r) + process(r) : 0;
  };
}

/// Six families that the prior did not make, cut and shifted.
RadialFunction from_textbook(int family, RandomStream& random) {
  const double depth = between(0.2, 1.3, random);
  const double a = random.uniform();
  const double b = random.uniform();
  const std::array<RadialFunction, 6> shapes{
      [=](double r) {  // Mie
        const double n = 9 + 9 * a;
        const double m = 5 + 2 * b;
        return depth * n / (n - m) * std::pow(n / m, m / (n - m)) *
               (std::pow(r, -n) - std::pow(r, -m));
      },
      [=](double r) {  // Morse
        const double x = std::exp(-(4 + 4 * a) * (r - 1.12));
        return depth * x * (x - 2);
      },
      [=](double r) {  // Kihara
        const double x = std::pow((1 - 0.25 * a) / std::max(r - 0.25 * a, 0.1), 6);
        return 4 * depth * x * (x - 1);
      },
      [=](double r) {  // a soft core with Yukawa's repulsion or attraction
        return std::pow(r, -12 - 8 * a) + 2 * (b - 0.4) * depth * std::exp(-1.8 * (r - 1)) / r;
      },
      [=](double r) {  // a metal
        return std::exp(-(9 + 5 * a) * (r - 1)) +
               0.5 * depth * std::cos((7 + 3 * b) * r) / (r * r * r);
      },
      [=](double r) {  // Lennard-Jones with a Gaussian shoulder or second well
        return 2 * depth * (std::pow(r, -12) - std::pow(r, -6)) +
               (b - 0.3) * std::exp(-square((r - 1.3 - 0.5 * a) / 0.2) / 2);
      }};
  const double cutoff = between(2.4, 3.5, random);
  return [shape = shapes.at(family), cutoff](double r) {
    return r < cutoff ? shape(r) - shape(cutoff) : 0;
  };
}

struct Case {
  RadialFunction truth;
  double density;
  Liquid liquid;
};

/// A fluid that is neither near its critical point nor about to freeze.
Case draw_case(bool is_prior, int number, double least_density, RandomStream& random) {
  for (;;) {
    const double density = between(least_density, 0.85, random);
    std::optional<RadialFunction> truth;
    if (!is_prior) truth = from_textbook(number / 2 % 6, random);
    for (const ChannelGrid grid = nominal_grid(density); !truth;) truth = from_prior(grid, random);
    const std::optional<Liquid> liquid = IntegralEquation().solve(*truth, density);
    if (liquid && liquid->structure.y[0] < 2 && liquid->structure.y[0] > 0.025 &&
        std::ranges::max(liquid->structure.y) < 2.7 && std::ranges::max(liquid->g2.y) < 5)
      return {*truth, density, *liquid};
  }
}

void save(const fs::path& path, const Vector& x, const Vector& y, const Vector& error = {}) {
  std::ofstream file(path);
  for (Index i = 0; i < x.size(); ++i)
    file << fmt::format("{:.8g} {:.8g} {}\n", x[i], y[i],
                        error.size() > 0 ? fmt::format("{:.4g}", error[i]) : "");
}

/// A histogram and shells from a box. A spoiled one has no errors, no N, a plateau of N/(N - 1) and
/// perhaps the edges of its bins for labels.
std::string simulated_target(const Case& one, const std::string& kind, const fs::path& folder,
                             RandomStream& random) {
  const StatePoint state{3, one.density, 1, 500};
  MeasurementPlan plan{0.02, whole_bins(state.box_length() / 2, 0.02),
                       uniform_shells(state, 0.1, 12 / state.spacing())};
  const Matrix root =
      box_noise(one.liquid, state, plan) / std::sqrt(500 * std::pow(20, random.uniform()));
  Vector column = boxed(one.liquid, state, plan) + root * standard_normals(root.cols(), random);
  const Vector error = root.rowwise().norm();
  // A bin in which less than a pair is expected stays empty.
  column = (column.array() > error.array()).select(column, 0);
  const Vector r = Vector::LinSpaced(plan.bins, 0.01, plan.bin_centre(plan.bins - 1));
  if (kind == "histogram") {
    // The labels are whole multiples of the width: points of g₂, or else either edge.
    Vector rows = column.head(plan.bins);
    const double side = random.uniform();
    const Vector labels = r.array() + (side < 0.25 ? -0.01 : 0.01);
    if (side > 0.5) {
      const RadialFunction g2 = smooth_interpolant(one.liquid.g2.x, one.liquid.g2.y);
      rows.array() *= labels.unaryExpr(g2).array().max(0) * (1 - one.liquid.structure.y[0] / 500) /
                      boxed(one.liquid, state, plan).head(plan.bins).array().max(tiny);
    }
    save(folder / "g2.dat", labels, rows * 500 / 499);
    return "{g2: g2.dat}";
  }
  save(folder / "g2.dat", r, column.head(plan.bins), error.head(plan.bins));
  save(folder / "sk.dat", to_vector(plan.shells.wavenumbers),
       column.segment(plan.bins, plan.shells.size()), error.segment(plan.bins, plan.shells.size()));
  return kind == "g2" ? "{g2: g2.dat, particles: 500}"
                      : "{g2: g2.dat, structure_factor: sk.dat, particles: 500}";
}

/// A diffraction pattern with flaws from their priors, or its transform.
std::string measured_target(const Case& one, const std::string& kind, const fs::path& folder,
                            RandomStream& random) {
  const StatePoint state{3, one.density, 1, 0};
  const auto rows = static_cast<Index>(between(260, 400, random));
  const double first = between(0.5, 1, random);
  const Vector k = Vector::LinSpaced(rows, first, first + 0.1 * static_cast<double>(rows - 1));
  // Twice the cubic interpolation's error would pass for a flaw, so the transform is summed.
  const RadialTable& g2 = one.liquid.g2;
  const Eigen::ArrayXd radii = to_vector(g2.x);
  const Eigen::ArrayXd excess = radii * (to_vector(g2.y).array() - 1);
  Vector pattern = k.unaryExpr([&](double at) {
    return 1 +
           4 * pi * one.density * IntegralEquation::step * (excess * (at * radii).sin()).sum() / at;
  });
  const Vector error = between(0.001, 0.004, random) * (pattern.array() + 0.2).sqrt();
  const RadialTable exact{to_std(k), to_std(pattern), to_std(error / 10)};
  for (const Flaw& flaw : instrument_flaws({.is_estimated = true}, exact, state, k))
    pattern += flaw.width * flaw.shapes * draw_from_prior(flaw_block(flaw, 0), random);
  pattern += error.cwiseProduct(standard_normals(rows, random));
  if (kind == "pattern") {
    save(folder / "sq.dat", k, pattern, error);
    return "{structure_factor: sq.dat, diagnose: false}";
  }
  const Vector r = Vector::LinSpaced(566, 0.7, 12);
  const Vector transform = r.unaryExpr([&](double at) {
    const double below = (pattern[0] - 1) * ball_transform(3, first - 0.05, at) / (4 * pi);
    const double sum =
        ((pattern.array() - 1) * k.array() * (at * k.array()).sin()).sum() * 0.1 / at;
    return 1 + (below + sum) / (2 * pi * pi * one.density);
  });
  // As in print, the ripples of the core are left out.
  Index start = std::ranges::find_if(transform, [](double g) { return g > 1; }) - transform.begin();
  while (start > 0 && transform[start - 1] > 0 && transform[start - 1] < transform[start]) --start;
  save(folder / "gr.dat", r.tail(r.size() - start), transform.tail(r.size() - start));
  return "{g2: gr.dat, diagnose: false}";
}

/// Data that the program refuses are drawn again. A choice by the data does not bias the ranks.
std::pair<Case, std::unique_ptr<Study>> draw_study(bool is_prior, int number,
                                                   const std::string& kind,
                                                   const fs::path& folder) {
  RandomStream random({static_cast<std::uint64_t>(number), is_prior ? 1U : 2U});
  const fs::path input = folder / "input.yaml";
  for (;;) {
    // Only a dense fluid is transformed: the flaws would swamp the core of a thin one.
    const Case one = draw_case(is_prior, number, kind == "transform" ? 0.55 : 0.15, random);
    const std::string target =
        (kind == "pattern" || kind == "transform" ? measured_target : simulated_target)(
            one, kind, folder, random);
    std::ofstream(input) << fmt::format(
        "system: {{dimension: 3, density: {}, particles: 500}}\ntarget: {}\nseed: {}\n"
        "sampling: {{save_interval: 1000}}",
        one.density, target, number + 1);
    try {
      return {one, std::make_unique<Study>(
                       read_input(InputNode::load(input), input, Purpose::invert).settings)};
    } catch (const InputError& error) {
      std::ofstream(folder / "refused.txt", std::ios::app) << error.what() << '\n';
    }
  }
}

void run_case(bool is_prior, int number, const fs::path& folder) {
  const std::array kinds{"both", "pattern", "g2", "histogram",
                         "both", "pattern", "g2", "transform"};
  const std::string kind = kinds.at(number % 8);
  const auto drawn = draw_study(is_prior, number, kind, folder);
  const Case& one = drawn.first;
  const Study& study = *drawn.second;
  Problems problems(study);
  StandIn stand_in;
  Driver driver(problems, stand_in);
  InversionState state = driver.start();
  while (state.status() == Status::running) driver.iterate(state);
  const Problem& problem = problems[state.particles()];
  const Potentials& found = state.result().potentials;
  const ErrorBudget budget = error_budget(problem, LocalModel(problem, state, Reader::band), found);

  const Vector& r = study.grids[0].radii();
  const Vector errors = r.unaryExpr(one.truth) - study.grids.of(found).head(r.size());
  const Vector g2 = r.unaryExpr(
      [&](double at) { return interpolate_linearly(one.liquid.g2.x, one.liquid.g2.y, at); });
  const Index wall = std::ranges::find_if(g2, [](double g) { return g > 0.1; }) - g2.begin();
  fmt::print("{} {}", number, kind);
  for (const double place : {1.0, 1.25, 2.2}) {
    const Index node = (r.array() < place * r[wall]).count();
    fmt::print(" {}", (budget.deviations.row(node).head(99).array() < errors[node]).count());
  }
  const auto sampled = Eigen::seq(wall, (r.array() < 3).count() - 1);
  fmt::print(
      " {:.3f} {:.4f} {:.2f} {} {} {} {:.2f} {:.2f} {}\n",
      (errors(sampled).array().abs() < 2 * budget.bands(sampled).array()).cast<double>().mean(),
      errors(sampled).cwiseAbs().maxCoeff(), budget.bands(sampled).norm() / errors(sampled).norm(),
      static_cast<int>(state.verdict), state.records.size(), state.effort.sweeps / 1000,
      found[0].cutoff, one.density, label(found[0]));
}

}  // namespace
}  // namespace pairinv

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  std::filesystem::create_directories(argv[4]);
  for (int number = std::stoi(argv[2]); number <= std::stoi(argv[3]); ++number) {
    try {
      pairinv::run_case(std::string_view(argv[1]) == "prior", number, argv[4]);
    } catch (const std::exception& error) {
      fmt::print("{} failed: {}\n", number, error.what());
    }
    std::fflush(stdout);
  }
  return 0;
}
