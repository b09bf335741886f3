#include "io/input/votca_mapping.h"

#include <boost/property_tree/xml_parser.hpp>
#include <sstream>

#include "core/error.h"
#include "io/input/input_node.h"
#include "io/text.h"

namespace pairinv {
namespace {

using Tree = boost::property_tree::ptree;

std::vector<std::string> words_at(const Tree& tree, const std::string& key) {
  std::istringstream text(tree.get(key, ""));
  return {std::istream_iterator<std::string>(text), {}};
}

std::string word_at(const Tree& tree, const std::string& key, const std::string& owner) {
  const std::vector<std::string> words = words_at(tree, key);
  if (words.size() != 1)
    throw InputError(fmt::format("each <{}> needs a <{}> of one word", owner, key));
  return words[0];
}

/// The children of a section that have this tag.
std::vector<Tree> tagged(const Tree& tree, const std::string& section, const std::string& tag) {
  std::vector<Tree> found;
  if (const auto parent = tree.get_child_optional(section)) {
    for (const auto& [key, child] : *parent) {
      if (key == tag) found.push_back(child);
    }
  }
  return found;
}

std::vector<double> weights_named(const Tree& molecule, const std::string& name) {
  std::vector<double> weights;
  for (const Tree& map : tagged(molecule, "maps", "map")) {
    if (word_at(map, "name", "map") != name) continue;
    for (const std::string& word : words_at(map, "weights")) {
      weights.push_back(parse_number(word).value_or(-1));
      if (!std::isfinite(weights.back()) || weights.back() < 0)
        throw InputError(fmt::format("the map {} has the weight {}; expected a number from 0 up",
                                     printable(name, 40), printable(word, 40)));
    }
  }
  return weights;
}

void read_links(const Tree& molecule, const std::vector<std::string>& beads, Topology& topology) {
  for (const Coordinate coordinate : all_coordinates) {
    const std::string tag = coordinate_name(coordinate);
    const auto count = static_cast<std::size_t>(sites_of(coordinate));
    for (const Tree& term : tagged(molecule, "topology.cg_bonded", tag)) {
      const std::string label = word_at(term, "name", tag);
      const std::vector<std::string> names = words_at(term, "beads");
      if (names.empty() || names.size() % count != 0)
        throw InputError(fmt::format("the {} {} lists {} beads; each {} needs {}", tag,
                                     printable(label, 40), names.size(), tag, count));
      Link link{topology.channel_for({coordinate, label})};
      for (std::size_t i = 0; i < names.size(); ++i) {
        const auto bead = std::ranges::find(beads, names[i]);
        if (bead == beads.end())
          throw InputError(fmt::format("the {} {} has the bead {}, which no <cg_bead> names", tag,
                                       printable(label, 40), printable(names[i], 40)));
        link.sites.at(i % count) = static_cast<int>(bead - beads.begin());
        if ((i + 1) % count == 0) topology.molecules[0].links.push_back(link);
      }
    }
  }
}

VotcaMapping mapping_in(const Tree& file) {
  if (file.count("cg_molecule") != 1)
    throw InputError("expected one <cg_molecule>, as in a mapping file of VOTCA");
  const Tree& molecule = file.get_child("cg_molecule");
  VotcaMapping made;
  MoleculeKind& kind = made.topology.molecules.emplace_back();
  kind.name = word_at(molecule, "name", "cg_molecule");
  std::vector<std::string> beads;
  for (const Tree& bead : tagged(molecule, "topology.cg_beads", "cg_bead")) {
    const std::string name = word_at(bead, "name", "cg_bead");
    if (std::ranges::count(beads, name) > 0)
      throw InputError(fmt::format("two beads have the name {}", printable(name, 40)));
    beads.push_back(name);
    kind.sites.push_back(word_at(bead, "type", "cg_bead"));
    SiteAtoms& site = made.sites.emplace_back();
    site.names = words_at(bead, "beads");
    if (site.names.empty()) continue;
    site.weights = weights_named(molecule, word_at(bead, "mapping", "cg_bead"));
    if (site.weights.size() != site.names.size() || std::ranges::max(site.weights) == 0)
      throw InputError(fmt::format(
          "the bead {} has {} atoms, and its <map> has {} weights; give one for each, not all 0",
          printable(name, 40), site.names.size(), site.weights.size()));
  }
  if (beads.empty()) throw InputError("it has no <cg_bead> within <topology> and <cg_beads>");
  read_links(molecule, beads, made.topology);
  return made;
}

}  // namespace

VotcaMapping read_votca_mapping(const fs::path& path) {
  const std::string name = printable(path.string());
  std::istringstream text(read_text(path, largest_input_bytes));
  try {
    Tree file;
    boost::property_tree::read_xml(text, file, boost::property_tree::xml_parser::no_comments);
    return mapping_in(file);
  } catch (const boost::property_tree::xml_parser_error& error) {
    throw InputError(
        fmt::format("{}:{}: this is no valid XML ({})", name, error.line(), error.message()));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

}  // namespace pairinv
