#include "io/tables/blocks.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "core/geometry.h"
#include "core/linear_algebra.h"

namespace pairinv {
namespace {

constexpr Index fewest_blocks_for_a_spread = 5;
/// A block is an outlier so many times further from the median block than they usually are.
constexpr double outlying_distance = 4;

bool have_one_grid(const Samples& a, const Samples& b) {
  return std::ranges::equal(a, b, {}, &Sample::x, &Sample::x);
}

/// A column for each block.
Matrix values_of(const std::vector<Samples>& blocks, double Sample::*member) {
  return Matrix::NullaryExpr(std::ssize(blocks[0]), std::ssize(blocks),
                             [&](Index row, Index block) { return blocks[block][row].*member; });
}

/// Weighted so that all rows have about the same noise, or a few near the origin would decide.
Matrix evenly_noisy(const Matrix& values, const Samples& grid) {
  constexpr double emptiest_row = 0.1;
  const Vector noise = (values.rowwise().mean().array().abs() + emptiest_row).sqrt();
  return values_of({grid}, &Sample::x).col(0).cwiseQuotient(noise).asDiagonal() * values;
}

Vector changes_along(const Vector& values) {
  return values.tail(values.size() - 1) - values.head(values.size() - 1);
}

/// Under `ave running` the change from block to block falls as 1/n, and the file does not say so.
/// It also falls after a start far from equilibrium. But then each block returns from where the
/// last one strayed, so that successive changes have a correlation of -1/2, not of 0.
bool are_running_averages(const Matrix& values, const Samples& grid) {
  constexpr Index fewest_blocks = 4;  // for a first change and two later ones
  constexpr double clear_fall = 0.8;  // one small change alone may be chance
  constexpr double least_correlation = -0.25;
  const Index count = values.cols();
  if (count < fewest_blocks) return false;
  const auto size = [&](Index i) { return (values.col(i) - values.col(i - 1)).norm(); };
  const double expected_fall = std::pow(2.0 / static_cast<double>(count * (count - 1)), 0.25);
  if (!(size(count - 1) < size(1) * expected_fall && size(count - 2) < clear_fall * size(1)))
    return false;
  const Matrix even = evenly_noisy(values, grid);
  const auto change = [&](Index i) -> Vector {
    return (even.col(i) - even.col(i - 1)).normalized();
  };
  std::vector<double> correlations;
  for (Index i = count / 2 + 1; i < count; ++i)
    correlations.push_back(change(i).dot(change(i - 1)));
  return median(correlations) > least_correlation;
}

std::vector<Index> outlying_blocks(const Matrix& even) {
  // Two blocks have no majority, but a lattice is far rougher than a liquid.
  if (even.cols() == 2) {
    const bool is_lattice =
        changes_along(even.col(0)).norm() > outlying_distance * changes_along(even.col(1)).norm();
    return is_lattice ? std::vector<Index>{0} : std::vector<Index>{};
  }
  const Vector middle = Vector::NullaryExpr(
      even.rows(), [&](Index row) { return median(to_std(even.row(row).transpose())); });
  const Vector distances = (even.colwise() - middle).colwise().norm();
  const double usual = median(to_std(distances));
  std::vector<Index> outliers;
  for (Index block = 0; block < even.cols() && usual > 0; ++block) {
    if (distances[block] > outlying_distance * usual) outliers.push_back(block);
  }
  return outliers;
}

/// Blocks of one function differ by noise, which changes from row to row, or by little.
bool differ_in_earnest(const Matrix& values) {
  constexpr double least_difference = 0.05;
  constexpr double noisy_roughness = 0.9;  // of white noise it is √2
  for (Index block = 1; block < values.cols(); ++block) {
    const Vector difference = values.col(block) - values.col(0);
    if (difference.cwiseAbs().maxCoeff() > least_difference &&
        changes_along(difference).norm() < noisy_roughness * difference.norm())
      return true;
  }
  return false;
}

Samples mean_block(Samples grid, const Matrix& values, const Matrix& errors) {
  const auto count = static_cast<double>(values.cols());
  for (Index i = 0; i < values.rows(); ++i) {
    const Vector row = values.row(i);
    grid[i].y = row.mean();
    grid[i].error = values.cols() >= fewest_blocks_for_a_spread
                        ? std::sqrt((row.array() - row.mean()).square().mean() / (count - 1))
                        : errors.row(i).norm() / count;
  }
  return grid;
}

void keep_range(const NumericTable& table, BlockRange range, std::vector<Samples>& blocks) {
  const auto count = static_cast<int>(blocks.size());
  for (int* end : {&range.from, &range.to}) *end = *end == BlockRange::last ? count : *end;
  if (range.from > range.to || range.to > count)
    table.fail(0, fmt::format("`block` goes beyond its {} blocks", count));
  blocks.resize(range.to);
  blocks.erase(blocks.begin(), blocks.begin() + range.from - 1);
}

[[noreturn]] void refuse_blocks(const NumericTable& table, const std::vector<Samples>& blocks,
                                const char* difference) {
  table.fail(blocks[1].front().line,
             fmt::format("here begins the second of {} blocks, which {}; choose one with "
                         "`block: 1`",
                         blocks.size(), difference));
}

}  // namespace

std::vector<Samples> split_blocks(Samples samples) {
  if (!std::ranges::is_sorted(samples, {}, &Sample::label))
    std::ranges::stable_sort(samples, {}, &Sample::label);
  const double direction = samples.size() > 1 && samples[1].x < samples[0].x ? -1 : 1;
  std::vector<Samples> blocks;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (i == 0 || direction * (samples[i].x - samples[i - 1].x) < 0 ||
        samples[i].label != samples[i - 1].label)
      blocks.emplace_back();
    blocks.back().push_back(samples[i]);
  }
  return blocks;
}

Samples merge_blocks(const NumericTable& table, std::vector<Samples> blocks,
                     const TableOptions& options, bool in_time, std::vector<std::string>& notes) {
  if (options.blocks) keep_range(table, *options.blocks, blocks);
  const auto is_copy = [&](const Samples& other) {
    return have_one_grid(other, blocks[0]) &&
           std::ranges::equal(other, blocks[0], {}, &Sample::y, &Sample::y);
  };
  if (blocks.size() == 1 || (!in_time && std::ranges::all_of(blocks, is_copy))) return blocks[0];
  if (!std::ranges::all_of(blocks,
                           [&](const Samples& one) { return have_one_grid(one, blocks[0]); }))
    refuse_blocks(table, blocks, "have different arguments");
  Matrix values = values_of(blocks, &Sample::y);
  const Matrix errors = values_of(blocks, &Sample::error);
  if (options.blocks || !(values.cwiseAbs().maxCoeff<Eigen::PropagateNaN>() < largest_table_value))
    return mean_block(blocks[0], values, errors);

  const bool are_running = are_running_averages(values, blocks[0]);
  for (Index i = values.cols() - 1; are_running && i > 0; --i)
    values.col(i) += static_cast<double>(i) * (values.col(i) - values.col(i - 1));
  std::vector<Index> outliers = outlying_blocks(evenly_noisy(values, blocks[0]));
  if (are_running && (outliers.empty() || outliers.front() > 0)) {
    notes.push_back(fmt::format(
        "{}: its {} blocks are running averages, so the last was taken; if not, set `block: mean`",
        table.name, blocks.size()));
    return blocks.back();
  }
  std::vector<Index> kept(blocks.size());
  std::iota(kept.begin(), kept.end(), 0);
  std::erase_if(kept, [&](Index block) { return std::ranges::binary_search(outliers, block); });
  const bool only_start_is_out =
      outliers.empty() || (kept.size() > 2 && outliers.back() + 1 == std::ssize(outliers));
  if (!in_time && (!only_start_is_out || differ_in_earnest(values(every, kept))))
    refuse_blocks(table, blocks, "differ by more than noise");
  for (Index& block : outliers) ++block;
  if (!outliers.empty()) {
    notes.push_back(fmt::format("{}: left out block {}, far from the others as a start would be",
                                table.name,
                                printable(fmt::format("{}", fmt::join(outliers, ", ")))));
  }
  notes.push_back(fmt::format("{}: {} blocks were averaged{}", table.name, kept.size(),
                              are_running ? ", once their running averages were undone"
                                          : "; if they are running averages, set `block: last`"));
  return mean_block(blocks[0], values(every, kept), errors(every, kept));
}

}  // namespace pairinv
