#include "liquid/site_theory.h"

#include <boost/math/special_functions/sinc.hpp>

namespace pairinv {
namespace {

/// In inverse spacings: beyond all that theory's cells resolve.
constexpr double site_wavenumber_range = 80;
constexpr Index site_wavenumbers = 800;
/// In spacings: the bins in which distances are gathered.
constexpr double site_bin_width = 0.01;
/// Of each kind, molecules are drawn until they have so many sites.
constexpr int sampled_sites = 6000;
/// In spacings: further out, g₂ would add only noise.
constexpr double site_reach = 12;
/// The share of its range from which g₂ fades.
constexpr double site_fading = 0.6;
/// Keeps the logarithm of an empty cell finite.
constexpr double emptiest_site_cell = 1e-30;

/// By pair and bin: the excluded pairs for each site, in both orders.
std::vector<std::map<long, double>> excluded_distances(const Channels& channels, double width,
                                                       const MoleculeSampler& sample) {
  const Topology& topology = channels.topology;
  std::vector<std::map<long, double>> counts(channels.pairs());
  for (std::size_t k = 0; const MoleculeKind& kind : topology.molecules) {
    const MoleculeGraph graph(kind, topology);
    std::vector<int> species(kind.size());
    std::ranges::transform(kind.sites, species.begin(),
                           [&](const std::string& name) { return channels.species_named(name); });
    const int draws = sampled_sites / kind.size();
    for (int draw = 0; draw < draws; ++draw) {
      const std::vector<Vector3> places = sample(k);
      for (int i = 0; i < kind.size(); ++i) {
        for (int j = 0; j < i; ++j) {
          if (graph.excludes(i, j))
            counts[channels.pair_index(species[i], species[j])]
                  [static_cast<long>((places[i] - places[j]).norm() / width)] +=
                2 * kind.fraction / topology.mean_size() / draws;
        }
      }
    }
    ++k;
  }
  return counts;
}

}  // namespace

void derive_site_structure(const Channels& channels, const StatePoint& state,
                           const MoleculeSampler& sample, Targets& targets) {
  const double width = site_bin_width * state.spacing();
  const Vector k = (Vector::LinSpaced(site_wavenumbers, 1, site_wavenumbers).array() - 0.5) *
                   site_wavenumber_range / site_wavenumbers / state.spacing();
  std::vector<std::map<long, double>> counts = excluded_distances(channels, width, sample);
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const ShellAverager g2(targets[pair].g2, state.dimension);
    const double end = std::min(g2.end(), site_reach * state.spacing());
    std::map<long, double>& neighbours = counts[pair];
    for (auto& [bin, count] : neighbours) count /= channels.pair_weight(pair);
    for (long bin = 0; bin < whole_bins(end, width); ++bin) {
      const double inner = static_cast<double>(bin) * width;
      neighbours[bin] += state.density * (g2.mean(inner, inner + width) - 1) *
                         taper(inner / end, site_fading, 1) *
                         shell_volume(state.dimension, inner, inner + width);
    }
    Vector structure = Vector::Ones(k.size());
    for (const auto& [bin, count] : neighbours) {
      structure += count * (k * (static_cast<double>(bin) + 0.5) * width).unaryExpr([&](double x) {
        return state.dimension == 3 ? boost::math::sinc_pi(x) : ::j0(x);
      });
    }
    targets[pair].structure_factor = {to_std(k), to_std(structure), {}, false, true};
  }
}

void take_mean_forces(ReferenceStructure& reference) {
  const Matrix coulomb = reference.screening().whole(reference.centres());
  for (int pair = 0; pair < reference.channels.pairs(); ++pair) {
    ChannelStructure& part = reference.parts[pair];
    const Eigen::ArrayXd g2 = reference.g2.col(pair);
    part.direct_correlation = g2 - 1;
    part.hnc_potential = -g2.max(emptiest_site_cell).log();
    if (reference.charges.empty()) continue;
    // The charges make most of the structure, so only the wall before the first peak is added.
    Index peak = 0;
    while (peak + 1 < g2.size() && (g2[peak] < rise_height || g2[peak + 1] > g2[peak])) ++peak;
    Vector wall = part.hnc_potential - coulomb.col(pair).cwiseMin(0);
    wall = (wall.array() - wall[peak]).max(0);
    wall.tail(wall.size() - peak).setZero();
    part.hnc_potential = wall;
  }
}

}  // namespace pairinv
