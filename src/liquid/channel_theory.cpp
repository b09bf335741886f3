#include "liquid/channel_theory.h"

#include "core/error.h"
#include "liquid/completion.h"

namespace pairinv {
namespace {

/// Fine cells with an edge on the hard core of each pair.
std::vector<double> mixture_cells(Analysis overall, const std::vector<Analysis>& parts,
                                  int dimension) {
  overall.short_distance.hard_core = 0;
  std::vector<double> edges = make_cells(overall, dimension);
  for (const Analysis& part : parts) {
    const double core = part.short_distance.hard_core;
    if (core > 0)
      *std::ranges::min_element(edges, {}, [&](double edge) { return std::abs(edge - core); }) =
          core;
  }
  return edges;
}

class ChannelSolver {
 public:
  ChannelSolver(const Analysis& overall, const Channels& channels, Targets targets,
                const StatePoint& state)
      : overall_(overall), channels_(channels), state_(state), parts_(theory_.parts) {
    describe_pairs(std::move(targets));
    const std::vector<double> edges =
        channels.is_mixture() ? mixture_cells(overall, parts_, state.dimension) : overall.edges;
    theory_.space = std::make_shared<ChannelSpace>(channels, state, edges, 45 / overall.length(),
                                                   channels.is_mixture() ? 3 : 2);
    for (Analysis& part : parts_) {
      part.edges = edges;
      part.transform = space().radial_transform();
    }
  }

  ChannelTheory solve() && {
    if (!structure_given() && (channels_.is_mixture() || has_regular_tail())) {
      continue_by_entropy();
    } else {
      take_tables();
    }
    find_potentials();
    return std::move(theory_);
  }

 private:
  [[nodiscard]] const ChannelSpace& space() const { return *theory_.space; }
  [[nodiscard]] bool structure_given() const { return overall_.target.structure_factor.given(); }
  [[nodiscard]] bool has_regular_tail() const {
    return !overall_.hyperuniform() && overall_.tail.correlation_length == 0;
  }
  [[nodiscard]] int radial_of(int c) const { return channels_.channel(channels_.pair_of(c)); }

  void describe_pairs(Targets targets) {
    parts_.resize(channels_.size());
    theory_.deficits.assign(channels_.pairs(),
                            channels_.is_mixture() ? 0 : overall_.tail.s_at_zero);
    for (int c = 0; c < channels_.size(); ++c) {
      Analysis& part = parts_[c];
      part.target = std::move(targets[c]);
      if (!channels_.is_radial(c)) {
        part.short_distance = parts_[radial_of(c)].short_distance;
      } else if (!channels_.is_mixture()) {
        part = overall_;
      } else {
        const RadialTable& table = part.target.structure_factor;
        if (part.target.g2.empty()) {
          part.target.g2 =
              derive_pair_correlation(smooth_interpolant(table.x, table.y), table.x.back(), state_);
          for (const double r : part.target.g2.x)
            part.target.g2.error.push_back(overall_.target.g2.error_at(r));
        }
        part.short_distance = inspect_short_distance(part.target.g2, state_);
      }
    }
  }

  /// Fills theory_.g2, as it would be in an infinite system.
  void tabulate_g2() {
    const std::vector<double>& edges = parts_[0].edges;
    theory_.g2.resize(std::ssize(edges) - 1, channels_.size());
    for (int c = 0; c < channels_.size(); ++c) {
      RadialTable& table = parts_[c].target.g2;
      const bool radial = channels_.is_radial(c);
      if (table.empty()) table = derived_harmonic(c);
      const ShellAverager g2(table, state_.dimension, radial ? 1 : 0);
      const int particles = table.derived ? 0 : parts_[c].target.particles;
      const double plateau =
          particles > 0 ? 1 - theory_.deficits[channels_.pair_of(c)] / particles : 1;
      const double contact =
          std::max(parts_[c].short_distance.hard_core, parts_[c].short_distance.wall);
      for (Index i = 0; i < theory_.g2.rows(); ++i) {
        const double mean =
            g2.mean(edges[i], edges[i + 1]) / (edges[i + 1] <= g2.end() ? plateau : 1);
        theory_.g2(i, c) = edges[i + 1] <= contact * (1 + 1e-9) ? 0
                           : radial                             ? std::max(mean, 0.0)
                                                                : mean;
      }
    }
  }

  /// A harmonic of g₂ from that of S, kept within what the angular mean leaves room for.
  [[nodiscard]] RadialTable derived_harmonic(int c) const {
    const RadialTable& table = parts_[c].target.structure_factor;
    const Vector values =
        space().transform(c).inverse(space().transform().wavenumbers().unaryExpr([&](double k) {
          return interpolate_linearly(table.x, table.y, k) * taper(k / table.x.back(), 0.7, 1) /
                 state_.density;
        }));
    const RadialFunction curve =
        smooth_interpolant(to_std(space().transform().centres()), to_std(values));
    RadialTable g2 = parts_[radial_of(c)].target.g2;
    for (std::size_t i = 0; i < g2.x.size(); ++i)
      g2.y[i] = std::clamp(curve(g2.x[i]), -g2.y[i], g2.y[i]);
    return g2;
  }

  /// In coordinates.
  [[nodiscard]] Matrix total_correlation() const {
    Matrix h = theory_.g2;
    for (int pair = 0; pair < channels_.pairs(); ++pair)
      h.col(channels_.channel(pair)).array() -= 1;
    return h * space().scales().asDiagonal();
  }

  /// The Faber-Ziman partial, or its harmonic, at the wavenumbers of the space.
  [[nodiscard]] Vector partial(int c) const {
    return (theory_.structure.col(c).array() - space().identity()[c]) / space().scales()[c] +
           (channels_.is_radial(c) ? 1 : 0);
  }

  void set_deficit(int pair, double partial_at_zero) {
    const auto [a, b] = channels_.species_of(pair);
    if (channels_.is_mixture())
      theory_.deficits[pair] = partial_at_zero - 1 + (a == b ? 1 / channels_.fractions[a] : 0);
  }

  /// Small eigenvalues of S do not survive the truncation of g₂, but they do that of c.
  void continue_by_entropy() {
    double range = 5.5 * overall_.length();
    for (const Analysis& part : parts_) range = std::min(range, part.target.g2.x.back());
    const Index cells =
        (space().transform().centres().array() < range - 0.06 * overall_.length()).count();
    // An abrupt end would ring, so c is held to zero ever more firmly.
    const Vector ridge =
        1e-4 *
        (1 +
         (space().transform().centres().head(cells).array() / (1.8 * overall_.length())).pow(10));
    Matrix c;
    // The plateau of a finite target depends on the S(0) that is being found.
    for (int pass = 0; pass < (channels_.is_mixture() && overall_.target.particles > 0 ? 4 : 1);
         ++pass) {
      tabulate_g2();
      c = direct_correlation_from(space(), total_correlation().topRows(cells), ridge,
                                  state_.density, c);
      theory_.structure =
          space().apply(state_.density * space().forward(c), [](double x) { return 1 / (1 - x); });
      for (int pair = 0; pair < channels_.pairs(); ++pair)
        set_deficit(pair, partial(channels_.channel(pair))[0]);
    }
  }

  /// The given S where it has data; elsewhere the transform of g₂.
  void take_tables() {
    for (int pair = 0; structure_given() && pair < channels_.pairs(); ++pair)
      set_deficit(pair, parts_[channels_.channel(pair)].target.structure_factor.y.front());
    tabulate_g2();
    const Vector fading = space().transform().centres().unaryExpr(
        [end = std::min(overall_.target.g2.x.back(), parts_[0].edges.back())](double r) {
          return taper(r / end, 0.7, 1);
        });
    Matrix waves = state_.density * space().forward(fading.asDiagonal() * total_correlation());
    const Vector& k = space().transform().wavenumbers();
    for (int c = 0; structure_given() && c < channels_.size(); ++c) {
      const RadialTable& table = parts_[c].target.structure_factor;
      for (Index j = 0; j < k.size(); ++j) {
        const double value = interpolate_linearly(table.x, table.y, k[j]);
        const double given = channels_.is_radial(c)
                                 ? value - 1
                                 : value * std::min(square(k[j] / table.x.front()), 1.0);
        waves(j, c) = std::lerp(waves(j, c), space().scales()[c] * given,
                                taper(k[j] / table.x.back(), 0.9, 1));
      }
    }
    theory_.structure = waves.rowwise() + space().identity();
    if (channels_.is_mixture()) {
      theory_.structure =
          space().apply(theory_.structure, [](double s) { return std::max(s, 1e-3); });
      return;
    }
    // One species takes its mean, with the tail at small k, from the overall analysis.
    const Matrix relative =
        overall_.structure_factor.cwiseInverse().asDiagonal() * theory_.structure;
    theory_.structure << Vector::Ones(k.size()), relative.rightCols(relative.cols() - 1);
    theory_.structure =
        space().apply(theory_.structure, [](double s) { return std::clamp(s, 0.1, 10.0); });
    const Vector mean = overall_.structure_factor.cwiseQuotient(theory_.structure.col(0));
    theory_.structure.array().colwise() *= mean.array();
  }

  /// γ = h - c by cell and channel, less a long-ranged term.
  [[nodiscard]] Matrix indirect_correlation() const {
    const auto indirect = [&](double s) {
      return square(s - 1) / (state_.density * std::max(s, 1e-13));
    };
    Matrix waves = space().apply(theory_.structure, indirect);
    if (overall_.hyperuniform()) waves.col(0) -= overall_.structure_factor.unaryExpr(indirect);
    Matrix cells = space().inverse(waves) * space().scales().cwiseInverse().asDiagonal();
    if (overall_.hyperuniform())
      cells.col(0).array() += overall_.hnc_potential.array() + overall_.g2.array().max(1e-30).log();
    return cells;
  }

  /// ln g₂ in harmonics, fitted over the directions in which there are pairs.
  [[nodiscard]] Matrix logarithm(int pair) const {
    const Matrix& harmonics = space().harmonics();
    Matrix result = Matrix::Zero(theory_.g2.rows(), harmonics.cols());
    Vector outer = Vector::Zero(harmonics.cols());
    for (Index i = result.rows(); i-- > 0;) {
      const Eigen::ArrayXd g2 =
          harmonics *
          theory_.g2.row(i).segment(channels_.channel(pair), harmonics.cols()).transpose();
      const Vector weights = space().directions().weights.array() *
                             (g2 / std::max(g2.maxCoeff(), 1e-30)).max(1e-6).square();
      // What those directions leave open stays as it is further out.
      Matrix normal = weighted_gram(harmonics, weights);
      normal.diagonal().tail(normal.rows() - 1).array() += 1e-3;
      outer += solve_symmetric(
          normal, harmonics.transpose() *
                      weights.cwiseProduct(g2.max(1e-30).log().matrix() - harmonics * outer));
      result.row(i) = outer;
    }
    return result;
  }

  void find_potentials() {
    const Matrix indirect = indirect_correlation();
    for (int pair = 0; pair < channels_.pairs(); ++pair) {
      const Matrix logarithms = logarithm(pair);
      for (int h = 0; h < channels_.harmonic_count(); ++h) {
        const int c = channels_.channel(pair, h);
        Analysis& part = parts_[c];
        part.g2 = theory_.g2.col(radial_of(c));
        part.hnc_potential = indirect.col(c) - logarithms.col(h);
        if (!part.hyperuniform())
          part.direct_correlation =
              theory_.g2.col(c).array() - (h == 0 ? 1 : 0) - indirect.col(c).array();
        part.structure_factor = partial(c);
        if (part.target.structure_factor.empty())
          part.target.structure_factor = {to_std(space().transform().wavenumbers()),
                                          to_std(part.structure_factor),
                                          {},
                                          false,
                                          true};
      }
    }
  }

  const Analysis& overall_;
  const Channels& channels_;
  const StatePoint& state_;
  ChannelTheory theory_;
  std::vector<Analysis>& parts_;
};

}  // namespace

ChannelTheory solve_channels(Analysis& overall, const Channels& channels, Targets targets,
                             const StatePoint& state) {
  if (channels.size() == 1) {
    return {std::make_shared<ChannelSpace>(channels, state, overall.edges, 45 / overall.length()),
            {overall},
            overall.g2,
            overall.structure_factor,
            {overall.tail.s_at_zero}};
  }
  // The sum of the partials says little of their tails.
  if (channels.is_mixture()) overall.tail = {};
  ChannelTheory theory = ChannelSolver(overall, channels, std::move(targets), state).solve();
  const ChannelSpace& space = *theory.space;
  const double stiffness = space.apply(theory.structure.topRows(1), [](double s) { return 1 / s; })
                               .row(0)
                               .dot(space.identity());
  if (!channels.is_mixture()) return theory;
  overall.tail.s_at_zero = 0;
  for (int pair = 0; pair < channels.pairs(); ++pair)
    overall.tail.s_at_zero += channels.pair_weight(pair) * theory.deficits[pair];
  if (stiffness > 500) {
    overall.warnings.push_back(fmt::format(
        "one combination of the species hardly fluctuates at small k (S = {:.1g}), as the charge "
        "of "
        "ions does; a mixture's potentials are short-ranged here, so they can only mimic that",
        1 / stiffness));
  }
  return theory;
}

}  // namespace pairinv
