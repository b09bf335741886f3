#include "io/tables/dialect.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "io/text.h"

namespace pairinv {
namespace {

/// Each sampled line is parsed in every dialect, up to so many fields and characters.
constexpr std::size_t sampled_lines = 500;
constexpr std::size_t sampled_fields = 64;
constexpr std::size_t sampled_characters = 8192;

/// Whether the text begins as a spreadsheet's error does in any language: #DIV/0!, #WERT!, #N/A.
bool starts_with_cell_error(std::string_view text) {
  if (text.size() < 3 || text.front() != '#') return false;
  const std::size_t end = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1);
  const std::string_view name = text.substr(0, end);
  return name == "#N/A" || name == "#NV" ||
         (end != std::string_view::npos && end > 1 && (text[end] == '!' || text[end] == '?'));
}

std::string_view without_comment(std::string_view line) {
  for (std::size_t at = 0; (at = line.find('#', at)) != std::string_view::npos; ++at) {
    // Old programs on Windows print 1.#QNAN and -1.#IND.
    const bool is_windows_nan = line.substr(0, at).ends_with("1.") && at + 1 < line.size() &&
                                (line[at + 1] == 'Q' || line[at + 1] == 'I');
    if (!is_windows_nan && !starts_with_cell_error(line.substr(at))) return line.substr(0, at);
  }
  return line;
}

/// The first lines, where a short table has its rows, and others from all over the text.
std::vector<std::string_view> sample_lines(std::string_view text) {
  const std::size_t stride = std::ranges::count(text, '\n') / sampled_lines + 1;
  std::vector<std::string_view> lines;
  for (std::size_t i = 0; !text.empty(); ++i) {
    const std::string_view line = take_line(text).substr(0, sampled_characters);
    if ((i % stride == 0 || i < sampled_fields) && !is_ignorable(line)) lines.push_back(line);
  }
  return lines;
}

/// For each choice of text columns, the lines that are rows with it.
std::map<std::vector<std::size_t>, int> count_rows(const std::vector<std::string_view>& lines,
                                                   const Dialect& dialect) {
  std::map<std::vector<std::size_t>, int> counts;
  std::vector<std::string_view> fields;
  for (const std::string_view line : lines) {
    split_fields(line, dialect.separator, sampled_fields, fields);
    std::vector<std::size_t> text_columns;
    int numbers = 0;
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (is_missing(fields[i])) continue;
      if (parse_number(fields[i], dialect.decimal_comma)) {
        ++numbers;
      } else {
        text_columns.push_back(i);
      }
    }
    if (numbers >= 2) ++counts[text_columns];
  }
  return counts;
}

}  // namespace

bool is_ignorable(std::string_view line) {
  line = trim(line, " \t,;|\"");
  return line.empty() || line.starts_with("//") ||
         (std::string_view("#@%!&").find(line.front()) != std::string_view::npos &&
          !starts_with_cell_error(line));
}

bool is_missing(std::string_view field) {
  constexpr std::size_t longest = 24;
  if (field.size() > longest) return false;
  if (field.find_first_not_of('*') == std::string_view::npos || starts_with_cell_error(field) ||
      field.find(".#") != std::string_view::npos)
    return true;
  static constexpr std::array markers{"",     "na",      "n/a",           "<na>", "null",
                                      "none", "missing", "indeterminate", "?"};
  const std::string lower = lower_case(trim(field, "+-"));
  return lower == "nan" || lower.starts_with("nan(") || std::ranges::count(markers, lower) > 0;
}

void split_fields(std::string_view line, char separator, std::size_t most,
                  std::vector<std::string_view>& fields) {
  line = without_comment(line);
  if (separator == '|') line = trim(line, " |");
  fields.clear();
  bool quoted = false;
  std::size_t begin = 0;
  for (std::size_t i = 0; i <= line.size() && fields.size() < most; ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i < line.size() &&
        (quoted || (line[i] != separator && !(separator == ' ' && line[i] == '\t'))))
      continue;
    if (separator != ' ' || i > begin)
      fields.push_back(trim(line.substr(begin, i - begin), " \t\"'"));
    begin = i + 1;
  }
}

Dialect detect_dialect(std::string_view text) {
  // Earlier ones win ties. Tabs come before blanks, which would swallow empty fields.
  const std::array<Dialect, 9> dialects{{{',', false},
                                         {';', false},
                                         {'\t', false},
                                         {' ', false},
                                         {'|', false},
                                         {';', true},
                                         {'\t', true},
                                         {' ', true},
                                         {',', true}}};
  const std::vector<std::string_view> lines = sample_lines(text);
  Dialect best = dialects.front();
  double best_score = 0;
  for (const Dialect& dialect : dialects) {
    for (const auto& [text_columns, rows] : count_rows(lines, dialect)) {
      // A wrong separator makes text of numbers, so each column of text halves the score.
      const double score = std::ldexp(rows, -static_cast<int>(text_columns.size()));
      if (score <= best_score) continue;
      best = {dialect.separator, dialect.decimal_comma, text_columns};
      best_score = score;
    }
  }
  return best;
}

}  // namespace pairinv
