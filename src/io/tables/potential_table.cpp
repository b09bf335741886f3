#include "io/tables/potential_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <cmath>

#include "io/tables/distribution_table.h"
#include "io/tables/header.h"
#include "io/tables/samples.h"
#include "io/text.h"
#include "io/unit_names.h"

namespace pairinv {
namespace {

/// Whether the first column counts the rows and the second ascends, as in LAMMPS's tables.
bool has_index(const NumericTable& table) {
  const auto breaks_order = [](const NumericRow& row, const NumericRow& next) {
    return next.values.size() < 3 || next.values[0] != row.values[0] + 1 ||
           !(next.values[1] > row.values[1]);
  };
  return table.width() > 2 &&
         std::ranges::adjacent_find(table.rows, breaks_order) == table.rows.end();
}

/// As in "v[eV]", "U(r) / kT" or "V (kJ mol^-1)".
std::optional<std::string> energy_unit_in(std::string name) {
  boost::erase_all(name, "(r)");
  for (const char* per_mole : {" mol^-1", " mol-1", " mol\u207B\u00B9"})
    boost::replace_all(name, per_mole, "/mol");
  name = trim(name, " ()[]");
  if (name.find('/') != std::string::npos && energy_unit_named(name))
    return energy_unit_named(name);
  const std::size_t end = name.find_first_of("([/ ");
  return energy_unit_named(std::string(trim(name.substr(end + 1), " /([")));
}

/// Those of the input, where the file states none.
Units stated_units(const NumericTable& table, std::size_t distance, Units units) {
  if (table.header_has("UNITS: real")) return {"angstrom", "kcal/mol"};
  if (table.header_has("UNITS: metal")) return {"angstrom", "eV"};
  if (table.rows.front().flag != 0) return {"nm", "kJ/mol"};  // VOTCA's
  if (const std::string length = header_unit(table, distance, false); !length.empty())
    units.length = length;
  for (const ColumnNames& names : header_rows(table)) {
    if (names.size() > distance + 1)
      units.energy = energy_unit_in(names[distance + 1].text).value_or(units.energy);
  }
  // As our own exports say it: "in nm and kJ/mol;".
  std::vector<std::string_view> words;
  for (const std::string& line : table.header) {
    split_words(line, words);
    for (std::size_t i = 0; i + 3 < words.size(); ++i) {
      const auto length = length_unit_named(std::string(words[i + 1]));
      const auto energy = energy_unit_named(std::string(trim(words[i + 3], ";,.")));
      if (words[i] == "in" && length && energy) return {*length, *energy, units.temperature};
    }
  }
  return units;
}

}  // namespace

PotentialTable read_potential_table(const NumericTable& table, const Units& units,
                                    Coordinate coordinate) {
  constexpr std::size_t fewest_rows = 4;  // for a cubic
  Gaps gaps = table.gaps;
  const int distance = has_index(table) ? 1 : 0;
  Samples samples = extract_samples(table, {distance + 1, distance + 2}, gaps);
  if (gaps.count > 0)
    table.fail(gaps.first_lines[0], "a number is missing; mend or delete the row");
  // Samples have no negative arguments.
  const double origin = coordinate == Coordinate::dihedral ? -720 : 0;
  for (Sample& sample : samples) sample.x -= origin;
  double core = 0;
  std::erase_if(samples, [&](const Sample& sample) {
    if (!std::isinf(sample.y) || sample.y < 0) return false;
    if (coordinate == Coordinate::bond) core = std::max(core, sample.x);
    return true;
  });
  if (const std::vector<double> repeated = sort_samples(table, samples, fewest_rows);
      !repeated.empty())
    table.fail(0, fmt::format("v has two values at r = {}; keep one", repeated[0] + origin));
  if (core > samples.front().x)
    table.fail(samples.front().line,
               "v is finite here but infinite further out; a hard core must come first");
  PotentialTable result;
  const Units own = units.reduced() ? units : stated_units(table, distance, units);
  const double factor = coordinate == Coordinate::bond
                            ? own.length_in(units)
                            : angle_factor(samples.front().x + origin, samples.back().x + origin);
  for (const Sample& sample : samples) {
    result.r.push_back((sample.x + origin) * factor);
    result.v.push_back(sample.y * own.energy_in(units));
  }
  if (core > 0) result.hard_core = result.r.front();
  return result;
}

}  // namespace pairinv
