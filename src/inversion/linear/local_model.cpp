#include "inversion/linear/local_model.h"

#include <algorithm>
#include <numeric>

#include "posterior/bonded_prior.h"
#include "posterior/edges.h"
#include "posterior/nuisances.h"

namespace pairinv {
namespace {

/// The band needs its rare choices too, and the draws must be independent. A step may take so many
/// rounds for each shortest run in its pool, so that they cost a small share of the simulations.
constexpr Rounds band_rounds{200, 600};
constexpr int step_rounds = 40;
/// A combination of unit columns with a smaller square norm is rounding, not a direction.
constexpr double least_independent_share = 1e-9;
/// The norm of a change of 1 kT over some ten radii.
constexpr double norm_of_one_kt = 3;

/// Combinations of the columns that are orthonormal under these weights of the rows.
Matrix orthonormal(Matrix columns, const Vector& weights) {
  for (auto column : columns.colwise())
    column /= std::max(stable_norm(weights.cwiseSqrt().cwiseProduct(column)), std::sqrt(tiny));
  const Eigensystem overlap = eigensystem(weighted_gram(columns, weights));
  const Index kept = (overlap.values.array() > least_independent_share).count();
  return product(columns, overlap.vectors.rightCols(kept)) *
         overlap.values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

void append_range(std::vector<Index>& indices, Index first, Index count) {
  indices.resize(indices.size() + count);
  std::iota(indices.end() - count, indices.end(), first);
}

Weights weights_with(const Linearisation& one, const Matrix& columns, double weight) {
  Covariance noise = one.noise.total();
  noise.shared = beside(noise.shared, columns);
  Weights weights(noise);
  weights.divide(1 / weight);
  return weights;
}

/// Of the χ² of these changes of the residuals, the share that remains possible only because flaws
/// can make up for it. A flaw that is itself a change of the profile does not pass through J.
double hidden_share(const Linearisation& one, const Matrix& changes) {
  std::vector<Flaw> flaws = one.flaws;
  std::erase_if(flaws, [](const Flaw& flaw) { return flaw.profile.size() > 0; });
  const Matrix plain = weights_with(one, Matrix(changes.rows(), 0), 1).gram(changes);
  const Matrix seen = weights_with(one, prior_columns(flaws, changes.rows()), 1).gram(changes);
  const Matrix unit = Matrix::Identity(seen.rows(), seen.cols());
  return std::max(solve_symmetric(unit + seen, plain - seen).trace(), 0.0) /
         std::max(plain.trace(), tiny);
}

}  // namespace

Matrix reachable_changes(const Study& study, const Potentials& potentials) {
  const PotentialGrid& grids = study.grids;
  const Matrix splines = grids.join([&](int c) {
    if (grids[c].is_bonded()) {
      // Half of the waves, so that what is left shows the errors of the target.
      const Matrix waves = bonded_process(grids[c], bonded_widths.front());
      return beside(broad_changes(grids[c]), waves.leftCols(waves.cols() / 2));
    }
    const double reach = grids[c].largest_cutoff();
    return tangent(grids[c],
                   {{make_spline(spline_knots(grids[c], grids[c].inner_radius(), reach))}, reach});
  });
  return norm_of_one_kt *
         orthonormal(beside(listed_block(grids, potentials).shape().columns, splines),
                     grids.visibility().cwiseAbs2());
}

std::vector<Pool> make_pools(const Problem& problem, const Knowledge& known) {
  std::vector<Pool> pools;
  pools.reserve(problem.boxes.size());
  for (std::size_t e = 0; e < problem.boxes.size(); ++e)
    pools.emplace_back(problem, known, e, known.experiments[e].slopes);
  return pools;
}

std::vector<Linearisation> linearise(const Problem& problem, const Knowledge& known,
                                     const std::vector<Pool>& pools, Reader reader) {
  const Matrix changes = reachable_changes(problem.study, known.potentials());
  const PotentialGrid& grids = problem.study.grids;
  const Matrix rounding =
      grids.join([&](int c) { return rounding_of_steps(grids[c], known.potentials()[c]); });
  std::vector<Linearisation> all;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    std::vector<Flaw> flaws =
        flaws_about(problem.boxes[e], pools[e].jacobian(), known.potentials(), reader);
    if (rounding.size() > 0)
      flaws.push_back(
          {.expectation = Expectation::certain, .shapes = {}, .width = 1, .profile = rounding});
    all.emplace_back(problem.boxes[e].rows, std::move(flaws), pools[e].series(),
                     pools[e].jacobian(), changes, pools[e].pooled());
  }
  return all;
}

LocalModel::LocalModel(const Problem& problem, const Knowledge& known, Reader reader,
                       FitRunner runner)
    : problem_(problem),
      reader_(reader),
      runner_(std::move(runner)),
      potentials_(known.potentials()),
      centre_(problem.study.grids.of(potentials_)),
      rules_(potentials_.size()),
      pools_(make_pools(problem, known)),
      experiments_(linearise(problem, known, pools_, reader)) {
  const Study& study = problem.study;
  for (const int c : study.grids.fitted()) {
    rules_[c] = study.rules(c, false);
    if (!study.settings.is_chosen(c) && study.settings.method == MethodName::bfgs)
      rules_[c].listed = known.records.front().potentials[c];
  }
  for (std::size_t e = 0; e < experiments_.size(); ++e) {
    Linearisation& one = experiments_[e];
    const double weight = problem.boxes[e].experiment.weight;
    one.weights.divide(1 / weight);
    one.simulation_gain *= weight;
    Design& design = designs_.emplace_back(Design{{},
                                                  beside(one.jacobian, one.flaw_columns),
                                                  nuisances_.size(),
                                                  weights_with(one, one.flaw_columns, weight)});
    append_range(design.coordinates, 0, centre_.size());
    append_range(design.coordinates, centre_.size() + flaw_count_, one.flaw_columns.cols());
    for (const Flaw& flaw : one.flaws) {
      const Index first = centre_.size() + flaw_count_;
      nuisances_.push_back({flaw_block(flaw, first), rival_blocks(flaw, first)});
      flaw_count_ += flaw.shapes.cols();
    }
  }
  flaw_blocks_ = nuisances_.size();
  size_ = centre_.size() + flaw_count_;
  if (experiments_.size() > 1) {
    add_discrepancies();
  } else {
    add_jacobian_error();
  }
}

void LocalModel::add_columns(std::size_t e, const Matrix& columns) {
  designs_[e].matrix = beside(designs_[e].matrix, columns);
  append_range(designs_[e].coordinates, size_, columns.cols());
  size_ += columns.cols();
}

/// A change of the residuals is predicted wrongly by a smooth function, which holds a share of its
/// χ². There are two such changes: the step that removes the misfit, and the way to any other
/// potential that the flaws could hide. Among several states this would hide their disagreement.
void LocalModel::add_jacobian_error() {
  const PotentialGrid& grids = problem_.study.grids;
  const Matrix smooth =
      grids.join([&](int c) { return smooth_changes(grids[c], grids[c].largest_cutoff()); });
  const Linearisation& one = experiments_[0];
  const Weights& weights = designs_[0].with_flaws;
  const Matrix columns = product(one.jacobian, smooth);
  const double misfit = weights.chi2(one.residual) - weights.expected_chi2(one.noise.total());
  const Matrix seen = weights.gram(columns);
  const Vector step = smooth * solve_symmetric(seen + Matrix::Identity(seen.rows(), seen.cols()),
                                               columns.transpose() * Vector(weights(one.residual)));
  const double variance = std::min(pools_[0].relative_error(step), square(jacobian_error)) *
                              std::max(misfit, 0.0) / std::max(seen.trace(), tiny) +
                          square(jacobian_error) * hidden_share(one, columns);
  if (variance <= 0) return;
  const double height = std::sqrt(variance);
  nuisances_.push_back(
      {{size_, columns.cols(), {{{}, Matrix::Identity(columns.cols(), columns.cols())}}}});
  add_columns(0, height * columns);
}

void LocalModel::add_discrepancies() {
  const Index first = size_;
  for (std::size_t e = 0; e < experiments_.size(); ++e) {
    const Box& box = problem_.boxes[e];
    const Eigen::ArrayXd variance = box.comparison.state.particles * box.rows.discrepancy_shape;
    Matrix reachable = experiments_[e].reachable;
    reachable(box.rows.scalars, every).setZero();
    designs_[e].discrepancy = orthonormal(reachable, (variance > 0).select(variance.inverse(), 0));
    add_columns(e, designs_[e].discrepancy);
  }
  nuisances_.push_back({discrepancy_block(first, size_ - first)});
}

const Inference& LocalModel::inference() const {
  if (inference_) return *inference_;
  const Study& study = problem_.study;
  const Vector none = Vector::Zero(size_ - centre_.size());
  Quadratic chi2 = Quadratic::zero(stack(centre_, none));
  for (std::size_t e = 0; e < experiments_.size(); ++e) {
    const Matrix across = experiments_[e].weights(design(e)).transpose();
    chi2.curvature(coordinates(e), coordinates(e)) += product(across, design(e));
    chi2.slope(coordinates(e)) += across * experiments_[e].residual;
  }
  chi2 += Pointwise{stack(study.prior.precision, none), stack(study.prior.centre, none)};
  const double runs =
      pools_[0].sweeps() / static_cast<double>(problem_.boxes[0].shortest_run(potentials_));
  const Rounds rounds =
      reader_ == Reader::band
          ? band_rounds
          : Rounds{step_rounds,
                   static_cast<int>(std::min<double>(step_rounds * runs, band_rounds.most))};
  return inference_.emplace(study.grids, rules_, potentials_, chi2, nuisances_, flaw_blocks_,
                            GibbsSampling{study.settings.seed, rounds}, runner_);
}

double LocalModel::chi2() const {
  std::vector<Vector> residuals(experiments_.size());
  std::ranges::transform(experiments_, residuals.begin(), &Linearisation::residual);
  return chi2(residuals);
}

double LocalModel::chi2(const std::vector<Vector>& residuals) const {
  double sum = 0;
  for (std::size_t e = 0; e < designs_.size(); ++e)
    sum += designs_[e].with_flaws.chi2(residuals[e]);
  return sum;
}

double LocalModel::noise_chi2() const {
  double sum = 0;
  for (std::size_t e = 0; e < designs_.size(); ++e)
    sum += designs_[e].with_flaws.expected_chi2(experiments_[e].noise.statistical());
  return sum;
}

double LocalModel::discrepancy() const {
  return experiments_.size() == 1 ? 0 : inference().likeliest_height(nuisances_.size() - 1);
}

Weights LocalModel::tolerant_weights(std::size_t e) const {
  if (!is_compromise()) return designs_[e].with_flaws;
  const Linearisation& one = experiments_[e];
  return weights_with(one, beside(one.flaw_columns, discrepancy() * designs_[e].discrepancy),
                      problem_.boxes[e].experiment.weight);
}

Matrix LocalModel::sensitivity(std::size_t e) const {
  return -product(Matrix(inference().average().covariance(every, coordinates(e))),
                  experiments_[e].weights(design(e)).transpose());
}

FlawEstimate LocalModel::flaw_estimate(std::size_t e, std::size_t flaw) const {
  const Flaw& one = experiments_[e].flaws[flaw];
  const std::size_t b = designs_[e].first_block + flaw;
  const auto [mean, deviation] = inference().if_present(b, one.reading);
  return in_stated_form(one, mean, deviation, inference().presence(b));
}

Vector LocalModel::explained_by_flaws(std::size_t e) const {
  const Matrix& columns = experiments_[e].flaw_columns;
  const Vector own = inference().average().mean(coordinates(e));
  return -columns * own.segment(centre_.size(), columns.cols());
}

double LocalModel::extent(const Vector& change) const {
  double largest = 0;
  for (std::size_t e = 0; e < experiments_.size(); ++e)
    largest = std::max(largest, problem_.boxes[e].extent(experiments_[e].jacobian, change));
  return largest;
}

}  // namespace pairinv
