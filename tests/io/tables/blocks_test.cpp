#include "io/tables/blocks.h"

#include "core/linear_algebra.h"
#include "support.h"

namespace pairinv {
namespace {

constexpr int block_rows = 80;

double block_radius(Index row) { return 0.05 * (static_cast<double>(row) + 0.5); }
double true_g2(double r) { return r < 1 ? 0 : 1 + std::exp(1 - r) * std::cos(7 * (r - 1)); }

/// Independent histograms, after as many that still show a lattice.
Matrix histograms(Index count, Index lattices, unsigned seed) {
  std::mt19937 random(seed);
  const Matrix noise = normal_matrix(block_rows, count, random);
  return Matrix::NullaryExpr(block_rows, count, [&](Index row, Index block) {
    const double r = block_radius(row);
    const double spike =
        block < lattices && row % 9 == 4 ? 5.0 / static_cast<double>(1 + block) : 0;
    return true_g2(r) + (spike + 0.05 * noise(row, block) / r) * std::sqrt(true_g2(r));
  });
}

struct Merged {
  explicit Merged(const Matrix& columns, const TableOptions& options = {}) {
    std::vector<Samples> blocks(columns.cols());
    for (Index block = 0; block < columns.cols(); ++block) {
      for (Index row = 0; row < block_rows; ++row)
        blocks[block].push_back({1, -1, block_radius(row), columns(row, block), 0});
    }
    std::vector<std::string> lines;
    const Samples merged = merge_blocks({"g.dat"}, blocks, options, true, lines);
    values = Vector::NullaryExpr(block_rows, [&](Index row) { return merged[row].y; });
    notes = joined(lines);
  }
  Vector values;
  std::string notes;
};

Matrix running_means(const Matrix& blocks) {
  return Matrix::NullaryExpr(blocks.rows(), blocks.cols(), [&](Index row, Index block) {
    return blocks.row(row).head(block + 1).mean();
  });
}

}  // namespace

TEST(Blocks, IndependentOnesAreAveragedWithoutTheirLattices) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    for (const auto& [count, lattices] : {std::pair{2, 1}, {3, 0}, {8, 0}, {8, 1}, {20, 3}}) {
      const Matrix blocks = histograms(count, lattices, seed);
      const Merged merged(blocks);
      EXPECT_TRUE(merged.values.isApprox(blocks.rightCols(count - lattices).rowwise().mean()))
          << count << " blocks, seed " << seed << ": " << merged.notes;
    }
  }
}

TEST(Blocks, RunningAveragesGiveTheMeanOfWhatTheyAverage) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    for (const auto& [count, lattices] : {std::pair{8, 0}, {8, 1}, {30, 0}}) {
      const Matrix blocks = histograms(count, lattices, seed);
      const Merged merged(running_means(blocks));
      EXPECT_TRUE(merged.values.isApprox(blocks.rightCols(count - lattices).rowwise().mean()))
          << count << " blocks, seed " << seed << ": " << merged.notes;
    }
  }
}

TEST(Blocks, ARangeIsAveragedAsItIs) {
  const Matrix blocks = histograms(8, 1, 0);
  TableOptions options;
  options.blocks = BlockRange{};
  EXPECT_TRUE(Merged(blocks, options).values.isApprox(blocks.rowwise().mean()));
  options.blocks = {3, 5};
  EXPECT_TRUE(Merged(blocks, options).values.isApprox(blocks.middleCols(2, 3).rowwise().mean()));
  options.blocks = {3, 9};
  EXPECT_THAT(refusal([&] { Merged(blocks, options).values.size(); }), HasSubstr("its 8 blocks"));
}

}  // namespace pairinv
