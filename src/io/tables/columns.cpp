#include "io/tables/columns.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/linear_algebra.h"
#include "io/tables/header.h"
#include "io/tables/pair_names.h"

// Columns are counted from 0 here.

namespace pairinv {
namespace {

/// Fewer rows do not show what a column is.
constexpr Index fewest_telling_rows = 8;
/// A wider table is read by its header alone.
constexpr std::size_t most_judged_columns = 8;

/// The columns that hold numbers, and their values in the whole rows of the first block.
struct Numbers {
  explicit Numbers(const NumericTable& table) {
    const std::size_t width = table.width();
    std::vector<bool> is_used(width);
    for (const NumericRow& row : table.rows) {
      for (std::size_t i = 0; i < std::min(width, row.values.size()); ++i)
        is_used[i] = is_used[i] || !std::isnan(row.values[i]);
    }
    for (std::size_t i = 0; i < width; ++i) {
      if (is_used[i]) columns.push_back(static_cast<int>(i));
    }
    std::vector<const NumericRow*> whole;
    for (const NumericRow& row : table.rows) {
      if (row.values.size() < width || whole.size() == most_table_rows ||
          !std::ranges::all_of(columns, [&](int i) { return std::isfinite(row.values[i]); }))
        continue;
      if (std::ssize(whole) >= fewest_telling_rows && starts_again(whole, row)) break;
      whole.push_back(&row);
    }
    values.resize(std::ssize(whole), static_cast<Index>(width));
    for (Index i = 0; i < values.rows(); ++i)
      values.row(i) = to_vector(whole[i]->values).head(values.cols());
  }

  [[nodiscard]] bool starts_again(const std::vector<const NumericRow*>& rows,
                                  const NumericRow& next) const {
    const auto at = [&](const NumericRow* row) { return row->values[columns.front()]; };
    return at(&next) == at(rows[0]) && at(rows[0]) < at(rows[1]) && at(rows[1]) < at(rows.back());
  }
  [[nodiscard]] Vector steps(int column) const {
    const Index count = std::max<Index>(values.rows() - 1, 0);
    return values.col(column).tail(count) - values.col(column).head(count);
  }
  /// Whether it ascends throughout, and unlike a function does not level off.
  [[nodiscard]] bool is_axis(int column) const {
    const Vector step = steps(column);
    return values.rows() >= fewest_telling_rows && step.minCoeff() > 0 &&
           step[step.size() - 1] > median(to_std(step)) / 4;
  }

  std::vector<int> columns;
  Matrix values;
};

bool is_proportional(const Vector& column, const Vector& shape) {
  constexpr double tolerance = 0.04;  // of the largest value: programs integrate by other rules
  const double factor = column.dot(shape) / shape.squaredNorm();
  return factor > 0 &&
         (column - factor * shape).cwiseAbs().maxCoeff() < tolerance * column.cwiseAbs().maxCoeff();
}

/// What a further column is, if it only follows from the argument and the value.
std::optional<std::string> derived_as(const Numbers& numbers, int argument, int value, int column,
                                      int dimension, bool of_structure_factor) {
  const Matrix& all = numbers.values;
  if (all.rows() < fewest_telling_rows) return std::nullopt;
  if (all.col(column) == all.col(argument)) return "the argument again";
  if (of_structure_factor || !numbers.is_axis(argument)) return std::nullopt;
  const Vector counts = all.col(value).array() * all.col(argument).array().pow(dimension - 1);
  if (dimension > 1 && is_proportional(all.col(column), counts)) return "the count of pairs";
  const Vector widths = numbers.steps(argument);
  Vector integral = Vector::Zero(counts.size());
  for (Index i = 1; i < counts.size(); ++i)
    integral[i] = integral[i - 1] + counts[i] * widths[i - 1];
  if (is_proportional(all.col(column), integral)) return "the running coordination number";
  return std::nullopt;
}

/// Errors are small and never negative; a second function is not small.
bool may_be_errors(const NumericTable& table, int value, int column) {
  constexpr double largest_relative_error = 0.2;
  double values = 0;
  double errors = 0;
  for (const NumericRow& row : table.rows) {
    if (std::ssize(row.values) <= column || std::isnan(row.values[value] + row.values[column]))
      continue;
    if (row.values[column] < 0) return false;
    values += std::abs(row.values[value]);
    errors += row.values[column];
  }
  return errors <= largest_relative_error * values;
}

ColumnChoice by_numbers(const NumericTable& table, const Numbers& numbers,
                        const TableOptions& options, int dimension,
                        std::vector<std::string>& notes) {
  std::vector<int> left = numbers.columns;
  if (left.size() < 2) table.fail(0, "fewer than two of its columns hold numbers; check the file");
  ColumnChoice choice;
  if (left.size() > 2 && numbers.is_axis(left[0]) && numbers.is_axis(left[1])) {
    const Matrix& all = numbers.values;
    const bool has_both_edges =
        all.col(left[0]).tail(all.rows() - 1) == all.col(left[1]).head(all.rows() - 1);
    if (has_both_edges) choice.sampling = Sampling::right_edges;
    if (has_both_edges || (numbers.steps(left[0]).array() == 1).all()) left.erase(left.begin());
  }
  // No argument takes both signs of step, unless the rows are shuffled; then the value does too.
  if (left.size() == 2 && numbers.is_axis(left[1]) && numbers.steps(left[0]).minCoeff() < 0 &&
      numbers.steps(left[0]).maxCoeff() > 0 &&
      numbers.steps(left[1]).maxCoeff() < 2 * numbers.steps(left[1]).minCoeff())
    std::swap(left[0], left[1]);
  for (std::size_t i = 2; i < left.size() && left.size() <= most_judged_columns;) {
    const std::optional<std::string> what =
        derived_as(numbers, left[0], left[1], left[i], dimension, options.is_structure_factor);
    if (!what) {
      ++i;
      continue;
    }
    notes.push_back(
        fmt::format("{}: column {} is {}, and was left out", table.name, left[i] + 1, *what));
    left.erase(left.begin() + static_cast<long>(i));
  }
  if (left.size() > 4 || (left.size() > 2 && !may_be_errors(table, left[1], left[2]))) {
    table.fail(table.rows.front().line,
               fmt::format("which of its {} columns to read is not clear; say so with "
                           "{{file: ..., columns: [{}, {}]}}, and add a third for errors",
                           table.width(), left[0] + 1, left[1] + 1));
  }
  left.resize(std::min<std::size_t>(left.size(), 3));
  choice.columns = left;
  return choice;
}

template <class Test>
std::vector<int> columns_where(const Numbers& numbers, const ColumnNames& names, const Test& test) {
  std::vector<int> found = numbers.columns;
  std::erase_if(found, [&](int column) { return !test(names[column]); });
  return found;
}

std::vector<std::string> texts_of(const ColumnNames& names, const std::vector<int>& columns) {
  std::vector<std::string> texts;
  texts.reserve(columns.size());
  for (const int column : columns) texts.push_back(names[column].text);
  return texts;
}

/// The error follows its value, or is the third of three.
ColumnChoice with_error(const Numbers& numbers, const ColumnNames& names, int argument, int value) {
  ColumnChoice choice{{argument, value}};
  const std::vector<int> errors =
      columns_where(numbers, names, [](const ColumnName& name) { return name.is_error(); });
  for (const int error : errors) {
    if (error == value + 1 || numbers.columns.size() == 3) choice.columns.push_back(error);
  }
  return choice;
}

std::optional<ColumnChoice> by_names(const NumericTable& table, const Numbers& numbers,
                                     const ColumnNames& names, const TableOptions& options) {
  const bool waves = options.is_structure_factor;
  std::vector<int> arguments = columns_where(
      numbers, names, [&](const ColumnName& name) { return name.is_argument(waves); });
  const bool is_generic = arguments.empty();
  if (is_generic)
    arguments =
        columns_where(numbers, names, [](const ColumnName& one) { return one.symbol == "x"; });
  // Two arguments side by side are the edges of a bin.
  if (arguments.empty() || (arguments.size() > 1 && arguments[1] == arguments[0] + 1))
    return std::nullopt;
  const auto argument_of = [&](int value) {
    const auto after = std::ranges::upper_bound(arguments, value);
    return after == arguments.begin() ? *after : after[-1];
  };
  const std::vector<int> others = columns_where(numbers, names, [&](const ColumnName& name) {
    return !name.is_error() && std::ranges::count(arguments, &name - names.data()) == 0;
  });
  std::vector<int> values = columns_where(numbers, names, [&](const ColumnName& name) {
    return name.is_value(waves) || name.is_pair || (is_generic && name.symbol == "y");
  });
  // Tables of both functions may stand side by side, with the same pairs.
  const std::vector<int>& candidates = values.empty() ? others : values;
  if (const auto found = find_pair(texts_of(names, candidates), options.pair)) {
    const int value = candidates[*found];
    ColumnChoice choice = with_error(numbers, names, argument_of(value), value);
    choice.pair_name = names[value].text;
    return choice;
  }
  if (values.size() > 1 && values.back() > arguments[0])
    std::erase_if(values, [&](int column) { return column < arguments[0]; });
  if (values.empty()) return std::nullopt;
  if (values.size() == 1) {
    ColumnChoice choice = with_error(numbers, names, argument_of(values[0]), values[0]);
    // Where the names are not the usual ones, an unknown third may well mean an error.
    const bool are_usual = names[arguments[0]].symbol.size() == 1 && !is_generic &&
                           names[values[0]].symbol.starts_with(waves ? 's' : 'g');
    const bool is_open =
        numbers.columns == std::vector{0, 1, 2} && choice.columns == std::vector{0, 1};
    return is_open && !are_usual && may_be_errors(table, 1, 2) ? std::nullopt
                                                               : std::optional(choice);
  }
  if (options.needs_pair || names[values[0]].is_pair)
    refuse_pairs(table, options, texts_of(names, values));
  table.fail(0, fmt::format("it holds several functions ({}); choose one with `columns: [{}, {}]`",
                            printable(fmt::format("{}", fmt::join(texts_of(names, values), ", "))),
                            argument_of(values[0]) + 1, values[0] + 1));
}

void refuse_other_function(const NumericTable& table, const ColumnNames& names, bool waves) {
  const auto has = [&](bool of_structure_factor) {
    return std::ranges::any_of(
               names,
               [&](const ColumnName& one) { return one.is_argument(of_structure_factor); }) &&
           std::ranges::any_of(
               names, [&](const ColumnName& one) { return one.is_value(of_structure_factor); });
  };
  if (has(waves) || !has(!waves)) return;
  table.fail(0, fmt::format("its header names the other function; name it as target.{}",
                            waves ? "g2" : "structure_factor"));
}

}  // namespace

ColumnChoice choose_columns(const NumericTable& table, const TableOptions& options, int dimension,
                            std::vector<std::string>& notes) {
  const Numbers numbers(table);
  const std::vector<ColumnNames> rows = header_rows(table);
  std::optional<ColumnChoice> choice;
  for (std::size_t i = 0; i < rows.size() && !choice; ++i)
    choice = by_names(table, numbers, rows[i], options);
  if (!choice && !rows.empty() && !options.quantity)
    refuse_other_function(table, rows.front(), options.is_structure_factor);
  if (choice && choice->columns[1] < choice->columns[0] && numbers.is_axis(choice->columns[1]) &&
      !numbers.is_axis(choice->columns[0])) {
    notes.push_back(table.name + ": its header has the argument and the value the wrong way round");
    std::swap(choice->columns[0], choice->columns[1]);
  }
  if (!choice) choice = by_numbers(table, numbers, options, dimension, notes);
  for (int& column : choice->columns) ++column;
  return *choice;
}

void refuse_pairs(const NumericTable& table, const TableOptions& options,
                  const std::vector<std::string>& names) {
  const std::string list = printable(fmt::format("{}", fmt::join(names, ", ")), 300);
  if (options.pair[0].empty()) {
    table.fail(0, fmt::format("it holds the pairs {}; choose one with `pair: {}`", list,
                              printable(names.front(), 40)));
  }
  const std::string wanted =
      options.pair[0] + (options.pair[1].empty() ? "" : "-") + options.pair[1];
  if (names.empty()) {
    table.fail(0, fmt::format("it names no pair, and so not {0}; give each pair its own `file` or "
                              "`columns`, as in {0}: {{file: ..., columns: [1, 2]}}",
                              printable(wanted, 40)));
  }
  table.fail(0, fmt::format("the pair {} is none of its own, which are {}; give the file's name "
                            "for a pair as `pair`, or for each species under `types`",
                            printable(wanted, 40), list));
}

}  // namespace pairinv
