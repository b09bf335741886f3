// Small liquids of molecules, and their energy by plain sums.

#pragma once

#include <gmock/gmock.h>

#include "measure/block_series.h"
#include "measure/molecule_statistics.h"
#include "model/bonded.h"
#include "model/charges.h"
#include "model/ewald.h"
#include "sampling/chain/markov_chain.h"
#include "sampling/chain/simulation.h"

namespace pairinv::molecules {

/// `length` is the form's σ or its centre.
inline Term term_of(Form form, double epsilon, double length, int order = 1) {
  Term term = make_term(form, false, order);
  term["epsilon"].value = epsilon;
  term[term.find("center") != nullptr ? "center" : "sigma"].value = length;
  return term;
}

inline Potential repulsion() {
  return {{term_of(Form::lennard_jones, 1, 1)}, std::pow(2, 1.0 / 6)};
}

/// Channel 0 holds its bonds, 1 its angles and 2 its dihedrals, as far as there are `channels`.
inline MoleculeKind linear(std::vector<std::string> sites, int channels) {
  MoleculeKind kind{"chain", 1, std::move(sites)};
  for (int c = 0; c < channels; ++c) {
    for (int first = 0; first + c + 1 < kind.size(); ++first) {
      Link& link = kind.links.emplace_back(Link{c});
      std::iota(link.sites.begin(), link.sites.begin() + c + 2, first);
    }
  }
  return kind;
}

inline MoleculeKind rigid(std::vector<std::string> sites,
                          std::vector<std::array<double, 3>> places) {
  MoleculeKind kind{"body", 1, std::move(sites)};
  kind.rigid = std::move(places);
  return kind;
}

/// The kinds are equally common, all pairs have one potential, and `bonded` are as in `linear`.
inline SimulationTask task_of(const StatePoint& state, std::vector<MoleculeKind> kinds,
                              const Potential& pair, const std::vector<std::vector<Term>>& bonded) {
  SimulationTask task;
  task.state = state;
  task.stream.seed = 1;
  Channels& channels = task.plan.channels;
  std::map<std::string, double> counts;
  for (MoleculeKind& kind : kinds) {
    kind.fraction = 1.0 / static_cast<double>(kinds.size());
    for (const std::string& site : kind.sites) counts[site] += kind.fraction;
  }
  channels.topology.molecules = kinds;
  channels.species.clear();
  channels.fractions.clear();
  for (const auto& [name, count] : counts) {
    channels.species.push_back(name);
    channels.fractions.push_back(count / channels.topology.mean_size());
  }
  task.potentials.assign(channels.size(), pair);
  for (std::size_t b = 0; b < bonded.size(); ++b) {
    channels.topology.bonded.push_back({all_coordinates.at(b), "x"});
    task.potentials.push_back(bonded_potential(bonded[b]));
    constexpr std::array axes{Axis{0, 0.002, 1000}, Axis{0, 2, 90}, Axis{-180, 10, 36}};
    task.plan.axes.push_back(axes.at(b));
  }
  return task;
}

inline SimulationTask kremer_grest(const StatePoint& state, int length) {
  MoleculeKind kind = linear(std::vector<std::string>(length, "A"), 1);
  kind.exclude = 0;
  return task_of(state, {kind}, repulsion(), {{term_of(Form::fene, 30, 1.5)}});
}

inline void add_charges(SimulationTask& task, const Charges& charges) {
  for (int c = 0; c < task.plan.channels.size(); ++c) {
    if (charges.product(task.plan.channels, c) != 0)
      task.potentials[c].terms.push_back(
          coulomb_term(charges, task.plan.channels, c, task.state.dimension));
  }
}

/// In kT, after the box has grown by `factor`. Rigid molecules keep their size.
inline double plain_energy(const SimulationTask& task, const std::vector<Point>& points,
                           double factor = 1) {
  const Channels& channels = task.plan.channels;
  const SiteLayout layout(channels, task.state.particles);
  const double side = factor * task.state.box_length();
  const auto changed = [&](int c, double x) {
    return task.perturbations.empty() ? 0 : task.perturbations[c](x) * task.state.thermal_energy;
  };
  double sum = 0;
  std::vector<RadialFunction> functions;
  for (int c = 0; c < channels.all(); ++c)
    functions.push_back(channels.is_bonded(c)
                            ? bonded_function(channels.coordinate(c), task.potentials[c])
                            : short_range_function(task.potentials[c]));
  std::vector<std::array<double, 3>> positions(points.size());
  std::vector<Vector3> places;
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    const MoleculeKind& kind = channels.topology.molecules[molecule.kind];
    const std::span<const int> sites = layout.sites_of(molecule);
    layout.unwrap(molecule, points, side, places);
    Vector3 centre = Vector3::Zero();
    for (const Vector3& place : places) centre += place / kind.size();
    for (int s = 0; s < kind.size(); ++s) {
      if (kind.is_rigid()) places[s] = centre + (places[s] - centre) / factor;
      Vector3::Map(positions[sites[s]].data()) = separation({}, points[sites[0]], side) + places[s];
    }
    for (const Link& link : kind.links) {
      const double x = link_value(channels.topology, link, places);
      const int c = channels.size() + link.channel;
      sum += functions[c](x) + changed(c, x);
    }
  }
  const Charges charges = charges_of(channels, task.potentials);
  const LongRangeTail tail(task.state.dimension, 2);
  std::vector<double> values;
  for (int i = 0; i < task.state.particles; ++i) {
    if (!charges.empty()) values.push_back(charges.values[layout.species[i]]);
    for (int j = 0; j < i; ++j) {
      const double r = (Vector3(positions[i].data()) - Vector3(positions[j].data()))
                           .unaryExpr([&](double x) { return x - side * std::round(x / side); })
                           .norm();
      const int c = channels.pair_index(layout.species[i], layout.species[j]);
      sum += layout.excludes(i, j)
                 ? -charges.amplitude * charges.product(channels, c) * tail.value(r)
                 : functions[c](r) + changed(c, r);
    }
  }
  if (!charges.empty())
    sum += charges.amplitude *
           ewald_energy(tail, std::vector(task.state.dimension, side), positions, 4 / side, values);
  return sum / task.state.thermal_energy;
}

/// After tuning, and with these shares if they are given.
inline BlockSeries sampled(SimulationTask task, long sweeps,
                           std::optional<double> collective_share = {}) {
  task.equilibration_limit = 512;
  task.start = simulate(task).end;
  task.start.collective_share = collective_share.value_or(task.start.collective_share);
  task.equilibration_limit = 0;
  ++task.stream.task;
  task.sweeps = sweeps;
  task.sample_interval = 4;
  task.blocks = 32;
  return {simulate(task).blocks};
}

struct Estimate {
  double value;
  double error;
};

inline Estimate estimate(const BlockSeries& series, int first_row, const Vector& weights) {
  const BlockSeries one{weights.transpose() * series.blocks.middleRows(first_row, weights.size())};
  return {one.mean()[0], std::sqrt(one.variance_of_mean()[0])};
}

inline Estimate estimate(const BlockSeries& series, int row) {
  return estimate(series, row, Vector::Ones(1));
}

/// Of a function of a bonded coordinate.
inline Estimate bonded_mean(const SimulationTask& task, const BlockSeries& series, int bonded,
                            const RadialFunction& function) {
  const Axis& axis = task.plan.axes[bonded];
  return estimate(series, task.plan.bonded_row(bonded),
                  axis.centres().unaryExpr(function) / axis.bins);
}

/// Within three standard errors, which must be small enough to mean something.
inline void expect_meets(const Estimate& found, double exact, double largest_error) {
  EXPECT_LT(found.error, largest_error);
  EXPECT_NEAR(found.value, exact, 3 * found.error);
}

}  // namespace pairinv::molecules
