#include "measure/score_matching.h"

#include <algorithm>
#include <cmath>

#include "measure/frame_statistics.h"

namespace pairinv {
namespace {

/// In spacings: the knots run from inside any core to beyond the second shell. A frame must hold
/// the least range three times over.
constexpr double first_knot = 0.15;
constexpr double last_knot = 2.8;
constexpr double least_last_knot = 2;
constexpr double ranges_across = 3;
/// The step in ln r. A force like r⁻¹³ then departs from straight lines by 3 %.
constexpr double knot_step = 0.04;
/// So many particles fix v to about 0.02 kT, in about a second.
constexpr double most_matched_particles = 3e5;
constexpr int most_matched_pairs = 6;
constexpr std::size_t score_blocks = 32;
/// A hat with fewer pairs has a force that is mostly noise.
constexpr double fewest_hat_pairs = 50;
/// Each hat is given so many further pairs that say that its force is 0.
constexpr double prior_pairs = 1;
/// Particles whose forces are multiplied at once.
constexpr Index score_batch = 256;

}  // namespace

ScoreMatching::ScoreMatching(int dimension, const Frame& first)
    : dimension_(dimension), sums_(0, 0) {
  layout_.species.resize(first.species_starts.size() + 1);
  const FrameGeometry geometry(first, dimension);
  const double spacing = geometry.state(first.positions.size()).spacing();
  const double end = std::min(last_knot, geometry.least_width() / ranges_across / spacing);
  if (!(end >= least_last_knot) || layout_.pairs() > most_matched_pairs) return;
  hats_ = static_cast<Index>(std::log(end / first_knot) / knot_step);
  knots_ = end * spacing *
           (knot_step * Vector::LinSpaced(hats_ + 1, -static_cast<double>(hats_), 0)).array().exp();
  pairs_ = Vector::Zero(size());
  sums_ = RatioBlocks(size() * (size() + 1), score_blocks);
}

void ScoreMatching::add(const Frame& frame) {
  if (hats_ == 0 || particles_ > most_matched_particles) return;
  const FrameGeometry geometry(frame, dimension_);
  const std::vector<Point> points = geometry.points_of(frame);
  const NeighbourGrid grid(geometry, points, knots_[hats_]);
  // A row of the last hat's index stands for the end, where the force is 0.
  const Index stride = hats_ + 1;
  Matrix forces = Matrix::Zero(layout_.pairs() * stride, score_batch * dimension_);
  Matrix gram = Matrix::Zero(forces.rows(), forces.rows());
  Vector divergences = Vector::Zero(forces.rows());
  Index filled = 0;
  const auto flush = [&] {
    const Matrix used = forces.leftCols(filled * dimension_);
    gram += product(used, used.transpose());
    forces.setZero();
    filled = 0;
  };
  // A frame that is larger than all that is needed gives an even share of its particles.
  const auto skip = static_cast<std::size_t>(static_cast<double>(points.size() * score_blocks) /
                                             most_matched_particles) +
                    1;
  double count = 0;
  for (std::size_t i = 0; i < points.size(); i += skip) {
    if (geometry.room_around(points[i]) < knots_[hats_]) continue;
    const int own = species_of(frame, i);
    grid.around(points[i], points.size(), [&](std::size_t j, const Vector3& gap) {
      const double r = gap.norm();
      if (r < knots_[0]) return;
      const double place = std::log(r / knots_[0]) / knot_step;
      const Index hat = std::min(static_cast<Index>(place), hats_ - 1);
      const int pair = layout_.pair_index(own, species_of(frame, j));
      for (const Index side : {0, 1}) {
        const double share =
            side == 1 ? place - static_cast<double>(hat) : static_cast<double>(hat + 1) - place;
        const Index row = pair * stride + hat + side;
        forces.row(row).segment(filled * dimension_, dimension_) +=
            share / r * gap.head(dimension_);
        divergences[row] += ((side == 1 ? 1 : -1) / knot_step + (dimension_ - 1) * share) / r;
        if (hat + side < hats_) pairs_[pair * hats_ + hat + side] += share;
      }
    });
    ++count;
    if (++filled == score_batch) flush();
  }
  flush();
  std::vector<Index> kept;
  for (Index row = 0; row < forces.rows(); ++row) {
    if (row % stride < hats_) kept.push_back(row);
  }
  const Matrix system = beside(gram(kept, kept), -divergences(kept));
  sums_.add(system.reshaped(), Vector::Constant(system.size(), count));
  particles_ += count;
  ++frames_;
}

std::vector<RadialTable> ScoreMatching::potentials() const {
  if (frames_ < fewest_frames_for_a_spread || particles_ == 0) return {};
  const Index count = size();
  const Matrix system = sums_.means(0, count * (count + 1)).reshaped(count, count + 1);
  Matrix normal = system.leftCols(count);
  normal.diagonal().array() += prior_pairs / particles_;
  const Vector forces = solve_symmetric(normal, system.col(count));
  const Matrix blocks = sums_.deviations(0, system.size()).blocks;
  Matrix scores(count, blocks.cols());
  for (Index b = 0; b < blocks.cols(); ++b)
    scores.col(b) =
        blocks.col(b).reshaped(count, count + 1) * Vector(stack(-forces, Vector::Ones(1)));
  const Matrix scatter = solve_symmetric(normal, scores);

  // βv at each knot is the integral of the force from there outwards.
  Matrix integral = Matrix::Zero(hats_ + 1, hats_);
  for (Index knot = hats_; knot-- > 0;) {
    integral.row(knot) = integral.row(knot + 1);
    const double half = (knots_[knot + 1] - knots_[knot]) / 2;
    integral.row(knot).segment(knot, std::min<Index>(2, hats_ - knot)).array() += half;
  }
  std::vector<RadialTable> tables;
  for (int pair = 0; pair < layout_.pairs(); ++pair) {
    constexpr Index fewest_knots = 4;
    Index first = hats_;
    while (first > 0 && pairs_[pair * hats_ + first - 1] >= fewest_hat_pairs) --first;
    const Index rows = hats_ + 1 - first;
    if (rows < fewest_knots) return {};
    const Matrix own = integral.bottomRows(rows);
    const BlockSeries series{scatter.middleRows(pair * hats_, hats_)};
    tables.push_back({to_std(knots_.tail(rows)), to_std(own * forces.segment(pair * hats_, hats_)),
                      to_std(series.mapped(own).variance_of_mean().cwiseSqrt())});
  }
  return tables;
}

}  // namespace pairinv
