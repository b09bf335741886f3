#include "io/tables/table_source.h"

#include <fmt/format.h>
#include <algorithm>
#include <cctype>

#include "core/linear_algebra.h"

namespace pairinv {
namespace {

/// Blocks that each open with "step rows" and number their rows from 1.
bool is_lammps(const NumericTable& table) {
  const std::vector<NumericRow>& rows = table.rows;
  return rows.size() > 2 && rows[0].values.size() == 2 && rows[1].values.size() > 2 &&
         rows[1].values[0] == 1 && rows[2].values[0] == 2;
}

std::vector<Matrix> lammps_blocks(const NumericTable& table, std::vector<std::string>& notes) {
  const std::vector<NumericRow>& rows = table.rows;
  const std::size_t width = rows[1].values.size();
  const auto length = static_cast<std::size_t>(std::clamp(rows[0].values[1], 1.0, 1e9));
  std::vector<Matrix> blocks;
  for (std::size_t start = 0; start < rows.size(); start += length + 1) {
    if (start + length >= rows.size() || rows[start + length].values.size() < width) {
      if (blocks.empty())
        table.fail(rows[start].line, "the file ends inside its first block; let LAMMPS finish it");
      notes.push_back(fmt::format("{}: the last block is cut off and was left out", table.name));
      break;
    }
    Matrix block(length, width);
    for (std::size_t i = 0; i < length; ++i) {
      const NumericRow& row = rows[start + 1 + i];
      if (row.values.size() != width)
        table.fail(row.line, "the blocks differ in shape; keep one run in the file");
      block.row(static_cast<Index>(i)) = to_vector(row.values);
    }
    blocks.push_back(std::move(block));
  }
  return blocks;
}

/// Under `ave running` the change from block to block falls as 1/n, and the file does not say so.
bool is_cumulative(const std::vector<Matrix>& blocks, Index column) {
  const auto change = [&](std::size_t i) { return (blocks[i] - blocks[i - 1]).col(column).norm(); };
  constexpr std::size_t fewest_blocks = 4;  // for a first change and two later ones
  constexpr double clear_fall = 0.8;        // one small change alone may be chance
  if (blocks.size() < fewest_blocks) return false;
  const auto count = static_cast<double>(blocks.size());
  return change(blocks.size() - 1) < change(1) * std::pow(2 / (count * (count - 1)), 0.25) &&
         change(blocks.size() - 2) < clear_fall * change(1);
}

TableSource merge_lammps(NumericTable& table, const TableOptions& options,
                         std::vector<std::string>& notes) {
  std::vector<Matrix> blocks = lammps_blocks(table, notes);
  const Index width = blocks.front().cols();
  if (options.columns.empty() && width > 4) {
    table.fail(
        0, fmt::format(
               "this LAMMPS file holds {} pairs; choose one with `columns: [2, 3]`, `[2, 5]`, ...",
               (width - 2) / 2));
  }
  const std::vector<int> columns = options.columns.empty() ? std::vector{2, 3} : options.columns;
  if (std::max(columns[0], columns[1]) > width)
    table.fail(0, fmt::format("`columns` goes beyond its {} columns", width));
  if (options.block > std::ssize(blocks))
    table.fail(0, fmt::format("`block` goes beyond its {} blocks", blocks.size()));
  const bool cumulative = options.block == 0 && is_cumulative(blocks, columns[1] - 1);
  if (blocks.size() > 1 && options.block == 0) {
    notes.push_back(
        fmt::format("{}: its {} blocks {}", table.name, blocks.size(),
                    cumulative ? "are running averages, so the last was taken"
                               : "were averaged; if they are running averages, set `block: last`"));
  }
  if (options.block != 0 || cumulative)
    blocks = {Matrix(options.block > 0 ? blocks[options.block - 1] : blocks.back())};

  constexpr std::size_t fewest_blocks_for_a_spread = 5;
  const bool has_errors = blocks.size() >= fewest_blocks_for_a_spread;
  std::vector<NumericRow> merged;
  for (Index i = 0; i < blocks.front().rows(); ++i) {
    Vector values(blocks.size());
    for (Index b = 0; b < values.size(); ++b) values[b] = blocks[b](i, columns[1] - 1);
    const auto count = static_cast<double>(values.size());
    merged.push_back({table.rows[i + 1].line, {blocks.front()(i, columns[0] - 1), values.mean()}});
    if (has_errors)
      merged.back().values.push_back(
          std::sqrt((values.array() - values.mean()).square().mean() / (count - 1)));
  }
  table.rows = std::move(merged);
  return {"LAMMPS", has_errors ? std::vector{1, 2, 3} : std::vector{1, 2}, {}, {}, true};
}

/// Gudrun opens with the name of a run file and a row of counts, and stores left bin edges.
bool is_gudrun(const NumericTable& table) {
  return table.rows.front().values.size() == 3 &&
         (table.header_has(".mdcs") || table.header_has(".mint") || table.header_has("Gudrun"));
}

/// The columns that a header names for the wanted function; none if no header does.
std::vector<int> named_columns(const NumericTable& table, bool structure_factor) {
  for (auto line = table.header.rbegin(); line != table.header.rend(); ++line) {
    const std::vector<std::string> names = column_names(*line);
    if (names.size() != table.rows.front().values.size()) continue;
    const auto find = [&](std::size_t from, const auto& test) {
      return static_cast<std::size_t>(
          std::find_if(names.begin() + static_cast<long>(from), names.end(), test) - names.begin());
    };
    const std::size_t x = find(0, [&](const std::string& name) {
      return structure_factor ? name == "k" || name == "q" : name == "r";
    });
    const auto is_value = [&](const std::string& name) {
      return name.starts_with(structure_factor ? 's' : 'g') && !names_an_error(name);
    };
    const std::size_t y = find(find(x, is_value) < names.size() ? x : 0, is_value);
    if (x == names.size() || y == names.size()) continue;
    if (find(y + 1, is_value) < names.size()) return {};
    std::vector<int> columns{static_cast<int>(x) + 1, static_cast<int>(y) + 1};
    const std::size_t error = names.size() == 3 ? 3 - x - y : y + 1;
    if (error < names.size() && names_an_error(names[error]))
      columns.push_back(static_cast<int>(error) + 1);
    return columns;
  }
  return {};
}

std::vector<int> plain_columns(const NumericTable& table, const TableOptions& options) {
  const std::size_t width = table.rows.front().values.size();
  if (width == 2) return {1, 2};
  if (std::vector<int> named = named_columns(table, options.is_structure_factor); !named.empty())
    return named;
  // Errors are small and never negative; a second function or a coordination number is not small.
  constexpr double largest_relative_error = 0.2;
  std::vector<double> values;
  std::vector<double> errors;
  for (const NumericRow& row : table.rows) {
    if (row.values.size() < 3 || std::isnan(row.values[1] + row.values[2])) continue;
    values.push_back(std::abs(row.values[1]));
    errors.push_back(row.values[2] < 0 ? 1e300 : row.values[2]);
  }
  if (!values.empty() &&
      to_vector(errors).mean() < largest_relative_error * to_vector(values).mean() && width <= 4)
    return {1, 2, 3};
  table.fail(table.rows.front().line,
             fmt::format("which of its {} columns to read is not clear; say so with "
                         "{{file: ..., columns: [1, 2]}}, or [1, 2, 3] with errors",
                         width));
}

}  // namespace

std::vector<std::string> column_names(const std::string& line) {
  std::vector<std::string> names{""};
  int depth = 0;
  for (const char character : line) {
    if (character == '(' || character == '[') ++depth;
    if (depth == 0 && std::string_view(" \t,;|#\"").find(character) != std::string_view::npos) {
      if (!names.back().empty()) names.emplace_back();
    } else if (depth == 0) {
      names.back() += static_cast<char>(std::tolower(static_cast<unsigned char>(character)));
    }
    if ((character == ')' || character == ']') && depth > 0) --depth;
  }
  if (names.back().empty()) names.pop_back();
  return names;
}

bool names_an_error(const std::string& name) {
  return name.find("err") != std::string::npos || name.starts_with("sigma") ||
         name.starts_with("std") || name.starts_with("unc") || name == "dg" || name == "ds";
}

TableSource recognise_source(NumericTable& table, const TableOptions& options,
                             std::vector<std::string>& notes) {
  if (is_lammps(table)) return merge_lammps(table, options, notes);
  TableSource source;
  if (table.rows.front().flag != 0) {
    std::erase_if(table.rows, [](const NumericRow& row) { return row.flag == 'u'; });
    if (table.rows.empty()) table.fail(0, "every row is flagged u, undefined");
    source = {"VOTCA",
              table.rows.front().values.size() > 2 ? std::vector{1, 2, 3} : std::vector{1, 2},
              {},
              "nm",
              true};
  } else if (table.header_has("@TYPE") || table.header_has("xaxis")) {
    source = {"gmx", {}, {}, "nm", true, false, true};
    if (table.rows.front().values.size() > 2 && options.columns.empty()) {
      table.fail(
          0,
          "this file holds several selections; choose one with `columns: [1, 2]`, `[1, 3]`, ...");
    }
  } else if (table.header_has("#### start data")) {
    source = {"PDFgetX", {1, 2}, {}, "angstrom", false};
    if (table.header_has("outputtype = gr") || table.header_has("  G("))
      source.quantity = Quantity::reduced_pdf;
    if (table.header_has("outputtype = sq")) source.quantity = Quantity::s;
    if (!source.quantity && !options.quantity)
      table.fail(0, "of PDFgetX's outputs only .gr and .sq are read; give one of those");
  } else if (is_gudrun(table)) {
    source = {"Gudrun", {1, 2, 3}, Quantity::f, "angstrom", false, true};
  } else if (table.header_has("shell mean")) {
    source.averaged = true;
  }
  if (!options.columns.empty()) source.columns = options.columns;
  if (source.columns.empty()) source.columns = plain_columns(table, options);
  return source;
}

}  // namespace pairinv
