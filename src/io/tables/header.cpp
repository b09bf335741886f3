#include "io/tables/header.h"

#include <algorithm>
#include <cmath>

#include "io/tables/pair_names.h"
#include "io/text.h"
#include "io/unit_names.h"

namespace pairinv {
namespace {

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

bool is_digit(char sign) { return sign >= '0' && sign <= '9'; }

/// Bytes above 127 count, for the sake of Å and µ.
bool is_letter(char sign) {
  return static_cast<signed char>(sign) < 0 || (sign >= 'a' && sign <= 'z') ||
         (sign >= 'A' && sign <= 'Z');
}

/// Runs of letters, and runs of digits. The 1 of an inverse unit is left out.
std::vector<std::string> words_of(std::string text) {
  for (const std::string_view power : {"\u207B\u00B9", "1/", "-1"}) {
    for (std::size_t at = 0; (at = text.find(power, at)) != std::string::npos; ++at)
      text.replace(at, power.size(), power.size(), ' ');
  }
  std::vector<std::string> words;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto kind = is_letter(text[i]) ? is_letter : is_digit;
    if (!kind(text[i])) continue;
    if (i == 0 || !kind(text[i - 1])) words.emplace_back();
    words.back() += text[i];
  }
  return words;
}

std::optional<std::string> unit_of_word(const std::string& word) {
  return length_unit_named(lower_case(word).starts_with("inv") ? word.substr(3) : word);
}

std::optional<std::string> unit_in(const std::string& text) {
  for (const std::string& word : words_of(text)) {
    if (std::optional<std::string> unit = unit_of_word(word)) return unit;
  }
  return std::nullopt;
}

/// As in "r in nm" or "units: Å". A number on the line, as in "cutoff r (nm) = 1.2" or "q = 2
/// 1/nm", makes it a value's unit, which need not be the table's.
std::optional<std::string> unit_in_remark(const std::string& line, bool of_structure_factor) {
  std::vector<std::string> words = words_of(line);
  std::erase_if(words, [](const std::string& word) {
    return is_among(lower_case(word), {"in", "is", "are", "of", "inv", "inverse", "per"});
  });
  for (std::size_t i = 0; i + 1 < words.size(); ++i) {
    const std::string word = lower_case(words[i]);
    const bool is_subject = is_among(word, {"unit", "units"}) ||
                            (of_structure_factor ? is_among(word, {"q", "k"})
                                                 : is_among(word, {"r", "distance", "distances"}));
    const bool has_value = i + 2 < words.size() && is_digit(words[i + 2].front());
    // A capital A alone may be a species, as in "g(r) A-B".
    const bool is_species = words[i + 1] == "A" && line.find("(A") == std::string::npos &&
                            line.find("/A") == std::string::npos &&
                            line.find("[A") == std::string::npos &&
                            line.find("in A") == std::string::npos;
    if (is_subject && !has_value && !is_species && unit_of_word(words[i + 1]))
      return unit_of_word(words[i + 1]);
  }
  return std::nullopt;
}

/// Cuts at any of `separators` outside brackets and quotes, where `run` of them stand together.
std::vector<std::string> cut_names(std::string_view line, std::string_view separators,
                                   std::size_t run = 1) {
  std::vector<std::string> names{""};
  int depth = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') quoted = !quoted;
    if (line[i] == '(' || line[i] == '[') ++depth;
    if ((line[i] == ')' || line[i] == ']') && depth > 0) --depth;
    if (depth == 0 && !quoted &&
        line.substr(i, run).find_first_not_of(separators) == std::string_view::npos) {
      names.emplace_back();
    } else {
      names.back() += line[i];
    }
  }
  for (std::string& name : names) name = std::string(trim(name, " \t\"'"));
  if (separators.front() == ' ') std::erase(names, "");
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

/// Between blanks, "r (nm)", "r / nm", "r in nm" and "S(q) - 1" are still one name each.
std::vector<std::string> join_units(const std::vector<std::string>& words) {
  std::vector<std::string> names;
  bool wants_more = false;
  for (const std::string& word : words) {
    const bool is_link = is_among(word, {"/", "in", "-"});
    const bool is_unit = word.find_first_of("([/") == 0 || (word != "A" && unit_of_word(word));
    if (!names.empty() && (wants_more || is_link || is_unit)) {
      names.back() += " " + word;
    } else {
      names.push_back(word);
    }
    wants_more = is_link;
  }
  return names;
}

/// pandas and R give their index no name.
bool may_have_index(const NumericTable& table) {
  return table.width() > 2 && std::ranges::all_of(table.rows, [](const NumericRow& row) {
           return std::isnan(row.values[0]) || row.values[0] == std::floor(row.values[0]);
         });
}

std::vector<std::string> names_in(std::string_view line, std::size_t width, bool has_index) {
  line = trim(line.substr(line.starts_with("#L ") ? 2 : 0), " #%!");
  if (const std::size_t colon = line.find(':');
      colon != std::string_view::npos && lower_case(line).starts_with("col"))
    line.remove_prefix(colon + 1);
  const std::vector<std::string> words = cut_names(line, " \t,;|");
  std::array cuts{cut_names(line, ";"),           cut_names(line, "\t"), cut_names(line, ","),
                  cut_names(line, "|"),           join_units(words),     cut_names(line, " \t", 2),
                  std::vector<std::string>(words)};
  for (std::vector<std::string>& names : cuts) {
    while (names.size() > width && names.front().empty()) names.erase(names.begin());
    if (names.size() == width) return names;
  }
  for (std::vector<std::string>& names : cuts) {
    if (!has_index || names.size() + 1 != width) continue;
    names.emplace(names.begin());
    return names;
  }
  return {};
}

/// Grace's legends, as gmx writes them, name all columns but the first.
std::vector<std::string> legends(const NumericTable& table) {
  std::vector<std::string> names{"x"};
  for (const std::string& line : table.header) {
    if (const std::size_t at = line.find(" legend \"");
        line.starts_with("@ s") && at != std::string::npos)
      names.emplace_back(trim(std::string_view(line).substr(line.find('"', at)), " \""));
  }
  return names;
}

}  // namespace

bool ColumnName::is_error() const {
  if (is_pair) return false;
  const std::string plain = letters_and_digits(text);
  const auto has = [&](const char* part) { return plain.find(part) != std::string::npos; };
  // "r/sigma" is an argument, and "g_sigma" an error.
  return has("err") || has("std") || has("uncert") || symbol.starts_with("sig") ||
         symbol.starts_with("unc") || text.find("_sig") != std::string::npos ||
         text.starts_with("+") || text.starts_with("\u00B1") || text.ends_with("_sd") ||
         text.ends_with("_sem") || is_among(symbol, {"e", "sd", "se", "sem", "\u03C3"}) ||
         is_among(plain, {"dg", "dgr", "ds", "dsq", "dsk", "dy", "deltag", "deltas"});
}

bool ColumnName::is_argument(bool of_structure_factor) const {
  const std::string lower = lower_case(text);
  const auto has = [&](const char* part) { return lower.find(part) != std::string::npos; };
  if (is_error() || is_pair || has("histogram")) return false;
  return of_structure_factor
             ? is_among(symbol, {"k", "q"}) || has("wave") || has("momentum")
             : is_among(symbol, {"r", "radius", "dist"}) || has("distance") || has("separation");
}

bool ColumnName::is_value(bool of_structure_factor) const {
  if (is_error() || is_among(symbol, {"step", "sample", "set", "group"})) return false;
  return of_structure_factor ? symbol.starts_with('s') || symbol == "f"
                             : symbol.starts_with('g') || is_among(symbol, {"rdf", "pcf"}) ||
                                   (symbol == "h" && !text.starts_with("H_"));
}

std::optional<Quantity> ColumnName::quantity(bool of_structure_factor) const {
  if ((text.ends_with("-1") || text.ends_with("- 1")) && text.find_first_of("gS") == 0)
    return of_structure_factor ? Quantity::f : Quantity::h;
  if (is_pair) return std::nullopt;
  if (!of_structure_factor) {
    if (symbol == "h" && text.starts_with('h')) return Quantity::h;
    return text.starts_with('G') ? std::optional(Quantity::reduced_pdf) : std::nullopt;
  }
  const std::string plain = letters_and_digits(text);
  for (const char* product : {"qs1", "qsq1", "qf", "qi", "ks1", "ksk1", "kf", "ki"}) {
    if (plain.starts_with(product)) return Quantity::reduced_structure;
  }
  // F alone may be either function, but S - 1 has no unit.
  const bool has_unit = text.find_first_of("/^\xB9") != std::string::npos && unit_in(text);
  return symbol == "f" && has_unit && plain.find('2') == std::string::npos
             ? std::optional(Quantity::reduced_structure)
             : std::nullopt;
}

std::vector<ColumnNames> header_rows(const NumericTable& table) {
  // Higher lines are titles and settings.
  constexpr std::size_t examined_lines = 40;
  const std::size_t width = table.width();
  const bool has_index = may_have_index(table);
  std::vector<std::vector<std::string>> lines{legends(table)};
  for (std::size_t i = 1; i <= std::min(table.header.size(), examined_lines); ++i) {
    const std::string& line = table.header[table.header.size() - i];
    if (!line.starts_with('@')) lines.push_back(names_in(line, width, has_index));
  }
  std::vector<ColumnNames> rows;
  for (const std::vector<std::string>& names : lines) {
    if (names.size() != width) continue;
    ColumnNames& row = rows.emplace_back();
    const std::vector<bool> are_pairs = find_pair_names(names);
    for (const std::string& name : names) {
      const std::vector<std::string> words = words_of(name);
      const auto first =
          std::ranges::find_if(words, [](const std::string& word) { return is_letter(word[0]); });
      row.push_back({name, first == words.end() ? "" : lower_case(*first), are_pairs[row.size()]});
    }
  }
  return rows;
}

std::string header_unit(const NumericTable& table, std::size_t column, bool of_structure_factor) {
  // A line of units stands below the names.
  std::optional<std::string> unit;
  for (const ColumnNames& row : header_rows(table)) {
    if (column >= row.size()) break;
    const ColumnName& name = row[column];
    if (const std::optional<std::string> own = unit_in(name.text)) unit = own;
    const bool is_name =
        name.is_argument(of_structure_factor) || is_among(name.symbol, {"x", "kx", "qx"});
    if (is_name && unit) return *unit;
    if (is_name) break;
  }
  for (auto line = table.header.rbegin(); line != table.header.rend(); ++line) {
    if ((unit = unit_in_remark(*line, of_structure_factor))) return *unit;
  }
  return "";
}

ColumnNames function_names(const NumericTable& table, std::size_t argument, std::size_t value,
                           bool of_structure_factor) {
  for (const ColumnNames& row : header_rows(table)) {
    if (std::max(argument, value) < row.size() &&
        (row[argument].is_argument(of_structure_factor) || row[argument].symbol == "x"))
      return {row[argument], row[value]};
  }
  return {};
}

}  // namespace pairinv
