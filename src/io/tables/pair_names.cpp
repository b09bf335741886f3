#include "io/tables/pair_names.h"

#include <algorithm>
#include <set>

#include "io/text.h"

namespace pairinv {
namespace {

/// How loosely a name spells the pair in this order: from 0, and 3 if it does not.
int looseness(const std::string& name, const std::string& first, const std::string& second) {
  if (second.empty() && name == first) return 0;
  std::string spaced = name;
  std::ranges::replace_if(
      spaced, [](char sign) { return std::string_view(",-_:=#").find(sign) != std::string::npos; },
      ' ');
  std::vector<std::string_view> parts;
  split_words(spaced, parts);
  for (std::size_t i = 0; i + 1 < parts.size(); ++i) {
    if (parts[i] == first && parts[i + 1] == second) return 0;
  }
  const std::string plain = letters_and_digits(name);
  const std::string pair = letters_and_digits(first + second);
  if (plain == pair) return 1;
  for (const char* before : {"", "g", "h", "s", "f", "gr", "sq", "sk", "rdf"}) {
    for (const char* after : {"", "r", "q", "k"}) {
      if (plain == before + pair + after) return 2;
    }
  }
  return 3;
}

using Halves = std::array<std::string_view, 2>;

/// The ways in which a name may be two species: around its sign, or else before a capital.
std::vector<Halves> halves_of(std::string_view name) {
  constexpr std::size_t longest = 40;
  if (name.size() > longest) return {};
  const std::size_t signs = name.size() - letters_and_digits(name).size();
  std::vector<Halves> found;
  for (std::size_t i = 1; i < name.size(); ++i) {
    const bool is_link = std::string_view("-_:/ ").find(name[i]) != std::string::npos;
    // Further signs may be charges, as in Na+-Cl-.
    const bool is_plain = signs == 1 || name.find_first_of("([ =") == std::string::npos;
    if (is_link && is_plain && i + 1 < name.size())
      found.push_back({name.substr(0, i), name.substr(i + 1)});
    if (signs == 0 && name[i] >= 'A' && name[i] <= 'Z')
      found.push_back({name.substr(0, i), name.substr(i)});
  }
  return found;
}

}  // namespace

std::optional<std::size_t> find_pair(const std::vector<std::string>& names,
                                     const std::array<std::string, 2>& pair) {
  std::optional<std::size_t> found;
  int best = 3;
  for (std::size_t i = 0; i < names.size() && !pair[0].empty(); ++i) {
    const int own =
        std::min(looseness(names[i], pair[0], pair[1]), looseness(names[i], pair[1], pair[0]));
    if (own >= best) continue;
    best = own;
    found = i;
  }
  return found;
}

std::vector<bool> find_pair_names(const std::vector<std::string>& names) {
  std::set<std::string_view> species;
  for (const std::string& name : names) {
    for (const auto& [first, second] : halves_of(name)) {
      if (first == second) species.insert(first);
    }
  }
  std::vector<bool> are_pairs;
  are_pairs.reserve(names.size());
  for (const std::string& name : names) {
    const bool is_bare = letters_and_digits(name).size() + 1 >= name.size();
    are_pairs.push_back(std::ranges::any_of(halves_of(name), [&](const Halves& halves) {
      const auto known = species.count(halves[0]) + species.count(halves[1]);
      const bool is_symbol = name[0] >= 'a' && name[0] <= 'z';  // as in r_A
      return known == 2 ||
             (is_bare && ((known == 1 && !is_symbol) || name[halves[0].size()] == '-'));
    }));
  }
  return are_pairs;
}

std::string letters_and_digits(std::string_view text) {
  std::string plain = lower_case(text);
  // Bytes above 127 count as letters.
  std::erase_if(plain, [](char sign) {
    return static_cast<signed char>(sign) >= 0 && (sign < 'a' || sign > 'z') &&
           (sign < '0' || sign > '9');
  });
  return plain;
}

}  // namespace pairinv
