#include "io/tables/function_rows.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/tables/blocks.h"
#include "io/tables/columns.h"
#include "io/tables/header.h"
#include "io/tables/pair_names.h"
#include "io/text.h"

namespace pairinv {
namespace {

/// Shorter runs of arguments are disorder, not blocks.
constexpr std::size_t fewest_block_rows = 4;

/// The lines above a block; of the header, as many as the later blocks have.
std::vector<std::string> caption_of(const NumericTable& table, const std::vector<Samples>& blocks,
                                    std::size_t block) {
  if (block == 0) {
    const std::size_t count = std::min(caption_of(table, blocks, 1).size(), table.header.size());
    return {table.header.end() - static_cast<long>(count), table.header.end()};
  }
  const auto found = std::ranges::upper_bound(table.captions, blocks[block - 1].back().line, {},
                                              &Caption::next_line);
  if (found == table.captions.end() || found->next_line > blocks[block].front().line) return {};
  return found->lines;
}

/// The label of its rows, or else the line of its caption that another block does not have.
std::string block_name(const NumericTable& table, const std::vector<Samples>& blocks,
                       std::size_t block) {
  if (const int label = blocks[block].front().label; label >= 0) return table.labels[label];
  if (blocks.size() == 1) return "";
  const std::vector<std::string> other = caption_of(table, blocks, block == 0 ? 1 : 0);
  for (const std::string& line : caption_of(table, blocks, block)) {
    if (std::ranges::count(other, line) == 0) return std::string(trim(line, " \t#%!,;\""));
  }
  return "";
}

/// Keeps the blocks of the wanted pair, and returns its name; nothing if they name no pairs.
std::optional<std::string> keep_pair(const NumericTable& table, const TableOptions& options,
                                     bool are_pairs, std::vector<Samples>& blocks) {
  std::vector<std::string> names(blocks.size());
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = block_name(table, blocks, i);
  std::vector<std::string> distinct = names;
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  const std::optional<std::size_t> found = find_pair(distinct, options.pair);
  if (!found) {
    are_pairs = are_pairs || find_pair_names(distinct)[0];
    if (options.needs_pair || (are_pairs && distinct.size() > 1 && !options.blocks))
      refuse_pairs(table, options, names[0].empty() ? std::vector<std::string>() : distinct);
    return std::nullopt;
  }
  std::vector<Samples> kept;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == distinct[*found]) kept.push_back(std::move(blocks[i]));
  }
  blocks = std::move(kept);
  return distinct[*found];
}

/// Beside a longer table, the shorter one may be filled up with zeros.
void drop_padding(Samples& samples) {
  const auto is_padding = [](const Sample& sample) { return sample.x == 0 && sample.y == 0; };
  while (samples.size() > 1 && is_padding(samples.back()) && samples.front().x < samples[1].x)
    samples.pop_back();
}

void note_gaps(const std::string& file, Gaps gaps, std::vector<std::string>& notes) {
  if (gaps.count == 0) return;
  std::ranges::sort(gaps.first_lines);
  const bool is_one = gaps.count == 1;
  notes.push_back(fmt::format("{}: left out {} {} that {} a number, on {} {}{}", file, gaps.count,
                              is_one ? "row" : "rows", is_one ? "lacks" : "lack",
                              is_one ? "line" : "lines", fmt::join(gaps.first_lines, ", "),
                              gaps.count > std::ssize(gaps.first_lines) ? " and others" : ""));
}

/// Completes `source` with the unit of the argument, and returns what the value is called.
std::optional<Quantity> read_names(const NumericTable& table, const TableOptions& options,
                                   TableSource& source, std::vector<std::string>& notes) {
  const bool waves = options.is_structure_factor;
  const std::string unit = header_unit(table, source.columns[0] - 1, waves);
  if (!unit.empty()) source.length_unit = unit;
  const ColumnNames names =
      function_names(table, source.columns[0] - 1, source.columns[1] - 1, waves);
  if (names.empty()) return std::nullopt;
  if (unit.empty() && options.length_unit.empty() &&
      names[0].text.find("\uFFFD") != std::string::npos) {
    notes.push_back(table.name +
                    ": its header is not in UTF-8, so no unit was read from it; set `unit` if "
                    "that differs from the input's");
  }
  return names[1].quantity(waves);
}

}  // namespace

FunctionRows find_function_rows(const NumericTable& table, const TableOptions& options,
                                int dimension, TableSource& source,
                                std::vector<std::string>& notes) {
  FunctionRows found;
  if (source.columns.empty()) {
    const ColumnChoice choice = choose_columns(table, options, dimension, notes);
    source.columns = choice.columns;
    if (choice.sampling) source.sampling = choice.sampling;
    found.pair_name = choice.pair_name;
  }
  found.named_quantity = read_names(table, options, source, notes);
  Gaps gaps = table.gaps;
  Samples samples = extract_samples(table, source.columns, gaps);
  // A shell of no volume gives x / 0 as well as 0 / 0.
  std::erase_if(samples, [&](const Sample& sample) {
    const bool is_gap = sample.x == 0 && std::isinf(sample.y);
    if (is_gap) gaps.add(sample.line);
    return is_gap;
  });
  if (samples.empty()) table.fail(0, "it has no finite value; check the file");
  note_gaps(table.name, gaps, notes);
  drop_padding(samples);

  std::vector<Samples> blocks;
  if (source.blocks_in_time || source.blocks_by_pair || are_several_tables(samples))
    blocks = split_blocks(samples);
  if (blocks.empty() || (samples.size() < fewest_block_rows * blocks.size() && blocks.size() > 1))
    blocks = {std::move(samples)};
  if (found.pair_name.empty() && !source.blocks_in_time)
    found.pair_name = keep_pair(table, options, source.blocks_by_pair, blocks).value_or("");
  if (options.needs_pair && found.pair_name.empty()) refuse_pairs(table, options, {});
  found.samples = merge_blocks(table, std::move(blocks), options, source.blocks_in_time, notes);
  return found;
}

}  // namespace pairinv
