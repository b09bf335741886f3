#include "data/projection.h"

#include <fmt/ranges.h>
#include <Eigen/LU>
#include <memory>
#include <stdexcept>

#include "data/core_shape.h"
#include "data/grid_expansion.h"
#include "data/symmetry.h"

namespace pairinv {
namespace {

/// The grids of one pair of species.
class PairGrids {
 public:
  /// Sets the shape in `channels`, if it may and finds one.
  PairGrids(const GridTarget& grids, const StatePoint& state, bool seeks_core, bool may_stretch,
            Channels& channels)
      : spacing_(state.spacing()) {
    if (!grids.g2.empty()) {
      const auto g2 = std::make_shared<const GridInterpolant>(grids.g2);
      if (seeks_core)
        core_ = find_core(*g2, may_stretch ? std::nullopt : std::optional(channels.stretch()));
      if (core_ && !core_->shape.isIdentity(0))
        channels.shape = core_->shape.topLeftCorner(state.dimension, state.dimension);
      // Rings resolve a round core by themselves.
      if (grids.g2.polar && channels.shape.size() == 0) core_.reset();
      g2_.emplace(g2, channels.stretch(), "target.g2");
    }
    if (!grids.structure_factor.empty()) {
      to_wavevector_ = channels.stretch().inverse();
      structure_function_ = std::make_shared<const GridInterpolant>(grids.structure_factor);
      structure_.emplace(structure_function_, to_wavevector_, "target.structure_factor");
    }
  }

  [[nodiscard]] Targets expand(const std::vector<Harmonic>& harmonics) const {
    constexpr double shell_width = 0.06;  // per mean spacing: several across a liquid's main peak
    Targets targets(harmonics.size());
    if (g2_) {
      std::vector<RadialTable> tables = expand_g2(*g2_, harmonics);
      for (std::size_t h = 0; h < tables.size(); ++h) targets[h].g2 = std::move(tables[h]);
    }
    if (!structure_) return targets;
    const RadialTable mean = structure_->shell_means(shell_width / spacing_);
    const std::vector<RadialTable> tables =
        structure_->tables(harmonics, mean.x, structure_function_->resolution());
    for (std::size_t h = 0; h < tables.size(); ++h)
      targets[h].structure_factor = h == 0 ? mean : tables[h];
    targets[0].structure_at = [function = structure_function_, map = to_wavevector_](
                                  const Vector3& k) { return (*function)(map * k); };
    return targets;
  }

 private:
  [[nodiscard]] std::vector<RadialTable> expand_g2(const GridExpansion& g2,
                                                   const std::vector<Harmonic>& harmonics) const {
    constexpr double rounding = 1e-9;  // keeps a radius that lies on the end of the grid
    // Each step of the continuation into the blur is less sure than the last, up to a limit that
    // leaves the contact value some weight.
    constexpr double error_growth = 1.5;
    constexpr double largest_error = 0.03;
    const VectorGrid& grid = g2.function().grid();
    double width = g2.function().resolution();
    if (core_) width = core_->diameter / std::round(core_->diameter / width);
    const double first = grid.polar && !core_ ? grid.axes[0].front() : width / 2;
    std::vector<double> radii;
    for (int i = 0; first + i * width <= g2.end() * (1 + rounding); ++i)
      radii.push_back(first + i * width);

    std::vector<RadialTable> tables = g2.tables(harmonics, radii, width);
    for (std::size_t h = 0; h < tables.size(); ++h) {
      RadialTable& table = tables[h];
      if (core_) table.averaged = true;
      for (std::size_t i = radii.size() - 1; i-- > 0;) {
        if (h == 0) table.y[i] = std::max(table.y[i], 0.0);
        if (!core_ || radii[i] > core_->clear) continue;
        const bool inside = radii[i] < core_->diameter;
        table.y[i] = inside ? 0 : h == 0 ? core_->continued(radii[i]) : table.y[i + 1];
        if (!table.error.empty())
          table.error[i] = inside ? 0 : std::min(error_growth * table.error[i + 1], largest_error);
      }
    }
    return tables;
  }

  double spacing_;
  std::optional<BlurredCore> core_;
  std::optional<GridExpansion> g2_;
  std::optional<GridExpansion> structure_;
  std::shared_ptr<const GridInterpolant> structure_function_;
  Eigen::Matrix3d to_wavevector_ = Eigen::Matrix3d::Identity();
};

/// Without error bars, what is rough is noise. Row by row, this also takes in what pixels make of
/// a steep rise, which would otherwise pass for their own symmetry.
Vector row_variances(const RadialTable& table) {
  // Interpolation smooths the noise of a grid, which a higher difference would then miss; even a
  // second difference sees only a part.
  constexpr int order = 2;
  constexpr double seen_share = 0.5;
  if (!table.error.empty()) return to_vector(table.error).cwiseAbs2();
  Vector variances = Vector::Zero(std::ssize(table.y));
  for (Index i = order / 2; i + order / 2 < variances.size(); ++i)
    variances[i] = noise_from_roughness(table.y, i, order) / seen_share;
  return variances;
}

/// Adds the power of the near part of g₂, or else of S, in each order.
void add_power(const PairGrids& pair, const StatePoint& state, std::vector<OrderPower>& orders) {
  // The widths of the Gaussian weight, by the mean spacing: the first shells of g₂, or S to just
  // past its main peak.
  constexpr double g2_reach = 2;
  constexpr double structure_reach = 8;
  const int d = state.dimension;
  std::vector<Harmonic> basics(1);
  for (int order = 2; order <= highest_order(d); order += 2)
    std::ranges::copy(basic_harmonics(d, order), std::back_inserter(basics));
  const Targets parts = pair.expand(basics);
  const bool in_g2 = !parts[0].g2.empty();
  const auto table = [&](std::size_t h) -> const RadialTable& {
    return in_g2 ? parts[h].g2 : parts[h].structure_factor;
  };
  const double reach = in_g2 ? g2_reach * state.spacing() : structure_reach / state.spacing();
  const Eigen::ArrayXd x = to_vector(table(0).x) / reach;
  const Vector weights =
      (x.pow(d - 1) * (-x.square()).exp()).matrix() / (x.pow(d - 1) * (-x.square()).exp()).sum();

  std::size_t h = 1;
  for (OrderPower& order : orders) {
    Matrix values(x.size(), order.power.cols());
    const double size = basics[h].mean_square(d);
    for (Index j = 0; j < values.cols(); ++j, ++h) {
      values.col(j) = to_vector(table(h).y);
      order.noise +=
          size * weights.dot(row_variances(table(h))) / static_cast<double>(values.cols());
    }
    order.power += size * weighted_gram(values, weights);
  }
}

/// Sets the harmonics in `channels`, and returns all but the targets.
ProjectedTarget choose_expansion(const std::vector<PairGrids>& pairs, const StatePoint& state,
                                 const AnisotropyOptions& options, Channels& channels,
                                 std::vector<std::string>& notes) {
  // An order that the user asks for may take more harmonics than would be chosen unasked.
  constexpr std::size_t most_requested = 3 * most_harmonics;
  const int d = state.dimension;
  std::vector<OrderPower> orders;
  for (int order = 2; order <= highest_order(d); order += 2) {
    const Index count = std::ssize(basic_harmonics(d, order));
    orders.push_back({Matrix::Zero(count, count)});
  }
  for (const PairGrids& pair : pairs) add_power(pair, state, orders);
  if (channels.shape.size() > 0) {
    const Vector axes = eigensystem(channels.shape).values;
    notes.push_back(fmt::format(
        "the core is an ellipsoid of aspect ratio {:.4f}; distances are measured in its shape",
        axes[d - 1] / axes[0]));
  }

  const std::string symmetry =
      options.symmetry.empty() ? detect_symmetry(d, orders) : options.symmetry;
  const int shown = significant_order(d, symmetry, orders);
  // Each fitted harmonic costs a search and its ± simulations; a compared one costs little.
  constexpr std::size_t most_fitted = 6;
  ProjectedTarget projected{{}, symmetry};
  projected.order =
      options.order.value_or(complete_harmonics(d, {}, symmetry, shown, most_fitted).back().order);
  channels.harmonics =
      complete_harmonics(d, options.listed, symmetry, std::max(shown, projected.order),
                         options.order ? most_requested : most_harmonics);

  std::vector<std::string> names{"the mean"};
  for (const Harmonic& harmonic : std::span(channels.harmonics).subspan(1))
    names.push_back(harmonic.name);
  notes.push_back(fmt::format("symmetry: {}{}; comparing {}; the potential goes up to order {}",
                              symmetry, options.symmetry.empty() ? " (detected)" : "",
                              fmt::join(names, ", "), projected.order));
  return projected;
}

ProjectedTarget known_expansion(const AnisotropyOptions& options) {
  if (!options.order) throw std::logic_error("a known expansion needs its order");
  return {{}, options.symmetry, *options.order};
}

}  // namespace

ProjectedTarget project_target(const std::vector<GridTarget>& grids, const StatePoint& state,
                               const AnisotropyOptions& options, Channels& channels,
                               std::vector<std::string>& notes) {
  std::vector<PairGrids> pairs;
  for (const GridTarget& pair : grids) {
    const bool may_stretch =
        !options.expansion_is_known && pairs.empty() && channels.shape.size() == 0;
    pairs.emplace_back(pair, state, !options.soft_core, may_stretch, channels);
  }
  ProjectedTarget projected = options.expansion_is_known
                                  ? known_expansion(options)
                                  : choose_expansion(pairs, state, options, channels, notes);
  for (const PairGrids& pair : pairs)
    std::ranges::move(pair.expand(channels.harmonics), std::back_inserter(projected.targets));
  return projected;
}

}  // namespace pairinv
