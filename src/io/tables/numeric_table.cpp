#include "io/tables/numeric_table.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_set>
#include <utility>

#include "core/error.h"
#include "io/tables/dialect.h"
#include "io/text.h"

namespace pairinv {
namespace {

/// What is kept of a file's text. More would cost memory, and names nothing.
constexpr std::size_t most_header_lines = 2000;
constexpr std::size_t most_caption_lines = 32;
constexpr std::size_t most_captions = 10000;
constexpr std::size_t longest_kept_line = 4096;
constexpr std::size_t most_labels = 1000;
/// A file with more lines of text is no table, and each is slow to tell from a row.
constexpr long most_text_lines = 1000000;
/// A table with fewer rows than this, and at least so many columns, is transposed.
constexpr std::size_t fewest_upright_rows = 8;

double first_number(const NumericRow& row) {
  return *std::ranges::find_if(row.values, [](double value) { return !std::isnan(value); });
}

/// As in a grid, or in blocks of the same arguments.
bool arguments_recur(const std::vector<NumericRow>& rows) {
  constexpr std::size_t examined_columns = 4;
  int recurring = 0;
  for (std::size_t column = 0; column < examined_columns; ++column) {
    std::unordered_set<double> values;
    for (const NumericRow& row : rows) {
      if (column < row.values.size() && !std::isnan(row.values[column]))
        values.insert(row.values[column]);
    }
    if (values.size() > 1 && 2 * values.size() <= rows.size()) recurring += column == 0 ? 2 : 1;
  }
  return recurring >= 2;
}

class TableParser {
 public:
  TableParser(std::string name, Dialect dialect)
      : table_{std::move(name)}, dialect_(std::move(dialect)) {}

  void add_header(std::string_view line) {
    // The lines nearest to the rows name the columns, and the first ones the program.
    std::vector<std::string>& header = table_.header;
    if (header.size() == most_header_lines)
      header.erase(header.begin() + most_header_lines / 4, header.begin() + most_header_lines / 2);
    if (!trim(line, " \t,;|\"").empty()) header.emplace_back(line.substr(0, longest_kept_line));
  }

  void add(int number, std::string_view line) {
    if (line.empty()) return;
    const bool is_comment = is_ignorable(line);
    if (!is_comment && add_row(number, line)) return;
    if (++text_lines_ > most_text_lines) table_.refuse_length(most_table_rows);
    if (!is_comment && !trim(line).starts_with('#')) watch(number, line);
    is_namelist_ = is_namelist_ || trim(line).starts_with('&');
    if (table_.rows.empty()) return add_header(line);
    if (caption_.size() < most_caption_lines && !trim(line, " \t,;|\"").empty())
      caption_.emplace_back(line.substr(0, longest_kept_line));
  }

  NumericTable finish() {
    if (table_.rows.empty())
      table_.fail(0, "no rows of two or more numbers; give one row a point, such as \"1.05 2.69\"");
    if (broken_.number > 0 && !is_namelist_) refuse(broken_);
    if (table_.rows.size() > 1 && table_.rows.size() < fewest_upright_rows &&
        table_.width() >= fewest_upright_rows + dialect_.text_columns.size())
      transpose();
    drop_empty_leading_columns();
    return std::move(table_);
  }

 private:
  struct Line {
    int number = 0;
    std::string_view text{};
  };

  [[noreturn]] void refuse(const Line& line) const {
    table_.fail(
        line.number,
        fmt::format("\"{}\" is not a row of numbers like the others; mend it or start it with #",
                    printable(trim(line.text), 60)));
  }

  /// Whether the line is a row, whole or not.
  bool add_row(int number, std::string_view line) {
    split_fields(line, dialect_.separator, most_table_rows + 2, fields_);
    if (fields_.size() > most_table_rows + 1)
      table_.fail(number, fmt::format("more than the limit of {} values in a line; thin it out",
                                      most_table_rows));
    const std::size_t places = fields_.size();
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
    NumericRow row{number};
    const bool has_flag = fields_.size() > 2 && fields_.back().size() == 1 &&
                          fields_.back().find_first_of("iou") == 0;
    if (has_flag) row.flag = fields_.back().front();
    values_.clear();
    label_.clear();
    int numbers = 0;
    auto text_column = dialect_.text_columns.begin();
    for (std::size_t i = 0; i < fields_.size() - (has_flag ? 1 : 0); ++i) {
      std::optional<double> value;
      if (text_column != dialect_.text_columns.end() && *text_column == i) {
        ++text_column;
        label_.append(label_.empty() ? "" : " ").append(fields_[i]);
      } else if (value = parse_number(fields_[i], dialect_.decimal_comma);
                 !value && !is_missing(fields_[i])) {
        return false;
      }
      values_.push_back(value.value_or(std::nan("")));
      numbers += std::isnan(values_.back()) ? 0 : 1;
    }
    if (numbers < 2) {
      if (places < 2 + dialect_.text_columns.size() || (numbers == 0 && table_.rows.empty()))
        return false;
      table_.gaps.add(number);
      if (table_.gaps.count > most_text_lines) table_.refuse_length(most_table_rows);
      return true;
    }
    row.values = values_;
    keep(std::move(row));
    return true;
  }

  void keep(NumericRow row) {
    std::vector<NumericRow>& rows = table_.rows;
    if (!label_.empty() && (labels_.size() < most_labels || labels_.contains(label_))) {
      const auto [entry, is_new] = labels_.try_emplace(label_, labels_.size());
      if (is_new) table_.labels.push_back(label_.substr(0, longest_kept_line));
      row.label = static_cast<std::int16_t>(entry->second);
    }
    if (rows.empty()) {
      // The line above is a spoilt row if it looks like one, now that their width is known.
      // A title such as "85 K argon" would not come before this row.
      if (last_text_.number == row.line - 1 && looks_like_row(last_text_.text, row, 2) &&
          parse_number(fields_.front(), dialect_.decimal_comma) <= first_number(row))
        refuse(last_text_);
      header_lines_ = {table_.header.begin(), table_.header.end()};
    } else if (stray_.number > 0 && !is_namelist_ && !starts_block(row)) {
      refuse(stray_);
    }
    if (!caption_.empty() && table_.captions.size() < most_captions)
      table_.captions.push_back({row.line, std::move(caption_)});
    caption_.clear();
    stray_ = broken_ = {};
    is_namelist_ = has_digits_ = false;
    rows.push_back(std::move(row));
    if (rows.size() == most_table_rows + 1 && !arguments_recur(rows))
      table_.refuse_length(most_table_rows);
    if (rows.size() > most_file_rows) table_.refuse_length(most_file_rows);
  }

  /// Notes a line of text, which must turn out to be a title or a footer.
  void watch(int number, std::string_view line) {
    last_text_ = {number, line};
    if (table_.rows.empty() || header_lines_.contains(line)) return;
    if (stray_.number == 0) stray_ = last_text_;
    if (broken_.number == 0 && looks_like_row(line, table_.rows.back(), 1)) broken_ = last_text_;
    const bool opens_with_digit = trim(line, " \t\"'+-.").find_first_of("0123456789") == 0;
    has_digits_ = has_digits_ || (opens_with_digit && !is_count(line));
  }

  /// Whether the arguments begin again at this row, so that the text above it is a title.
  [[nodiscard]] bool starts_block(const NumericRow& row) const {
    const std::vector<NumericRow>& rows = table_.rows;
    const double last = first_number(rows.back());
    const bool follows_counts = rows.size() == 1 && last == std::floor(last);
    return !has_digits_ &&
           (follows_counts ||
            (rows.size() > 1 && first_number(rows.end()[-2]) < last && first_number(row) < last));
  }

  /// A line that was meant as a row: it is no longer than one, and begins with a number or has
  /// several and only one other field.
  bool looks_like_row(std::string_view line, const NumericRow& other, std::size_t fewest_fields) {
    split_fields(line, dialect_.separator, other.values.size() + 2, fields_);
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
    const auto is_number = [&](std::string_view field) {
      return parse_number(field, dialect_.decimal_comma).has_value();
    };
    const auto numbers = std::ranges::count_if(fields_, is_number);
    return fields_.size() >= fewest_fields && fields_.size() <= other.values.size() + 1 &&
           (is_number(fields_.front()) || (numbers > 1 && numbers + 1 == std::ssize(fields_)));
  }

  void transpose() {
    const std::vector<NumericRow> lines = std::exchange(table_.rows, {});
    std::string names;
    for (const NumericRow& line : lines) {
      if (line.values.size() != lines.front().values.size())
        table_.fail(line.line, "this line has more or fewer values than the first; mend it");
      if (line.label >= 0) names += table_.labels[line.label] + "\t";
    }
    if (!names.empty()) table_.header.push_back(names);
    for (std::size_t i = 0; i < lines.front().values.size(); ++i) {
      if (std::ranges::count(dialect_.text_columns, i) > 0) continue;
      NumericRow& row = table_.rows.emplace_back(NumericRow{lines.front().line});
      for (const NumericRow& line : lines) row.values.push_back(line.values[i]);
    }
    if (table_.rows.empty()) table_.fail(0, "its lines differ in length; mend them");
    table_.is_transposed = true;
    dialect_.text_columns.clear();
  }

  /// Spreadsheets keep the empty columns to the left of a table.
  void drop_empty_leading_columns() {
    std::size_t empty = dialect_.text_columns.empty() ? most_table_rows : dialect_.text_columns[0];
    for (const NumericRow& row : table_.rows) {
      std::size_t own = 0;
      while (own < empty && own + 2 < row.values.size() && std::isnan(row.values[own])) ++own;
      empty = own;
    }
    for (NumericRow& row : table_.rows)
      row.values.erase(row.values.begin(), row.values.begin() + static_cast<long>(empty));
  }

  NumericTable table_;
  Dialect dialect_;
  std::set<std::string, std::less<>> header_lines_;
  std::map<std::string, std::size_t> labels_;
  long text_lines_ = 0;
  Line last_text_;
  // Of the text since the last row.
  std::vector<std::string> caption_;
  Line stray_;
  Line broken_;
  bool has_digits_ = false;
  bool is_namelist_ = false;
  // Kept from line to line, for speed.
  std::vector<std::string_view> fields_;
  std::vector<double> values_;
  std::string label_;
};

/// The lines at the start that are no rows, however they look.
std::string_view preamble_of(std::string_view text) {
  // DL_POLY's free title stands above two counts and a line of names.
  std::string_view rest = text;
  const std::size_t title = take_line(rest).size() + 1;
  std::vector<std::string_view> counts;
  std::vector<std::string_view> names;
  split_words(take_line(rest), counts);
  split_words(take_line(rest), names);
  if (counts.size() == 2 && std::ranges::all_of(counts, is_count) && !names.empty() &&
      !is_ignorable(names[0]) && !is_missing(names[0]) && !parse_number(names[0]))
    return text.substr(0, title);
  // PDFgetX2 and PDFgetN have other tables above this mark.
  const std::size_t mark = text.find("## start data");
  return text.substr(0, mark == std::string_view::npos ? 0 : text.rfind('\n', mark) + 1);
}

}  // namespace

bool NumericTable::header_has(std::string_view text) const {
  return std::any_of(header.begin(), header.end(),
                     [&](const std::string& line) { return line.find(text) != std::string::npos; });
}

void Gaps::add(int line) {
  constexpr std::size_t listed_gaps = 3;
  if (first_lines.size() < listed_gaps) first_lines.push_back(line);
  ++count;
}

void NumericTable::fail(int line, const std::string& message) const {
  throw InputError(line > 0 ? fmt::format("{}:{}: {}", name, line, message)
                            : fmt::format("{}: {}", name, message));
}

void NumericTable::refuse_length(std::size_t limit) const {
  fail(0, fmt::format("more than the limit of {} rows; thin it out", limit));
}

NumericTable parse_table(std::string_view text, std::string name) {
  std::string_view preamble = preamble_of(text);
  text.remove_prefix(preamble.size());
  TableParser parser(std::move(name), detect_dialect(text));
  int number = 0;
  for (; !preamble.empty(); ++number) parser.add_header(take_line(preamble));
  while (!text.empty()) parser.add(++number, take_line(text));
  return parser.finish();
}

NumericTable read_numeric_table(const fs::path& path) {
  return parse_table(read_text(path, largest_table_bytes), printable(path.string()));
}

}  // namespace pairinv
