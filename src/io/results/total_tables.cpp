#include "io/results/total_tables.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>

namespace pairinv {
namespace {

/// The user's value for a change of 1 in each row of a total.
Vector user_scale(const Box& box, const RowGroup& group) {
  return box.rows.argument.segment(group.begin, group.size).unaryExpr([&](double k) {
    return 1 / box.experiment.totals[group.total].unit(box.experiment.channels, k);
  });
}

void add_column(std::vector<ResultTable>& tables, const std::string& group, Column column) {
  const auto table = std::ranges::find(tables, group, &ResultTable::group);
  if (table != tables.end() && table->columns.front().values.size() == column.values.size())
    table->columns.push_back(std::move(column));
}

}  // namespace

Summary total_summary(const Experiment& experiment) {
  Summary summary;
  for (std::size_t t = 0; t < experiment.totals.size(); ++t) {
    const TotalScattering& total = experiment.totals[t];
    const Vector sections = total.cross_sections(experiment.channels, 0);
    for (int pair = 0; pair < sections.size(); ++pair)
      summary.emplace_back(suffixed(total_name(t) + "-weight", experiment.channels.pair_name(pair)),
                           sections[pair]);
    summary.emplace_back(total_name(t) + "-removed_scale", total.calibration.removed_scale);
  }
  return summary;
}

std::vector<ResultTable> total_tables(const Units& units, const Box& box, const Vector& mean,
                                      const BlockSeries& series) {
  const Residuals& rows = box.rows;
  const Vector simulated = rows.map * mean + rows.offset;
  const Vector errors = series.blocks.rows() == mean.size()
                            ? Vector(series.mapped(rows.map).variance_of_mean().cwiseSqrt())
                            : Vector::Constant(rows.size(), unset);
  std::vector<ResultTable> tables;
  for (const RowGroup& group : rows.groups) {
    if (group.total < 0) continue;
    const TotalScattering& total = box.experiment.totals[group.total];
    const auto own = Eigen::seqN(group.begin, group.size);
    const Eigen::ArrayXd scale = user_scale(box, group);
    const bool is_neutron = total.radiation == Radiation::neutron;
    constexpr std::array divisors{"", " over <b>^2", " over <b^2>"};
    const std::string unit = total.normalisation != Normalisation::none ? ""
                             : is_neutron                               ? "barn"
                                                                        : "electrons^2";
    const std::string name = total_name(group.total);
    tables.push_back(
        {name + ".dat",
         name,
         fmt::format("total {} scattering F{}; the target has been divided by {:.5g}",
                     is_neutron ? "neutron" : "X-ray",
                     divisors.at(static_cast<std::size_t>(total.normalisation)),
                     total.calibration.removed_scale),
         {{"k", "1/" + units.length_label(), rows.argument(own)},
          {"F", unit, scale * (simulated(own).array() - 1)},
          {"error", unit, scale * errors(own).array()},
          {"target", unit, scale * (rows.target(own).array() - 1)},
          {"target_error", unit, scale * rows.independent_variance(own).array().sqrt()}}});
  }
  return tables;
}

void add_total_bands(std::vector<ResultTable>& tables, const Box& box,
                     const ExperimentAssessment& found) {
  if (box.experiment.totals.empty()) return;
  for (const RowGroup& group : box.rows.groups) {
    if (group.total < 0) continue;
    add_column(tables, total_name(group.total),
               {"flaws", "",
                user_scale(box, group)
                    .cwiseProduct(found.explained_by_flaws.segment(group.begin, group.size))});
  }
  const MeasurementPlan& plan = box.comparison.plan;
  const Vector& bands = found.partial_bands;
  for (int c = 0; c < plan.channels.size(); ++c) {
    const std::string name = plan.channels.name(c);
    add_column(tables, suffixed("g2", name),
               {"band", "", bands.segment(plan.bin_row(0, c), plan.bins)});
    add_column(tables, suffixed("structure_factor", name),
               {"band", "", bands.segment(plan.shell_row(0, c), plan.shells.size())});
  }
}

}  // namespace pairinv
