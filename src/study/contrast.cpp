#include "study/contrast.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>

#include "core/covariance.h"
#include "data/comparison/scattering_lengths.h"
#include "data/flaws/flaw.h"
#include "data/sets/total_scattering.h"
#include "liquid/linear_response.h"
#include "posterior/prior.h"

namespace pairinv {
namespace {

/// A species whose isotopes are not known is tried with its length changed by these factors.
constexpr std::array length_factors{0.5, 2.0};

/// Before any simulation, rows are weighed as in a run of so many independent configurations.
constexpr double usual_samples = 3000;

struct Candidate {
  std::string name;
  Radiation radiation;
  std::vector<RadialFunction> lengths;
};

/// Empty unless every species is named as an element.
std::vector<RadialFunction> natural_lengths(const Box& box, Radiation radiation) {
  const double angstroms = box.study.settings.angstroms;
  const Charges& charges = box.experiment.charges;
  std::vector<RadialFunction> lengths;
  const std::vector<std::string>& species = box.experiment.channels.species;
  for (std::size_t a = 0; a < species.size(); ++a) {
    const std::optional<RadialFunction> length =
        scattering_length(species[a], radiation, charges.empty() ? 0 : charges.values[a]);
    if (!length || angstroms == 0 ||
        !names_an_element(species[a], box.study.settings.channels.species))
      return {};
    lengths.emplace_back([of = *length, angstroms](double k) { return of(k / angstroms); });
  }
  return lengths;
}

std::vector<Candidate> candidates_for(const Box& box) {
  const std::vector<TotalScattering>& totals = box.experiment.totals;
  const std::vector<std::string>& species = box.experiment.channels.species;
  std::vector<RadialFunction> base = natural_lengths(box, Radiation::neutron);
  const bool are_elements = !base.empty();
  std::vector<Candidate> all;
  if (are_elements) {
    if (std::vector<RadialFunction> factors = natural_lengths(box, Radiation::xray);
        !factors.empty())
      all.push_back({"X-rays", Radiation::xray, std::move(factors)});
    all.push_back({"neutrons with natural elements", Radiation::neutron, base});
  } else {
    base = totals.front().lengths;
  }
  for (std::size_t a = 0; a < species.size(); ++a) {
    const auto add = [&](std::string name, const RadialFunction& length) {
      all.push_back(
          {std::move(name), are_elements ? Radiation::neutron : totals.front().radiation, base});
      all.back().lengths[a] = length;
    };
    for (const std::string& isotope : isotopes_of(are_elements ? species[a] : "")) {
      if (const std::optional<RadialFunction> length =
              scattering_length(isotope, Radiation::neutron))
        add("neutrons with " + isotope, *length);
    }
    for (const double factor : std::span(length_factors).first(are_elements ? 0 : 2)) {
      add(fmt::format("that of total-1 with {:g} times the length of {}", factor, species[a]),
          [length = base[a], factor](double k) { return factor * length(k); });
    }
  }
  return all;
}

/// The pattern that theory expects, with the rows and the errors of the first one.
TotalScattering expected_total(const Box& box, const Candidate& candidate) {
  const Channels& channels = box.experiment.channels;
  TotalScattering total{box.experiment.totals.front().table, candidate.radiation,
                        candidate.lengths};
  total.calibration.is_estimated = true;
  RadialTable& table = total.table;
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    const Vector weights = total.weights(channels, table.x[i]);
    table.y[i] = 1;
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      const RadialTable& part =
          box.experiment.reference.parts[channels.channel(pair)].target.structure_factor;
      table.y[i] += weights[pair] * (interpolate_linearly(part.x, part.y, table.x[i]) - 1);
    }
  }
  return total;
}

/// JᵀWJ of some rows.
Matrix information(const Residuals& rows, const Matrix& jacobian, Index begin, Index size) {
  const Vector variance =
      rows.noise_shape / usual_samples + rows.target_variance + rows.independent_variance;
  return Weights({variance.segment(begin, size),
                  prior_columns(rows.flaws, rows.size()).middleRows(begin, size)})
      .gram(jacobian.middleRows(begin, size));
}

}  // namespace

std::optional<UsefulContrast> most_useful_contrast(const Box& box) {
  const Experiment& experiment = box.experiment;
  if (experiment.totals.empty() || !experiment.channels.is_mixture()) return std::nullopt;
  const PotentialGrid& grids = box.study.grids;
  const Matrix shapes =
      grids.join([&](int c) { return smooth_changes(grids[c], box.study.cutoffs[c]); });
  Matrix known = information(box.rows, product(box.theory_jacobian(), shapes), 0, box.rows.size()) +
                 weighted_gram(shapes, box.study.prior.precision);
  known.diagonal().array() += 1;
  const Vector counted = box.has_pairs().cast<double>();
  const Matrix metric = weighted_gram(shapes, counted / counted.sum());
  const auto band = [&](const Matrix& precision) {
    return box.beta() * std::sqrt(solve_symmetric(precision, metric).trace());
  };

  const std::vector<Candidate> candidates = candidates_for(box);
  std::vector<DataSet> sets;
  sets.reserve(candidates.size());
  for (const Candidate& candidate : candidates)
    sets.push_back(
        total_set(box.comparison, expected_total(box, candidate), static_cast<int>(sets.size())));
  const Residuals rows(sets, box.comparison.plan.rows());
  const Matrix jacobian =
      hnc_jacobian(experiment.reference, box.comparison, rows,
                   product(changes_on_cells(grids, box.views, experiment.reference), shapes));
  std::optional<UsefulContrast> best;
  for (const RowGroup& group : rows.groups) {
    const double left = band(known + information(rows, jacobian, group.begin, group.size));
    if (!best || left < best->band_after) best = {candidates[group.total].name, band(known), left};
  }
  return best;
}

}  // namespace pairinv
