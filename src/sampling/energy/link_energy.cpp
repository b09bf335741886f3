// Sums over listed groups of sites: the bonded terms, and what Ewald's sum must not count.

#include <algorithm>

#include "model/site_layout.h"
#include "sampling/energy/bonded_table.h"
#include "sampling/energy/energy_term.h"
#include "sampling/energy/interaction.h"

namespace pairinv {
namespace {

/// `Law` gives a link's coordinate, the energy and its slope at a value, and the virial. If it
/// `kicks`, its links are pairs whose forces act with those of the other pairs.
template <class Law>
class LinkEnergy final : public EnergyTerm {
 public:
  LinkEnergy(Law law, std::vector<Link> links, const StatePoint& state)
      : law_(std::move(law)),
        links_(std::move(links)),
        of_particle_(state.particles),
        side_(state.box_length()) {
    // Links of one kind in a row let the processor foresee its branches.
    std::ranges::stable_sort(links_, {}, &Link::channel);
    for (std::size_t i = 0; i < links_.size(); ++i) {
      for (int s = 0; s < sites_of(law_.coordinate(links_[i])); ++s)
        of_particle_[links_[i].sites.at(s)].push_back(i);
    }
  }

  double propose(std::span<const Point> positions, const Change& change) override {
    const auto after = [&](int i) -> const Point& {
      return i == change.particle ? change.to : positions[i];
    };
    double sum = 0;
    for (const std::uint32_t i : of_particle_[change.particle])
      sum += law_(links_[i], value_of(links_[i], after)).energy -
             law_(links_[i], value_of(links_[i], at(positions))).energy;
    return sum;
  }
  void accept() override {}

  double propose_all(std::span<const Point> positions) override {
    double sum = 0;
    for (const Link& link : links_) sum += law_(link, value_of(link, at(positions))).energy;
    return sum;
  }
  void accept_all() override {}

  void add_forces(std::span<const Point> positions, Forces& forces) override {
    if (!Law::kicks) return;
    for (const Link& link : links_) {
      const Vector3 arrow = separation(positions[link.sites[0]], positions[link.sites[1]], side_);
      const double length = std::max(arrow.norm(), tiny);
      const Vector3 force = side_ * law_(link, length).slope / length * arrow;
      for (int axis = 0; axis < 3; ++axis) {
        forces[link.sites[0]][axis] += static_cast<float>(force[axis]);
        forces[link.sites[1]][axis] -= static_cast<float>(force[axis]);
      }
    }
  }

  [[nodiscard]] double virial(std::span<const Point> positions) const override {
    double sum = 0;
    for (const Link& link : links_) {
      if (law_.coordinate(link) == Coordinate::bond)
        sum += law_.virial(link, value_of(link, at(positions)));
    }
    return sum;
  }

 private:
  static auto at(std::span<const Point> positions) {
    return [positions](int i) -> const Point& { return positions[i]; };
  }

  double value_of(const Link& link, const auto& position) const {
    const Coordinate coordinate = law_.coordinate(link);
    LinkVectors vectors;
    for (int i = 0; i + 1 < sites_of(coordinate); ++i)
      vectors[i] = separation(position(link.sites[i]), position(link.sites[i + 1]), side_);
    return coordinate_value(coordinate, vectors);
  }

  Law law_;
  std::vector<Link> links_;
  std::vector<std::vector<std::uint32_t>> of_particle_;
  double side_;
};

struct BondedLaw {
  [[nodiscard]] Coordinate coordinate(const Link& link) const {
    return tables[link.channel].coordinate;
  }
  BondedTable::Reading operator()(const Link& link, double x) const {
    return tables[link.channel](x);
  }
  [[nodiscard]] double virial(const Link& link, double r) const {
    return -r * (*this)(link, r).slope;
  }

  static constexpr bool kicks = false;
  std::vector<BondedTable> tables;
};

/// The sum over waves holds the smooth part of every pair, so that of excluded pairs is taken away.
/// A link's channel is its pair of species.
struct ExcludedLaw {
  explicit ExcludedLaw(const SimulationTask& task)
      : term(*Interaction(task).long_range()), step(task.state.box_length() / segments) {
    for (int pair = 0; pair < task.plan.channels.pairs(); ++pair)
      strengths.push_back(-term.strength * term.charges.product(task.plan.channels, pair));
    for (int i = 0; i <= segments + 1; ++i) {
      const double r = (i + 0.5) * step;
      values.push_back(term.tail.value(r) - term.tail.near(r, term.split.eta));
    }
  }

  static Coordinate coordinate(const Link& /*link*/) { return Coordinate::bond; }
  /// By a parabola through three points.
  BondedTable::Reading operator()(const Link& link, double r) const {
    const auto i = std::max<std::size_t>(static_cast<std::size_t>(r / step), 1);
    const double x = r / step - 0.5 - static_cast<double>(i);
    const double slope = (values[i + 1] - values[i - 1]) / 2;
    const double bend = values[i + 1] - 2 * values[i] + values[i - 1];
    const double strength = strengths[link.channel];
    return {strength * (values[i] + x * (slope + x * bend / 2)),
            strength * (slope + x * bend) / step};
  }
  /// The whole long-ranged energy is homogeneous in the box's side, as FarEnergy takes it.
  [[nodiscard]] double virial(const Link& link, double r) const {
    const double power = term.tail.decay_power();
    return power == 0 ? strengths[link.channel] : power * (*this)(link, r).energy;
  }

  static constexpr bool kicks = true;
  static constexpr int segments = 4096;  ///< across the box
  Interaction::LongRange term;
  double step;
  std::vector<double> strengths;
  std::vector<double> values;
};

std::vector<Link> excluded_pairs(const SimulationTask& task, const Charges& charges) {
  const Channels& channels = task.plan.channels;
  const SiteLayout layout(channels, task.state.particles);
  std::vector<Link> links;
  for (int i = 0; const std::vector<int>& others : layout.exclusions()) {
    for (const int j : others) {
      const int pair = channels.pair_index(layout.species[i], layout.species[j]);
      if (j < i && charges.product(channels, pair) != 0) links.push_back({pair, {j, i}});
    }
    ++i;
  }
  return links;
}

}  // namespace

EnergyTermKind bonded_term() {
  return {[](const SimulationTask& task) { return !task.plan.channels.topology.bonded.empty(); },
          [](const SimulationTask& task, const Kernels&) -> std::unique_ptr<EnergyTerm> {
            return std::make_unique<LinkEnergy<BondedLaw>>(
                BondedLaw{bonded_tables(task)},
                SiteLayout(task.plan.channels, task.state.particles).links, task.state);
          }};
}

EnergyTermKind excluded_charges_term() {
  return {[](const SimulationTask& task) {
            return task.plan.channels.has_molecules() &&
                   !charges_of(task.plan.channels, task.potentials).empty();
          },
          [](const SimulationTask& task, const Kernels&) -> std::unique_ptr<EnergyTerm> {
            const ExcludedLaw law(task);
            return std::make_unique<LinkEnergy<ExcludedLaw>>(
                law, excluded_pairs(task, law.term.charges), task.state);
          }};
}

}  // namespace pairinv
