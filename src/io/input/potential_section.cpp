#include "io/input/potential_section.h"

#include <yaml-cpp/yaml.h>

#include "io/input/keys.h"
#include "io/input/molecules.h"
#include "io/input/potential_yaml.h"
#include "io/input/species.h"
#include "io/yaml_number.h"
#include "model/bonded.h"

namespace pairinv {
namespace {

Harmonic named_harmonic(const InputNode& place, const std::string& name, int dimension) {
  if (std::optional<Harmonic> harmonic = basic_harmonic(dimension, name)) return *harmonic;
  place.fail(fmt::format(
      "\"{}\" is no harmonic of {}D; write {}, of even order up to {}", printable(name, 40),
      dimension, dimension == 2 ? "cos2, sin2, cos4, ..." : "Y20, Y21c, Y21s, Y22c, ..., Y40, ...",
      highest_order(dimension)));
}

/// Adds it to `known`, unless it is there.
Harmonic read_harmonic(const InputNode& node, int dimension, std::vector<Harmonic>& known) {
  Harmonic harmonic;
  if (!node.is_map()) harmonic = named_harmonic(node, node.text(), dimension);
  for (const InputNode& entry : node.is_map() ? node.children() : std::vector<InputNode>()) {
    const Harmonic part = named_harmonic(entry, entry.key(), dimension);
    if (harmonic.order == 0) {
      const auto earlier = std::ranges::count(known, part.order, &Harmonic::order);
      harmonic = {fmt::format("order{}{:c}", part.order, 'a' + earlier), part.order,
                  std::vector<double>(part.weights.size())};
    }
    if (part.order != harmonic.order)
      entry.fail("is of another order than the rest; give it an entry of its own");
    harmonic.weights =
        to_std(to_vector(harmonic.weights) + entry.number() * to_vector(part.weights));
  }
  const Vector weights = to_vector(harmonic.weights);
  if (harmonic.order == 0 || weights.norm() < 1e-3 || weights.norm() > 1e3)
    node.fail("expected weights of about 1, such as {cos2: 0.6, sin2: 0.8}");
  for (const Harmonic& other : known) {
    if (other.order != harmonic.order) continue;
    if (other.weights == harmonic.weights) return other;
    if (std::abs(weights.normalized().dot(to_vector(other.weights).normalized())) > 1e-4)
      node.fail(
          "overlaps an earlier harmonic; each must be the same as the others or orthogonal to "
          "them");
  }
  known.push_back(harmonic);
  return harmonic;
}

Matrix read_shape(const InputNode& node, int dimension) {
  const std::string expected = fmt::format(
      "expected the {0} relative axes along x, y, ..., or a symmetric {0} by {0} matrix with "
      "positive eigenvalues",
      dimension);
  if (std::ssize(node.items()) != dimension) node.fail(expected);
  Matrix shape = Matrix::Zero(dimension, dimension);
  for (int i = 0; i < dimension; ++i) {
    const InputNode& row = node.items()[i];
    if (!row.is_list()) shape(i, i) = row.positive();
    if (row.is_list() && std::ssize(row.items()) != dimension) row.fail(expected);
    for (int j = 0; row.is_list() && j < dimension; ++j) shape(i, j) = row.items()[j].number();
  }
  const Vector axes = eigensystem(shape).values;
  if (!shape.isApprox(shape.transpose(), 1e-6) || !(axes[0] > 1e-3 * axes[dimension - 1]))
    node.fail(expected);
  return shape / std::pow(axes.prod(), 1.0 / dimension);
}

class SectionReader {
 public:
  SectionReader(const InputNode& section, const TableFolder& folder, int dimension, bool complete)
      : section_(section), folder_(folder), dimension_(dimension), complete_(complete) {}

  ListedPair read_pair(const InputNode& node, std::vector<Harmonic>& harmonics) const {
    const bool held = node["fixed"] && node["fixed"].flag();
    ListedPair pair;
    pair.radial = read_terms(node, section_, held);
    pair.is_listed = held || complete_ || !pair.radial.terms.empty();
    const InputNode& reselect = node["reselect"] ? node["reselect"] : section_["reselect"];
    pair.reselect = !held && (reselect ? reselect.flag() : !pair.is_listed);
    if (node["reference"]) pair.reference = read_reference(node["reference"], held);
    if (node["core"] && complete_)
      node["core"].fail("starts a fit; a hard core is a hard_core term");
    if (node["core"]) pair.core = node["core"].positive();

    for (const InputNode& entry : node["angular"].items()) {
      entry.allow(key_names("angular"));
      const Harmonic harmonic = read_harmonic(
          entry.required("harmonic", dimension_ == 2 ? "cos2" : "Y20"), dimension_, harmonics);
      if (std::ranges::any_of(pair.angular,
                              [&](const auto& other) { return other.first.name == harmonic.name; }))
        entry["harmonic"].fail("is listed twice; merge the entries");
      const Potential factor = read_terms(entry, node["cutoff"] ? node : section_, held);
      if (!std::ranges::all_of(factor.terms, is_short_ranged))
        entry.fail(
            "a harmonic takes no hard core and no long-ranged term; for an elliptical core, set "
            "potential.ellipsoid");
      if (!factor.shift)
        entry.fail("a harmonic is always shifted to zero at its cutoff; give it `shift: true`");
      pair.angular.emplace_back(harmonic, factor);
    }
    return pair;
  }

  [[nodiscard]] ListedLink read_link(const BondedChannel& channel) const {
    const InputNode& node = bonded_entry(section_, channel);
    if (complete_ && !node)
      throw InputError("potential." + coordinate_key(channel.coordinate),
                       "the {} {} has no potential; give it `terms` or a `table`",
                       coordinate_name(channel.coordinate), channel.label);
    node.allow(key_names("bonded"));
    const bool held = node["fixed"] && node["fixed"].flag();
    const Potential potential = read_terms(node, {}, held, channel.coordinate);
    const bool is_whole = std::ranges::all_of(potential.terms, [](const Term& term) {
      return std::ranges::all_of(term.parameters, &Parameter::is_set);
    });
    if (channel.coordinate == Coordinate::bond && is_whole &&
        (held || complete_ || !potential.terms.empty()))
      require_confined(node, potential);
    const InputNode& reselect = node["reselect"] ? node["reselect"] : section_["reselect"];
    return {potential, !held && (potential.terms.empty() || (reselect && reselect.flag()))};
  }

 private:
  /// A bond that may be far longer than where it is lowest would break.
  static void require_confined(const InputNode& node, const Potential& potential) {
    constexpr double beyond_any_bond = 1e4;
    const RadialFunction energy = bonded_function(Coordinate::bond, potential);
    if (!(energy(2 * beyond_any_bond) > 1.5 * energy(beyond_any_bond) &&
          energy(beyond_any_bond) > 0))
      node.fail("does not rise with the length, so the bond would break; add a term that does");
  }

  [[nodiscard]] Reference read_reference(const InputNode& node, bool held) const {
    if (held || complete_) node.fail("guides a fit, but this potential is not fitted; delete it");
    node.allow(key_names("reference"));
    const Potential potential = read_terms(node, {}, true);
    if (potential.find(Form::long_range) != nullptr)
      node["terms"].fail(
          "takes no long-ranged term: system.charges or the small-k limit of the target sets that");
    return {potential, node["error"] ? node["error"].positive() : 0};
  }

  [[nodiscard]] Potential read_terms(const InputNode& node, const InputNode& outer, bool held,
                                     std::optional<Coordinate> bonded = {}) const {
    if ((complete_ || held) && !node["table"])
      static_cast<void>(node.required("terms", "[{form: lennard_jones, epsilon: 1, sigma: 1}]"));
    Potential potential =
        read_potential(node, folder_, dimension_, complete_ || held, outer, bonded);
    for (Term& term : potential.terms) {
      for (Parameter& parameter : term.parameters) parameter.fixed = parameter.fixed || held;
    }
    if (held && potential.terms.empty()) potential.cutoff = 0;
    return potential;
  }

  const InputNode& section_;
  const TableFolder& folder_;
  int dimension_;
  bool complete_;
};

void emit_harmonic(YAML::Emitter& out, const Harmonic& harmonic, int dimension) {
  if (basic_harmonic(dimension, harmonic.name)) {
    out << harmonic.name;
    return;
  }
  const std::vector<Harmonic> basics = basic_harmonics(dimension, harmonic.order);
  out << YAML::Flow << YAML::BeginMap;
  for (std::size_t i = 0; i < basics.size(); ++i) {
    if (harmonic.weights[i] != 0) out << basics[i].name << yaml_number(harmonic.weights[i]);
  }
  out << YAML::EndMap;
}

void emit_pair(YAML::Emitter& out, const Channels& channels, int dimension,
               std::span<const Potential> parts) {
  emit_potential(out, parts[0]);
  if (std::ranges::all_of(parts.subspan(1),
                          [](const Potential& part) { return part.terms.empty(); }))
    return;
  out << "angular" << YAML::BeginSeq;
  for (std::size_t h = 1; h < parts.size(); ++h) {
    if (parts[h].terms.empty()) continue;
    emit_harmonic(out << YAML::BeginMap << "harmonic", channels.harmonics[h], dimension);
    emit_potential(out, parts[h]);
    out << YAML::EndMap;
  }
  out << YAML::EndSeq;
}

void emit_bonded(YAML::Emitter& out, const Channels& channels, const Potentials& potentials) {
  for (const Coordinate coordinate : all_coordinates) {
    if (bonded_labels(channels.topology, coordinate).empty()) continue;
    out << coordinate_key(coordinate) << YAML::BeginMap;
    for (int c = channels.size(); const BondedChannel& channel : channels.topology.bonded) {
      const Potential& potential = potentials[c++];
      if (channel.coordinate != coordinate) continue;
      emit_potential(out << YAML::DoubleQuoted << channel.label << YAML::BeginMap, potential);
      out << YAML::EndMap;
    }
    out << YAML::EndMap;
  }
}

}  // namespace

PotentialSection read_potential_section(const InputNode& section, const TableFolder& folder,
                                        int dimension, const Channels& channels, bool complete) {
  std::vector<std::string> keys = key_names("potential");
  // The one pair of molecules may go without its name.
  const bool by_pair =
      channels.is_mixture() || (channels.has_molecules() && section[channels.pair_name(0)]);
  if (by_pair) {
    keys = pair_keys(channels);
    std::ranges::copy(
        key_names("potential", {"terms", "table", "wall", "tail", "angular", "reference", "core"}),
        std::back_inserter(keys));
  }
  section.allow(keys);
  const SectionReader reader(section, folder, dimension, complete);
  PotentialSection read;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const InputNode& node = by_pair ? pair_entry(section, channels, pair) : section;
    if (by_pair) {
      if (complete && !node)
        static_cast<void>(
            section.required(channels.pair_name(pair), "{cutoff: 2.5, terms: [...]}"));
      node.allow(key_names("pair"));
    }
    if (dimension == 1 && (node["angular"] || section["ellipsoid"]))
      node.fail("a line has no directions; delete `angular` and `ellipsoid`");
    read.pairs.push_back(reader.read_pair(node, read.harmonics));
  }
  allow_bonded_entries(section, channels.topology);
  for (const BondedChannel& channel : channels.topology.bonded)
    read.bonded.push_back(reader.read_link(channel));
  if (section["ellipsoid"]) read.shape = read_shape(section["ellipsoid"], dimension);
  return read;
}

Potentials PotentialSection::potentials(const Channels& channels, int order) const {
  Potentials all;
  for (const ListedPair& pair : pairs) {
    all.push_back(pair.radial);
    for (const Harmonic& harmonic : std::span(channels.harmonics).subspan(1)) {
      const bool open = harmonic.order <= order && (pair.reselect || !pair.is_listed);
      all.push_back(open ? Potential{{}, pair.radial.cutoff > 0 ? pair.radial.cutoff : unset}
                         : no_potential());
      for (const auto& [listed, factor] : pair.angular) {
        if (listed.name == harmonic.name) all.back() = factor;
      }
    }
  }
  for (const ListedLink& link : bonded) all.push_back(link.potential);
  return all;
}

std::string potential_to_yaml(const Channels& channels, int dimension,
                              const Potentials& potentials) {
  YAML::Emitter out;
  out << YAML::BeginMap;
  if (channels.shape.size() > 0) {
    out << "ellipsoid" << YAML::Flow << YAML::BeginSeq;
    for (const auto& row : channels.shape.rowwise()) {
      out << YAML::BeginSeq;
      for (const double entry : row) out << yaml_number(entry);
      out << YAML::EndSeq;
    }
    out << YAML::EndSeq;
  }
  const bool by_pair = channels.is_mixture() || channels.has_molecules();
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    if (by_pair) out << YAML::DoubleQuoted << channels.pair_name(pair) << YAML::BeginMap;
    emit_pair(out, channels, dimension,
              std::span(potentials).subspan(channels.channel(pair), channels.harmonic_count()));
    if (by_pair) out << YAML::EndMap;
  }
  emit_bonded(out, channels, potentials);
  out << YAML::EndMap;
  return std::string(out.c_str()) + "\n";
}

}  // namespace pairinv
