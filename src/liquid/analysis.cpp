#include "liquid/analysis.h"

#include <algorithm>

#include "data/fourier.h"
#include "data/realizability.h"
#include "liquid/completion.h"
#include "liquid/continuation.h"
#include "measure/grids.h"
#include "model/ewald.h"

namespace pairinv {
namespace {

/// S from k = 0 to the end of the table: the small-k fit first, then the data.
RadialFunction continued_to_origin(const RadialTable& table, const Tail& tail) {
  return [curve = smooth_interpolant(table.x, table.y), tail](double k) {
    if (k >= tail.model_end) return curve(k);
    const bool singular = tail.alpha > 0;
    return std::lerp(curve(k), tail.model(k), singular ? taper(k / tail.model_end, 0.7, 1) : 1);
  };
}

/// The table where it has data; beyond it, the transform of g₂.
Vector structure_on_grid(const Analysis& analysis, const StatePoint& state) {
  const Vector& k = analysis.transform->wavenumbers();
  const RadialTable& table = analysis.target.structure_factor;
  const RadialFunction curve = continued_to_origin(table, analysis.tail);
  Vector structure = transform_pair_correlation(analysis.target.g2, state, k).values;
  for (Index j = 0; j < k.size(); ++j) {
    const double trust = taper(k[j] / table.x.back(), 0.9, 1);
    if (trust > 0) structure[j] = std::lerp(structure[j], curve(k[j]), trust);
    structure[j] = std::max(structure[j], analysis.tail.alpha > 0 ? 1e-12 : 1e-3);
  }
  return structure;
}

void solve_ornstein_zernike(Analysis& analysis, const StatePoint& state) {
  const RadialTransform& transform = *analysis.transform;
  const Vector& r = transform.centres();
  const Eigen::ArrayXd s = analysis.structure_factor;
  // γ = h - c is smooth even where g₂ jumps, so its transform converges quickly.
  Vector indirect_transform = (s - 1).square() / (state.density * s);
  Vector near = Vector::Zero(r.size());
  Vector whole = Vector::Zero(r.size());
  if (analysis.hyperuniform()) {
    // The singular part of γ is the long-ranged term itself, which is known in both spaces.
    const LongRangeTail tail(state.dimension, analysis.tail.alpha);
    const double eta = 1 / analysis.length();
    const double amplitude = analysis.tail.amplitude;
    indirect_transform -= amplitude * transform.wavenumbers().unaryExpr(
                                          [&](double k) { return tail.far_transform(k, eta); });
    near = amplitude * r.unaryExpr([&](double at) { return tail.near(at, eta); });
    whole = amplitude * r.unaryExpr([&](double at) { return tail.value(at); });
  }
  const Vector indirect = transform.inverse(indirect_transform) - near;
  analysis.hnc_potential = indirect.array() - analysis.g2.array().max(1e-30).log();
  analysis.direct_correlation = analysis.g2.array() - 1 - (indirect + whole).array();
}

/// Cells in which the potential can be read off.
bool is_sampled(const Analysis& analysis, Index cell) { return analysis.g2[cell] > 0.1; }

}  // namespace

std::vector<double> make_cells(const Analysis& analysis, int dimension) {
  const double length = analysis.length();
  const RadialTable& g2 = analysis.target.g2;
  // Fine cells subdivide the rows of a histogram.
  const double row = g2.averaged ? g2.spacing() : 0.02 * length;
  const double fine = row >= 0.025 * length ? row / std::ceil(row / (0.025 * length))
                                            : row * std::floor(0.025 * length / row);
  const double core = analysis.short_distance.hard_core;
  const double reach = std::max((dimension == 3 ? 10 : 16) * length,
                                std::min(8 * analysis.tail.correlation_length, 40 * length));
  std::vector<double> edges{0};
  if (core > 0)
    edges = uniform_edges(core / std::ceil(core / fine - 1e-6),
                          static_cast<int>(std::ceil(core / fine - 1e-6)));
  while (edges.back() < reach) {
    const double widening =
        std::clamp(std::floor(edges.back() / length - 0.2), 1.0, 0.12 * length / fine);
    edges.push_back(edges.back() + fine * widening);
  }
  return edges;
}

Analysis analyse(Target target, const StatePoint& state, TailChoice tail, double alpha) {
  Analysis analysis;
  check_realizability(target, state);
  double length = state.spacing();
  if (target.g2.given()) length = inspect_short_distance(target.g2, state).structure_length;
  RadialTable& structure = target.structure_factor;
  if (structure.empty()) structure = derive_structure_factor(target.g2, state, length);
  analysis.tail = classify_tail(structure, state, length, tail, alpha);
  const RadialFunction curve = continued_to_origin(structure, analysis.tail);
  if (target.g2.empty()) target.g2 = derive_pair_correlation(curve, structure.x.back(), state);
  analysis.short_distance = inspect_short_distance(target.g2, state);
  if (target.g2.derived) {
    // What a shorter S would change is the error that the noise floors must allow for.
    const RadialTable shorter = derive_pair_correlation(curve, 0.75 * structure.x.back(), state);
    for (std::size_t i = 0; i < target.g2.x.size(); ++i) {
      target.g2.error.push_back(
          std::abs(target.g2.y[i] - interpolate_linearly(shorter.x, shorter.y, target.g2.x[i])));
    }
  }
  analysis.target = std::move(target);

  analysis.edges = make_cells(analysis, state.dimension);
  analysis.transform =
      std::make_shared<RadialTransform>(state.dimension, analysis.edges, 45 / analysis.length());
  const ShellAverager g2(analysis.target.g2, state.dimension);
  const int particles = analysis.target.g2.derived ? 0 : analysis.target.particles;
  const double plateau = particles > 0 ? 1 - analysis.tail.s_at_zero / particles : 1;
  const double contact = std::max(analysis.short_distance.hard_core, analysis.short_distance.wall);
  analysis.g2.resize(std::ssize(analysis.edges) - 1);
  for (Index i = 0; i < analysis.g2.size(); ++i) {
    const double outer = analysis.edges[i + 1];
    const double value =
        std::max(g2.mean(analysis.edges[i], outer), 0.0) / (outer <= g2.end() ? plateau : 1);
    analysis.g2[i] = outer <= contact * (1 + 1e-9) ? 0 : value;
  }
  analysis.structure_factor = structure_on_grid(analysis, state);
  solve_ornstein_zernike(analysis, state);
  return analysis;
}

double interaction_range(const Analysis& analysis, double largest) {
  const Vector& r = analysis.transform->centres();
  const double length = analysis.length();
  // A compressible fluid feels a weaker tail.
  const double threshold = 0.025 / std::sqrt(std::clamp(analysis.tail.s_at_zero, 1.0, 25.0));
  double range = std::max(
      2 * length,
      4 * (analysis.tail.kind == TailKind::screened ? analysis.tail.correlation_length : 0));
  double last_strong = 0;
  for (Index i = 1; i + 1 < r.size() && r[i] < std::max(last_strong, length) + 0.8 * length; ++i) {
    if (std::abs(analysis.hnc_potential.segment(i - 1, 3).mean()) > threshold) last_strong = r[i];
  }
  range = std::max(range, std::min(last_strong + 0.3 * length,
                                   (analysis.tail.s_at_zero > 1 ? 5 : 3.2) * length));
  return std::min(range, largest);
}

bool oscillates(const Analysis& analysis, double range) {
  const Vector& r = analysis.transform->centres();
  int crossings = 0;
  double previous = 0;
  for (Index i = 0; i < r.size() && r[i] < range; ++i) {
    const double value = analysis.hnc_potential[i];
    if (!is_sampled(analysis, i) || std::abs(value) < 0.01) continue;
    if (value * previous < 0) ++crossings;
    previous = value;
  }
  return crossings >= 3;
}

double asymptotic_ratio(const Analysis& analysis, double range) {
  const Vector& r = analysis.transform->centres();
  double squares = 0;
  double sizes = 1e-300;
  for (Index i = 0; i < r.size() && r[i] < range; ++i) {
    if (r[i] < 0.7 * range) continue;
    squares += square(analysis.g2[i] - 1);
    sizes += std::abs(analysis.hyperuniform() ? analysis.direct_correlation[i]
                                              : analysis.hnc_potential[i]);
  }
  return squares / sizes;
}

int choose_particles(const Analysis& analysis, StatePoint state, double least_cutoff,
                     int largest_own) {
  constexpr int largest_default = 4000;
  const auto holding = [&](double half_box) {
    return static_cast<int>(
        std::min(std::ceil(state.density * std::pow(2 * half_box, state.dimension)), 1e9));
  };
  // In the target's own box every finite-size effect cancels.
  int own = analysis.target.particles;
  if (own == 0) own = box_behind_labels(state, analysis.target.structure_factor.x);
  const int needed = holding(least_cutoff * (1 + 1e-9));
  if (own >= std::max(needed, 50) && own <= largest_own) return own;
  const int usual = state.dimension == 3 ? 1000 : 500;
  const double lengths = analysis.tail.kind == TailKind::screened ? 6 : 4;
  return std::max(needed, std::clamp(holding(lengths * analysis.tail.correlation_length), usual,
                                     largest_default));
}

}  // namespace pairinv
