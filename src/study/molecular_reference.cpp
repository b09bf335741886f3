#include "study/molecular_reference.h"

#include "liquid/site_theory.h"
#include "sampling/chain/growth.h"

namespace pairinv {

ReferenceStructure molecular_reference(const ExperimentSettings& given, Targets targets) {
  const Channels& channels = given.channels;
  const int dimension = given.state.dimension;
  // Alone, each link has the potential that Boltzmann's inversion gives.
  SimulationTask alone;
  alone.state = given.state;
  alone.plan.channels = channels;
  alone.potentials.resize(channels.size());
  for (const Distribution& one : given.distributions)
    alone.potentials.push_back(bonded_potential(
        {make_table(to_std(one.axis.centres()),
                    to_std(given.state.thermal_energy * one.energies(dimension)))}));
  const std::vector<BondedTable> tables = bonded_tables(alone);
  const Topology& topology = channels.topology;
  std::vector<MoleculeGraph> graphs;
  graphs.reserve(topology.molecules.size());
  for (const MoleculeKind& kind : topology.molecules) graphs.emplace_back(kind, topology);
  RandomStream random({});
  const auto sample = [&](std::size_t k) {
    return grown_molecule(topology.molecules[k], graphs[k], topology, tables, dimension, random);
  };
  derive_site_structure(channels, given.state, sample, targets);
  ReferenceStructure reference(channels, std::move(targets), given.state, TailChoice::short_ranged,
                               0, given.charges);
  reference.distributions = given.distributions;
  return reference;
}

}  // namespace pairinv
