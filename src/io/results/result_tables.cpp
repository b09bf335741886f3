#include "io/results/result_tables.h"

#include <fmt/format.h>

#include "assessment/assessment.h"
#include "io/results/bonded_tables.h"
#include "liquid/hnc.h"

namespace pairinv {
namespace {

/// From high in the wall, or the origin, to the cutoff, or across the box for a long-ranged tail.
Vector output_radii(Potential potential, double reach, const StatePoint& state) {
  const RadialFunction energy = potential_function(potential);
  potential.cutoff = reach;
  const double core = potential.core_diameter();
  double end = std::max(potential.cutoff, 1.5 * core);
  if (potential.find(Form::long_range) != nullptr)
    end = std::max({end, state.box_length() / 2, 4 * state.spacing()});
  if (end == 0) end = state.spacing();
  end = std::min(end, std::max(potential.cutoff, 20 * state.spacing()));
  const double step = round_length(std::min(end / 1000, 0.002 * state.spacing()));
  std::vector<double> radii{end};
  for (auto i = static_cast<long>(end / step - 0.5); i > 0; --i) {
    const double r = static_cast<double>(i) * step;
    if (r <= core + 0.01 * step || !(std::abs(energy(r)) < 1e4 * state.thermal_energy)) break;
    radii.push_back(r);
  }
  // The infinite row shows the core to whatever reads the table.
  if (core > 0) radii.insert(radii.end(), {core, std::max(core - step, core / 2)});
  return to_vector(radii).reverse();
}

/// What a reader must know of a channel's table.
std::string channel_remark(const Channels& channels, int channel) {
  if (channels.is_bonded(channel)) return "; " + channels.name(channel);
  std::string remark;
  if (const std::string pair = channels.pair_name(channels.pair_of(channel)); !pair.empty())
    remark += "; pair " + pair;
  if (channels.harmonic_count() > 1)
    remark += channels.is_radial(channel) ? "; mean over directions"
                                          : "; factor of " + channels.harmonic_of(channel).name;
  if (channels.shape.size() > 0) remark += "; in coordinates that make potential.ellipsoid a ball";
  return remark;
}

}  // namespace

std::vector<ResultTable> statistics_tables(const std::string& length_unit, const StatePoint& state,
                                           const Channels& channels, const Targets& measured) {
  const auto columns = [](const char* argument, const std::string& label, const char* name,
                          const RadialTable& table) -> std::vector<Column> {
    return {{argument, label, to_vector(table.x)},
            {name, "", to_vector(table.y)},
            {"error", "", to_vector(table.error)}};
  };
  std::vector<ResultTable> tables;
  for (int c = 0; c < channels.size(); ++c) {
    const std::string box =
        fmt::format("d = {}, density = {:.10g}, N = {}{}", state.dimension, state.density,
                    state.particles, channel_remark(channels, c));
    const std::string name = channels.name(c);
    tables.push_back({suffixed("g2", name) + ".dat", suffixed("g2", name),
                      box + "; r is the bin centre; normalised by " +
                          (channels.is_mixture() ? "N_a N_b/V" : "N^2/V"),
                      columns("r", length_unit, "g2", measured[c].g2)});
    tables.push_back(
        {suffixed("sk", name) + ".dat", suffixed("structure_factor", name),
         box + "; k is the shell mean" + (channels.is_mixture() ? "; Faber-Ziman" : ""),
         columns("k", "1/" + length_unit, "S", measured[c].structure_factor)});
  }
  return tables;
}

std::vector<ResultTable> statistics_tables(const Units& units, const StatePoint& state,
                                           const MeasurementPlan& plan, const Vector& mean,
                                           const Vector& error, const Vector& target) {
  const Vector r = Vector::LinSpaced(plan.bins, plan.bin_centre(0), plan.bin_centre(plan.bins - 1));
  const auto part = [&](const std::vector<double>& x, Index first) {
    return RadialTable{x, to_std(mean.segment(first, std::ssize(x))),
                       to_std(error.segment(first, std::ssize(x)))};
  };
  Targets measured;
  for (int c = 0; c < plan.channels.size(); ++c)
    measured.push_back(
        {part(to_std(r), plan.bin_row(0, c)), part(plan.shells.wavenumbers, plan.shell_row(0, c))});
  std::vector<ResultTable> tables =
      statistics_tables(units.length_label(), state, plan.channels, measured);
  for (int c = 0; target.size() > 0 && c < plan.channels.size(); ++c) {
    tables[2 * c].columns.push_back({"target", "", target.segment(plan.bin_row(0, c), plan.bins)});
    tables[2 * c + 1].columns.push_back(
        {"target", "", target.segment(plan.shell_row(0, c), plan.shells.size())});
  }
  return tables;
}

void join_split_rows(const Comparison& comparison, ResultTable& g2) {
  const std::vector<G2Row> rows = comparison.g2_rows();
  for (Column& column : g2.columns) {
    const Vector bins = column.values;
    column.values.resize(std::ssize(rows));
    for (Index i = 0; i < column.values.size(); ++i) {
      const G2Row& row = rows[i];
      const Vector parts = row.shares.cwiseProduct(bins.segment(row.first_bin, row.shares.size()));
      column.values[i] = column.name == "r"       ? row.r
                         : column.name == "error" ? parts.norm()
                                                  : parts.sum();
    }
  }
}

std::vector<ResultTable> potential_tables(const Units& units, const Settings& settings,
                                          const StatePoint& state, const Potentials& potentials,
                                          const std::function<RadialFunction(int)>& error) {
  const std::string energy = units.energy_label();
  const Channels& channels = settings.channels;
  const std::size_t states = settings.experiments.size();
  const std::string scope = states > 1 ? fmt::format("of {} states", states)
                                       : fmt::format("at kT = {:.8g}", state.thermal_energy);
  std::vector<ResultTable> tables;
  for (int c = 0; c < channels.size(); ++c) {
    const Potential& potential = potentials[c];
    if (!channels.is_radial(c) && potential.terms.empty()) continue;
    // The harmonics of a pair share their rows.
    const auto parts =
        std::span(potentials)
            .subspan(channels.channel(channels.pair_of(c)), channels.harmonic_count());
    const Vector r = output_radii(
        parts[0], std::ranges::max_element(parts, {}, &Potential::cutoff)->cutoff, state);
    const std::string name = suffixed("potential", channels.name(c));
    tables.push_back({name + ".dat",
                      name,
                      fmt::format("pair potential {}{}: {}", scope, channel_remark(channels, c),
                                  label(potential)),
                      {{"r", units.length_label(), r},
                       {"v", energy, r.unaryExpr(channel_function(channels, potentials, c))},
                       {"error", energy, r.unaryExpr(error(c))}}});
    if (potential.find(Form::long_range) != nullptr)
      tables.back().columns.push_back(
          {"v_short", energy, r.unaryExpr(short_range_function(potential))});
  }
  std::ranges::move(
      bonded_potential_tables(units, channels, state.thermal_energy, potentials, error),
      std::back_inserter(tables));
  return tables;
}

std::vector<ResultTable> band_tables(const Units& units, const Study& study, const Vector& band,
                                     const Potentials& potentials) {
  const Channels& channels = study.settings.channels;
  const std::string energy = units.energy_label();
  std::vector<ResultTable> tables;
  for (const int c : study.grids.fitted()) {
    const Vector& r = study.grids[c].radii();
    const std::string name = suffixed("band", channels.name(c));
    tables.push_back({name + ".dat",
                      name,
                      (channels.is_bonded(c)
                           ? "the potential and its standard error about its mean"
                           : "the pair potential and its standard error, also beyond the cutoff") +
                          channel_remark(channels, c),
                      {argument_column(units, channels, c, r),
                       {"v", energy, r.unaryExpr(channel_function(channels, potentials, c))},
                       {"error", energy, r.unaryExpr(band_function(study, band, potentials, c))}}});
  }
  return tables;
}

std::vector<ResultTable> theory_tables(const Units& units, const Study& study,
                                       const Experiment& experiment, const Potentials& first) {
  const Channels& channels = experiment.channels;
  const double thermal = experiment.state.thermal_energy;
  const Potentials own_first = experiment.own(first);
  std::vector<ResultTable> tables;
  for (int c = 0; c < channels.size(); ++c) {
    const ChannelGrid& grid = study.grids[experiment.field_channels[c]];
    const ChannelView view{&experiment.reference, c};
    const ChannelStructure& part = view.part();
    const WallRows wall = rows_inside_wall(experiment.reference, c, grid.inner_radius());
    const Vector radii = stack(wall.radii, grid.radii());
    const auto on_radii = [&](const Vector& inside, const Vector& cells) -> Vector {
      return stack(inside, grid.from_cells(view, cells));
    };
    const Vector hnc = thermal * (on_radii(wall.hnc_potential, part.hnc_potential) +
                                  experiment.reference.screening().whole(radii).col(c));
    tables.push_back({"",
                      suffixed("theory", channels.name(c)),
                      "the HNC potential, the first potential fitted to it, and the direct "
                      "correlation function" +
                          channel_remark(channels, c),
                      {{"r", units.length_label(), radii},
                       {"v_hnc", units.energy_label(), hnc},
                       {"v_first", units.energy_label(),
                        radii.unaryExpr(channel_function(channels, own_first, c))},
                       {"c", "", on_radii(wall.direct_correlation, part.direct_correlation)},
                       {"g2", "", on_radii(wall.g2, experiment.reference.g2.col(c))}}});
    if (const RadialTable& frames = part.target.frame_potential;
        judge_frames(experiment.reference)) {
      const Eigen::ArrayXd known =
          (radii.array() < frames.x.front()).select(unset, Vector::Constant(radii.size(), thermal));
      tables.back().columns.insert(
          tables.back().columns.end(),
          {{"v_frames", units.energy_label(),
            known * radii.unaryExpr(smooth_interpolant(frames.x, frames.y)).array()},
           {"v_frames_error", units.energy_label(),
            known * radii.unaryExpr([&](double r) { return frames.error_at(r); }).array()}});
    }
  }
  return tables;
}

}  // namespace pairinv
