#include "io/tables/numeric_table.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdlib>

#include "core/error.h"
#include "io/trajectories/line_reader.h"

namespace pairinv {
namespace {

/// Nothing unless all of the text is a number. One that is too small is 0.
std::optional<double> whole_number(const std::string& text) {
#ifdef __cpp_lib_to_chars
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool underflow =
      error == std::errc::result_out_of_range && text.find('-', 1) != std::string::npos;
  const bool is_read = error == std::errc() || underflow;
#else
  // Before version 20, libc++ has no from_chars for doubles.
  static const locale_t plain = newlocale(LC_NUMERIC_MASK, "C", nullptr);
  char* end = nullptr;
  errno = 0;
  const double value = strtod_l(text.c_str(), &end, plain);
  const bool is_read = !text.empty() && text.front() != '+' &&
                       text.find_first_of("xX \t") == std::string::npos &&
                       !(errno == ERANGE && std::isinf(value));
#endif
  if (!is_read || end != text.data() + text.size()) return std::nullopt;
  return value;
}

constexpr std::size_t largest_table_bytes = 64U << 20U;  // the whole text is held in memory

struct Dialect {
  char separator;  ///< a space stands for any run of blanks
  bool decimal_comma;
};

// Earlier ones win ties. Tabs come before blanks, which would swallow empty fields.
constexpr std::array<Dialect, 9> dialects{{{',', false},
                                           {';', false},
                                           {'\t', false},
                                           {' ', false},
                                           {'|', false},
                                           {';', true},
                                           {'\t', true},
                                           {' ', true},
                                           {',', true}}};

bool is_ignorable(std::string_view line) {
  line = trim(line, " \t,;|\"");
  return line.empty() || line.find_first_of("#@%!&") == 0 || line.starts_with("//");
}

std::vector<std::string_view> split(std::string_view line, char separator) {
  line = line.substr(0, line.find('#'));
  if (separator == '|') line = trim(line, " |");
  std::vector<std::string_view> fields;
  bool quoted = false;
  std::size_t begin = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i < line.size() &&
        (quoted || (line[i] != separator && !(separator == ' ' && line[i] == '\t'))))
      continue;
    if (separator != ' ' || i > begin)
      fields.push_back(trim(line.substr(begin, i - begin), " \t\"'"));
    begin = i + 1;
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

std::optional<NumericRow> parse_row(std::string_view line, Dialect dialect) {
  std::vector<std::string_view> fields = split(line, dialect.separator);
  NumericRow row;
  if (fields.size() > 2 && fields.back().size() == 1 && fields.back().find_first_of("iou") == 0) {
    row.flag = fields.back().front();
    fields.pop_back();
  }
  int numbers = 0;
  for (const std::string_view field : fields) {
    const std::optional<double> value =
        field.empty() ? std::nan("") : parse_number(field, dialect.decimal_comma);
    if (!value) return std::nullopt;
    row.values.push_back(*value);
    numbers += field.empty() ? 0 : 1;
  }
  if (numbers < 2) return std::nullopt;
  return row;
}

Dialect detect_dialect(const std::vector<std::string_view>& lines) {
  constexpr std::size_t sampled_lines = 500;  // each is parsed in every dialect
  const std::size_t stride = lines.size() / sampled_lines + 1;
  Dialect best = dialects.front();
  int best_rows = 0;
  for (const Dialect dialect : dialects) {
    int rows = 0;
    for (std::size_t i = 0; i < lines.size(); i += stride) {
      rows += !is_ignorable(lines[i]) && parse_row(lines[i], dialect) ? 1 : 0;
    }
    if (rows > best_rows) {
      best = dialect;
      best_rows = rows;
    }
  }
  return best;
}

/// A line that was meant as a row: it is no longer than one, and begins with a number or has
/// several and only one other field.
bool looks_like_row(std::string_view line, Dialect dialect, std::size_t width) {
  const std::vector<std::string_view> fields = split(line, dialect.separator);
  const auto is_number = [&](std::string_view field) {
    return parse_number(field, dialect.decimal_comma).has_value();
  };
  const auto numbers = std::ranges::count_if(fields, is_number);
  return !fields.empty() && fields.size() <= width &&
         (is_number(fields.front()) || (numbers > 1 && numbers + 1 == std::ssize(fields)));
}

/// Spreadsheets keep the empty columns to the left of a table.
void drop_empty_leading_columns(std::vector<NumericRow>& rows) {
  const auto starts_empty = [](const NumericRow& row) {
    return row.values.size() > 2 && std::isnan(row.values.front());
  };
  while (std::all_of(rows.begin(), rows.end(), starts_empty)) {
    for (NumericRow& row : rows) row.values.erase(row.values.begin());
  }
}

}  // namespace

std::optional<double> parse_number(std::string_view field, bool decimal_comma) {
  constexpr std::size_t longest_number = 100;  // characters
  if (field.empty() || field.size() > longest_number) return std::nullopt;
  if (decimal_comma && field.find('.') != std::string_view::npos) return std::nullopt;
  if (field.front() == '+') field.remove_prefix(1);
  std::string text;
  for (char character : field) {
    const bool after_digit = !text.empty() && text.back() >= '0' && text.back() <= '9';
    if (character == ',' && decimal_comma) character = '.';
    if (character == 'D' || character == 'd') character = 'e';
    const bool bare_exponent =
        after_digit && text.size() + 4 == field.size() && text.find('.') != std::string::npos;
    if (bare_exponent && (character == '-' || character == '+')) text += 'e';
    text += character;
  }
  return whole_number(text);
}

bool NumericTable::header_has(std::string_view text) const {
  return std::any_of(header.begin(), header.end(),
                     [&](const std::string& line) { return line.find(text) != std::string::npos; });
}

void NumericTable::fail(int line, const std::string& message) const {
  throw InputError(line > 0 ? fmt::format("{}:{}: {}", name, line, message)
                            : fmt::format("{}: {}", name, message));
}

NumericTable parse_table(std::string_view text, std::string name) {
  std::vector<std::string_view> lines;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::size_t end = std::min(text.find('\n', begin), text.size());
    lines.push_back(text.substr(begin, end - begin));
    begin = end + 1;
  }
  const Dialect dialect = detect_dialect(lines);
  NumericTable table{std::move(name), {}, {}};
  std::vector<int> unread;
  for (int number = 1; number <= std::ssize(lines); ++number) {
    const std::string_view line = lines[number - 1];
    if (std::optional<NumericRow> row =
            is_ignorable(line) ? std::nullopt : parse_row(line, dialect)) {
      row->line = number;
      table.rows.push_back(std::move(*row));
      continue;
    }
    if (!is_ignorable(line)) unread.push_back(number);
    if (table.rows.empty()) table.header.emplace_back(line);
  }
  if (table.rows.empty())
    table.fail(0,
               "no rows of two or more numbers; give one row a point, such as \"1.05 2.69\", with "
               "no column of text");

  const int first = table.rows.front().line;
  const int last = table.rows.back().line;
  for (const int number : unread) {
    const std::string_view line = lines[number - 1];
    const bool repeats_header =
        std::find(table.header.begin(), table.header.end(), line) != table.header.end();
    const bool among_rows = number > first && number < last && !repeats_header;
    const std::size_t width = table.rows.back().values.size() + 1;
    const bool broken_first = number == first - 1 && split(line, dialect.separator).size() > 1;
    if (among_rows || ((broken_first || number > last) && looks_like_row(line, dialect, width))) {
      table.fail(
          number,
          fmt::format("\"{}\" is not a row of numbers like the others; mend it or start it with #",
                      printable(trim(line), 60)));
    }
  }
  drop_empty_leading_columns(table.rows);
  return table;
}

NumericTable read_numeric_table(const fs::path& path) {
  return parse_table(read_text(path, largest_table_bytes), printable(path.string()));
}

}  // namespace pairinv
