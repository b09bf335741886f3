#include "io/input/species.h"

#include <fmt/ranges.h>
#include <boost/algorithm/string/case_conv.hpp>
#include <set>

#include "io/yaml_number.h"

namespace pairinv {

bool is_plain_name(const std::string& name) {
  constexpr std::size_t longest = 16;
  return !name.empty() && name.size() <= longest &&
         std::ranges::all_of(name, [](unsigned char letter) {
           return isascii(letter) != 0 && (std::isalnum(letter) != 0 || letter == '_');
         });
}

void check_species_names(const std::vector<std::string>& names) {
  constexpr std::size_t most_species = 12;
  if (names.size() < 2 || names.size() > most_species)
    throw InputError(
        fmt::format("a mixture has 2 to {} species; for one species, name none", most_species));
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (!is_plain_name(name))
      throw InputError(fmt::format(
          "\"{}\" cannot name a species; use up to 16 letters, digits and underscores{}",
          printable(name, 40),
          name.ends_with('+') || name.ends_with('-')
              ? ", and give the charge of an ion under system.charges"
              : ""));
    // Some file systems ignore case.
    if (!seen.insert(boost::to_lower_copy(name)).second)
      throw InputError(fmt::format("two species are named {}, apart from case; rename one", name));
  }
}

void read_species(const InputNode& node, Channels& channels, bool among_states) {
  if (!node.is_map()) node.fail("expected mole fractions, such as {A: 0.8, B: 0.2}");
  channels.species.clear();
  channels.fractions.clear();
  for (const InputNode& entry : node.children()) {
    if (among_states && entry.number() == 0) continue;
    channels.species.push_back(entry.key());
    channels.fractions.push_back(entry.positive());
  }
  try {
    if (!among_states) check_species_names(channels.species);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
  const double sum = to_vector(channels.fractions).sum();
  if (std::abs(sum - 1) > rounding_of_thirds)
    node.fail(fmt::format("the mole fractions sum to {:.6g}; make that 1", sum));
  channels.fractions = to_std(to_vector(channels.fractions) / sum);
}

std::string species_to_yaml(const Channels& channels) {
  std::vector<std::string> entries;
  entries.reserve(channels.species.size());
  // The quotes keep names such as 1 and NO text.
  for (int a = 0; a < channels.species_count(); ++a)
    entries.push_back(
        fmt::format("\"{}\": {}", channels.species[a], yaml_number(channels.fractions[a])));
  return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

std::vector<std::string> pair_keys(const Channels& channels) {
  std::vector<std::string> keys;
  for (const std::string& first : channels.species) {
    for (const std::string& second : channels.species) keys.push_back(suffixed(first, second));
  }
  return keys;
}

const InputNode& pair_entry(const InputNode& section, const Channels& channels, int pair) {
  const auto [a, b] = channels.species_of(pair);
  const InputNode& direct = section[channels.pair_name(pair)];
  const InputNode& reversed = section[suffixed(channels.species[b], channels.species[a])];
  if (a != b && direct && reversed)
    reversed.fail(fmt::format("is the same pair as {}; delete one", channels.pair_name(pair)));
  return direct ? direct : reversed;
}

}  // namespace pairinv
