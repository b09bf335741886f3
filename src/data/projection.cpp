#include "data/projection.h"

#include <fmt/ranges.h>
#include <Eigen/LU>
#include <map>
#include <memory>

#include "core/error.h"
#include "data/core_shape.h"
#include "data/symmetry.h"

namespace pairinv {
namespace {

/// The degrees of the rules over directions. They far exceed the highest harmonic, so that the
/// pattern of the pixels does not alias into it.
constexpr int expansion_degree_2d = 240;
constexpr int expansion_degree_3d = 40;

/// A grid as a function of the stretched vector s, or of its wavevector.
class GridExpansion {
 public:
  GridExpansion(std::shared_ptr<const GridInterpolant> function, Eigen::Matrix3d to_grid,
                const char* key)
      : function_(std::move(function)),
        to_grid_(std::move(to_grid)),
        dimension_(function_->grid().dimension),
        rule_(direction_rule(dimension_,
                             dimension_ == 2 ? expansion_degree_2d : expansion_degree_3d)),
        end_(std::numeric_limits<double>::infinity()) {
    constexpr double least_cells = 3;  // along every direction; fewer make no radial table
    for (const Vector3& unit : rule_.units)
      end_ = std::min(end_, function_->reach(to_grid_ * unit));
    if (end_ < least_cells * function_->resolution()) {
      throw InputError(key,
                       "the grid must lie about the origin and cover half of all directions or "
                       "more, without large gaps");
    }
  }

  [[nodiscard]] double end() const { return end_; }
  [[nodiscard]] const GridInterpolant& function() const { return *function_; }

  /// The factor of each harmonic, as means over bins of this width about the radii.
  [[nodiscard]] std::vector<RadialTable> tables(const std::vector<Harmonic>& harmonics,
                                                const std::vector<double>& radii,
                                                double width) const {
    constexpr double widths_per_least_radius = 8;  // a bin about the origin has a volume too
    Matrix duals = harmonic_values(dimension_, harmonics, rule_.units);
    for (Index h = 0; h < duals.cols(); ++h) duals.col(h) /= harmonics[h].mean_square(dimension_);
    Matrix values(radii.size(), duals.rows());
    Matrix noise(radii.size(), duals.rows());
    for (Index i = 0; i < values.rows(); ++i) {
      for (Index j = 0; j < values.cols(); ++j) {
        const Vector3 at = radii[i] * to_grid_ * rule_.units[j];
        values(i, j) = rule_.weights[j] * (*function_)(at);
        noise(i, j) =
            rule_.weights[j] * function_->noise_density(at) /
            (sphere_area(dimension_, std::max(radii[i], width / widths_per_least_radius)) * width);
      }
    }
    values = product(Matrix(values.array().isNaN().select(0, values)), duals);
    noise = product(noise, duals.cwiseAbs2()).cwiseSqrt();
    std::vector<RadialTable> tables;
    for (Index h = 0; h < duals.cols(); ++h) {
      tables.push_back({radii, to_std(values.col(h)),
                        noise.isZero(0) ? std::vector<double>() : to_std(noise.col(h)),
                        function_->grid().averaged});
    }
    return tables;
  }

  /// The mean over shells of the grid's own nodes, which no interpolation has touched.
  [[nodiscard]] RadialTable shell_means(double width) const {
    constexpr double origin =
        1e-6;  // in widths: k = 0 up to rounding, which holds forward scattering
    // Rings lie at whole or half steps; this offset keeps both from the ties of rounding.
    constexpr double ring_offset = 0.25;
    const VectorGrid& grid = function_->grid();
    const Eigen::Matrix3d from_grid = to_grid_.inverse();
    std::map<long, Eigen::Array4d> shells;  // sums of the weight times 1, k, S and the variance
    for (Index node = 0; node < grid.size(); ++node) {
      const Vector3 at = grid.position(grid.coordinates(node));
      const double k = (from_grid * at).norm();
      if (k < origin * width || k > end_ || std::isnan(grid.values[node])) continue;
      // A node stands for its opposite too, unless the grid holds that.
      const double weight = grid.cell_volume(node) * (grid.node_at(-at) == node ? 2 : 1);
      shells
          .try_emplace(grid.polar ? std::lround(k / function_->resolution() - ring_offset)
                                  : static_cast<long>(k / width),
                       Eigen::Array4d::Zero())
          .first->second +=
          weight * Eigen::Array4d(1, k, grid.values[node], function_->noise_density(at));
    }
    RadialTable table;
    table.averaged = !grid.polar;
    for (const auto& [index, sums] : shells) {
      table.x.push_back(sums[1] / sums[0]);
      table.y.push_back(sums[2] / sums[0]);
      if (grid.errors.size() > 0) table.error.push_back(std::sqrt(sums[3]) / sums[0]);
    }
    return table;
  }

 private:
  std::shared_ptr<const GridInterpolant> function_;
  Eigen::Matrix3d to_grid_;
  int dimension_;
  Directions rule_;
  double end_;
};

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
      Vector variance = to_vector(table(h).error).cwiseAbs2();
      if (variance.size() == 0) {
        // Without error bars, what is rough is noise.
        const Index inner = x.size() - 2;
        variance = Vector::Zero(x.size());
        variance.segment(1, inner) =
            (values.col(j).head(inner) - 2 * values.col(j).segment(1, inner) +
             values.col(j).tail(inner))
                .cwiseAbs2() /
            3;
      }
      order.noise += size * weights.dot(variance) / static_cast<double>(values.cols());
    }
    order.power += size * weighted_gram(values, weights);
  }
}

}  // namespace

ProjectedTarget project_target(const std::vector<GridTarget>& grids, const StatePoint& state,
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
  std::vector<PairGrids> pairs;
  for (const GridTarget& pair : grids) {
    pairs.emplace_back(pair, state, !options.soft_core, pairs.empty() && channels.shape.size() == 0,
                       channels);
    add_power(pairs.back(), state, orders);
  }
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
  for (const PairGrids& pair : pairs)
    std::ranges::move(pair.expand(channels.harmonics), std::back_inserter(projected.targets));

  std::vector<std::string> names{"the mean"};
  for (const Harmonic& harmonic : std::span(channels.harmonics).subspan(1))
    names.push_back(harmonic.name);
  notes.push_back(fmt::format("symmetry: {}{}; comparing {}; the potential goes up to order {}",
                              symmetry, options.symmetry.empty() ? " (detected)" : "",
                              fmt::join(names, ", "), projected.order));
  return projected;
}

}  // namespace pairinv
