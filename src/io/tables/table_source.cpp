#include "io/tables/table_source.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "io/text.h"

namespace pairinv {
namespace {

/// Blocks that each open with "step rows" and number their rows from 1.
bool is_lammps(const NumericTable& table) {
  const std::vector<NumericRow>& rows = table.rows;
  return rows.size() > 2 && rows[0].values.size() == 2 && rows[1].values.size() > 2 &&
         rows[1].values[0] == 1 && rows[2].values[0] == 2 && rows[0].values[1] >= 2;
}

/// Removes the rows that open the blocks, and a last block that is cut off.
void keep_lammps_points(NumericTable& table, std::vector<std::string>& notes) {
  std::vector<NumericRow>& rows = table.rows;
  const std::size_t width = rows[1].values.size();
  const auto length = static_cast<std::size_t>(std::min(rows[0].values[1], 1e9));
  std::size_t kept = 0;
  for (std::size_t start = 0; start < rows.size(); start += length + 1) {
    if (start + length >= rows.size() || rows[start + length].values.size() < width) {
      if (start + length + 1 < rows.size() || kept == 0)
        table.fail(rows[start].line, "this block is cut off; let LAMMPS finish it, or delete it");
      notes.push_back(fmt::format("{}: the last block is cut off and was left out", table.name));
      break;
    }
    for (std::size_t i = start + 1; i <= start + length; ++i) {
      if (rows[i].values.size() != width)
        table.fail(rows[i].line, "the blocks differ in shape; keep one run in the file");
      rows[kept++] = std::move(rows[i]);
    }
  }
  rows.resize(kept);
}

TableSource lammps_source(NumericTable& table, std::vector<std::string>& notes) {
  keep_lammps_points(table, notes);
  return {.name = "LAMMPS",
          .columns = {2, 3},
          .sampling = Sampling::bins,
          .counts_distinct_pairs = true,
          .blocks_in_time = true};
}

/// A first row of whole numbers, one of which counts the rows of a block.
bool opens_with_counts(const NumericTable& table) {
  const std::vector<double>& first = table.rows.front().values;
  const auto rest = static_cast<double>(table.rows.size() - 1 + table.gaps.count);
  if (table.rows.size() < 3 || table.is_transposed ||
      !std::ranges::all_of(first, [](double value) { return value == std::floor(value); }))
    return false;
  const bool stands_apart =
      first.size() != table.width() ||
      (first[0] < table.rows[1].values[0]) != (table.rows[1].values[0] < table.rows[2].values[0]);
  const bool has_title =
      !table.captions.empty() && table.captions[0].next_line == table.rows[1].line;
  return (stands_apart || has_title) &&
         (std::ranges::count(first, rest) > 0 || (has_title && first[0] >= 1 && first[1] >= 1));
}

/// A first row that is out of the order of the next ones, as the title "85 0.02125" is.
bool opens_with_title(const NumericTable& table) {
  constexpr long telling_rows = 12;  // shuffled rows do not ascend for so long
  if (std::ssize(table.rows) <= telling_rows || table.is_transposed) return false;
  const auto argument = [](const NumericRow& row) { return row.values[0]; };
  const auto next = std::span(table.rows).subspan(1, telling_rows);
  return argument(table.rows[0]) > argument(next[0]) &&
         std::ranges::adjacent_find(next, std::not_fn(std::less()), argument) == next.end();
}

/// Gives the rows below each caption the label that `name_of` finds in it. Rows without one go.
void label_by_captions(NumericTable& table,
                       const std::function<std::string(const Caption&)>& name_of) {
  constexpr std::size_t most_pairs = 10000;
  table.labels.clear();
  auto caption = table.captions.begin();
  std::int16_t label = -1;
  for (NumericRow& row : table.rows) {
    for (; caption != table.captions.end() && caption->next_line <= row.line; ++caption) {
      const std::string name = table.labels.size() < most_pairs ? name_of(*caption) : "";
      label = static_cast<std::int16_t>(name.empty() ? -1 : std::ssize(table.labels));
      if (!name.empty()) table.labels.push_back(name);
    }
    row.label = label;
  }
  std::erase_if(table.rows, [](const NumericRow& row) { return row.label < 0; });
  if (table.rows.empty()) table.fail(0, "it holds no table of a pair that is not bonded");
}

/// The two names below the counts of DL_POLY's RDFDAT, and above each further block.
std::string dl_poly_pair(const Caption& caption) {
  constexpr std::size_t name_width = 8;  // so long names touch
  std::vector<std::string_view> words;
  split_words(caption.lines.back(), words);
  if (words.size() == 1 && words[0].size() > name_width && words[0].size() <= 2 * name_width)
    words = {words[0].substr(0, name_width), words[0].substr(name_width)};
  return words.size() == 2 && !words[0].starts_with('#') ? fmt::format("{}", fmt::join(words, "-"))
                                                         : "";
}

/// The types of an &RDF section of MagiC, unless it is that of a bond or an angle.
std::string magic_pair(const Caption& caption) {
  std::string name;
  for (const std::string& line : caption.lines) {
    const std::size_t equals = line.find('=');
    const std::string key = lower_case(trim(std::string_view(line).substr(0, equals)));
    std::string value(trim(std::string_view(line).substr(equals + 1)));
    if (key == "type" && value != "NB") return "";
    if (key == "&rdf") name = "the first";
    if (key != "name" && key != "atomtypes") continue;
    std::ranges::replace(value, ',', ' ');
    std::vector<std::string_view> words;
    split_words(value, words);
    name = fmt::format("{}", fmt::join(words, "-"));
  }
  return name;
}

bool is_magic(const NumericTable& table) {
  return std::ranges::any_of(
      table.header, [](const std::string& line) { return lower_case(trim(line)) == "&rdf"; });
}

/// The quantity follows from the label of the second column, as in "#L Q (1/A)  F (1/A)", or from
/// PDFgetX3's own setting. The other settings are those of its input, and say nothing of the table.
TableSource pdfget_source(NumericTable& table) {
  TableSource source{"PDFgetX", {1, 2}, {}, "angstrom", Sampling::points};
  source.normalisation = Normalisation::squared_mean;
  std::vector<std::string_view> labels;
  split_words(table.header.back(), labels);
  std::erase_if(labels, [](std::string_view word) { return word.find_first_of("#(") == 0; });
  const std::string value = labels.size() > 1 ? lower_case(labels[1]) : "";
  for (const auto& [type, quantity] : {std::pair{"gr", Quantity::reduced_pdf},
                                       {"sq", Quantity::s},
                                       {"fq", Quantity::reduced_structure}}) {
    if (table.header_has("outputtype = ") ? table.header_has(fmt::format("outputtype = {}", type))
                                          : value.starts_with(type[0]))
      source.quantity = quantity;
  }
  table.header.clear();
  return source;
}

/// Gudrun opens with the name of the file itself, and stores left bin edges.
bool is_gudrun(const NumericTable& table) {
  return table.rows.front().values.size() == 3 &&
         std::ranges::any_of(table.header, [](const std::string& line) {
           const std::string_view name = trim(line, "# \t,;\"");
           return name.find(' ') == std::string_view::npos &&
                  (name.find(".mdcs") != std::string_view::npos ||
                   name.find(".mint") != std::string_view::npos);
         });
}

bool is_gmx(const NumericTable& table) {
  return std::ranges::any_of(table.header, [](const std::string& line) {
    return line.starts_with("@TYPE") ||
           (line.starts_with('@') && line.find("xaxis") != std::string::npos);
  });
}

TableSource pairs_in_angstrom(const char* name) {
  return {.name = name,
          .columns = {1, 2},
          .length_unit = "angstrom",
          .sampling = Sampling::bins,
          .omits_core = true,
          .blocks_by_pair = true};
}

TableSource recognise_source(NumericTable& table, std::vector<std::string>& notes) {
  if (is_lammps(table)) return lammps_source(table, notes);
  if (opens_with_counts(table)) {
    const std::size_t counts = table.rows.front().values.size();
    table.rows.erase(table.rows.begin());
    if (!table.captions.empty() && table.captions[0].next_line == table.rows[0].line) {
      const Caption title = table.captions[0];
      const bool names_columns = title.lines.back().find('(') != std::string::npos ||
                                 lower_case(trim(title.lines.back())).starts_with("r ");
      if (counts == 2 && !names_columns && !dl_poly_pair(title).empty()) {
        label_by_captions(table, dl_poly_pair);
        table.header.clear();  // the title
        TableSource source = pairs_in_angstrom("DL_POLY");
        source.counts_distinct_pairs = true;
        return source;
      }
      table.header.insert(table.header.end(), title.lines.begin(), title.lines.end());
      table.captions.erase(table.captions.begin());
    }
  } else if (opens_with_title(table)) {
    notes.push_back(fmt::format("{}: line {} is out of order, and was taken for a title",
                                table.name, table.rows.front().line));
    table.rows.erase(table.rows.begin());
  }
  if (is_magic(table)) {
    table.captions.insert(table.captions.begin(), {0, table.header});
    label_by_captions(table, magic_pair);
    return pairs_in_angstrom("MagiC");
  }
  if (table.rows.front().flag != 0) {
    std::erase_if(table.rows, [](const NumericRow& row) { return row.flag == 'u'; });
    if (table.rows.empty()) table.fail(0, "every row is flagged u, undefined");
    return {"VOTCA",
            table.rows.front().values.size() > 2 ? std::vector{1, 2, 3} : std::vector{1, 2},
            {},
            "nm",
            Sampling::bins};
  }
  if (is_gmx(table))
    return {.name = "gmx", .length_unit = "nm", .sampling = Sampling::bins, .rounded_grid = true};
  if (table.header_has("## start data")) return pdfget_source(table);
  if (is_gudrun(table)) {
    table.header.clear();  // the title of the run
    TableSource source{"Gudrun", {1, 2, 3}, Quantity::f, "angstrom", Sampling::points, {}, true};
    source.normalisation = Normalisation::none;
    return source;
  }
  // pairinv's own tables.
  if (table.header_has("shell mean")) return {.sampling = Sampling::bins};
  if (table.header_has("normalised by N_a N_b/V") || table.header_has("normalised by N^2"))
    return {.sampling = Sampling::bins, .counts_distinct_pairs = false};
  return {};
}

}  // namespace

SourceTable::SourceTable(NumericTable numbers)
    : NumericTable(std::move(numbers)), source(recognise_source(*this, notes)) {}

TableSource SourceTable::source_for(const TableOptions& options) const {
  TableSource chosen = source;
  if (!options.columns.empty()) chosen.columns = options.columns;
  if (source.name == "LAMMPS") {
    if (options.columns.empty() && width() > 4) {
      fail(0, fmt::format("this LAMMPS file holds {} pairs, without names; choose one with "
                          "`columns: [2, 3]`, `[2, 5]`, ...",
                          (width() - 2) / 2));
    }
    if (chosen.columns[0] == 1)
      fail(0, "column 1 of a LAMMPS file counts the rows; set `columns: [2, 3]`");
    chosen.columns.resize(2);
  }
  if (source.name == "gmx" && width() > 2 && options.columns.empty() && options.pair[0].empty())
    fail(0, "this file holds several selections; choose one with `columns: [1, 2]`, `[1, 3]`, ...");
  if (source.name == "PDFgetX" && !source.quantity && !options.quantity)
    fail(0, "of PDFgetX's outputs only .gr, .sq and .fq are read; give one of those");
  return chosen;
}

}  // namespace pairinv
