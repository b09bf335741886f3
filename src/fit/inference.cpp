#include "fit/inference.h"

#include <algorithm>

#include "fit/edges.h"

namespace pairinv {
namespace {

/// The rounds of the search before the process and the cutoff are known, and after. A formula that
/// must do without the process needs more terms.
constexpr int first_search_rounds = 5;
constexpr int second_search_rounds = 2;
constexpr int formula_search_rounds = 7;
/// However many channels share the rounds of the sampling.
constexpr int least_sampling_rounds = 16;
/// Of them, so many estimate the size of a flaw.
constexpr std::size_t reading_rounds = 8;

Potential only(Potential potential, bool short_ranged) {
  std::erase_if(potential.terms,
                [&](const Term& term) { return is_short_ranged(term) != short_ranged; });
  return potential;
}

Block placed(Block block, const PotentialGrid& grids, int channel) {
  block.first = grids.range(channel).first();
  return block;
}

/// After the nuisances come the listed terms, and then two processes and a formula for each
/// channel. Until a search has found them, the formulas are the present potentials.
std::vector<Block> all_blocks(const PotentialGrid& grids, const std::vector<ChannelRules>& rules,
                              const Potentials& current, std::vector<Block> blocks) {
  Potentials listed = current;
  for (const int c : grids.fitted()) {
    if (rules[c].is_open) listed[c] = only(current[c], false);
  }
  blocks.push_back(listed_block(grids, listed));
  for (const int c : grids.fitted()) {
    const ChannelGrid& grid = grids[c];
    blocks.push_back(
        placed({0, grid.size(), {{{}, faint_changes(grid, rules[c].reach)}}}, grids, c));
    blocks.push_back(placed(process_block(grid, rules[c].reach), grids, c));
    Shape present{{}, Matrix(0, 0)};
    if (rules[c].is_open)
      present = {grid.of(only(current[c], true)), smooth_changes(grid, rules[c].reach)};
    blocks.push_back(placed({0, grid.size(), {present}}, grids, c));
  }
  return blocks;
}

/// The search for one channel's formula.
class ChannelSearch {
 public:
  ChannelSearch(const PotentialGrid& grids, int channel, const ChannelRules& rules,
                std::size_t block)
      : grids_(&grids),
        channel_(channel),
        rules_(&rules),
        block_(block),
        terms_(usual_terms(grid(), rules.families, rules.least_exponent)),
        cutoffs_(rules.has_free_cutoff ? usual_cutoffs(grid(), rules.reach)
                                       : Cutoffs{{rules.base.cutoff}}),
        bases_{{{{}, rules.base.cutoff, rules.base.shift}}} {
    if (!rules.listed) return;
    Potential listed = only(*rules.listed, true);
    std::erase_if(listed.terms, [](const Term& term) { return term.form == Form::spline; });
    for (Term& term : listed.terms) {
      for (Parameter& parameter : term.parameters) parameter.tie.clear();
    }
    bases_.push_back(listed_basis(grid(), listed));
  }

  /// Gives the channel's block the best bases, each with every cutoff.
  void run(Posterior& posterior, int rounds, const FitRunner& runner) {
    const bool is_formula = !rules_->allows_spline();
    const BasisFits fits(
        grid(), posterior.cavity(block_, is_formula ? std::optional(block_ - 1) : std::nullopt));
    bases_ =
        search_bases(fits, bases_, terms_, is_formula ? formula_search_rounds : rounds, runner);
    Block block = placed(formula_block(grid(), bases_, cutoffs_), *grids_, channel_);
    (to_vector(cutoffs_.values).array() - bases_[0].potential.cutoff)
        .abs()
        .minCoeff(&block.choice.shape);
    posterior.replace(block_, std::move(block));
  }

  void follow_cutoff(const Posterior& posterior) {
    const Index rung = posterior.block(block_).choice.shape % std::ssize(cutoffs_.values);
    for (Basis& basis : bases_) {
      basis.potential.cutoff = std::clamp(cutoff_over_edge * outermost_edge(basis.potential),
                                          cutoffs_.values[rung], cutoffs_.values.front());
    }
  }

  /// Adds the terms of the most probable basis, at its most probable cutoff.
  void add_leader(const Average& average, Potentials& potentials) const {
    const Matrix chances =
        average.probabilities[block_].reshaped(std::ssize(cutoffs_.values), std::ssize(bases_));
    Index best = 0;
    if (rules_->allows_spline()) chances.colwise().sum().maxCoeff(&best);
    Potential leader = bases_[best].potential;
    Index rung = 0;
    if (chances.col(best).maxCoeff(&rung) > 0) leader.cutoff = cutoffs_.values[rung];
    leader.wall = rules_->base.wall;
    const std::vector<Term> kept = only(potentials[channel_], false).terms;
    leader.terms.insert(leader.terms.begin(), kept.begin(), kept.end());
    potentials[channel_] = std::move(leader);
  }

 private:
  [[nodiscard]] const ChannelGrid& grid() const { return (*grids_)[channel_]; }

  const PotentialGrid* grids_;
  int channel_;
  const ChannelRules* rules_;
  std::size_t block_;  ///< of its formula; that of its process is the one before
  std::vector<Basis> terms_;
  Cutoffs cutoffs_;
  std::vector<Basis> bases_;
};

}  // namespace

Inference::Inference(const PotentialGrid& grids, const std::vector<ChannelRules>& rules,
                     const Potentials& current, Quadratic chi2, const std::vector<Block>& nuisances,
                     std::size_t flaws, GibbsSampling sampling, const FitRunner& runner)
    : profile_size_(grids.size()),
      posterior_(std::move(chi2), all_blocks(grids, rules, current, nuisances)),
      formulas_(current) {
  std::vector<ChannelSearch> searches;
  for (std::size_t block = nuisances.size(); const int c : grids.fitted()) {
    block += 3;
    if (rules[c].is_open) searches.emplace_back(grids, c, rules[c], block);
  }
  for (ChannelSearch& search : searches) search.run(posterior_, first_search_rounds, runner);
  posterior_.climb(flaws);
  for (ChannelSearch& search : searches) {
    search.follow_cutoff(posterior_);
    search.run(posterior_, second_search_rounds, runner);
  }
  posterior_.climb();
  RandomStream random({sampling.seed});
  const auto channels = static_cast<int>(grids.fitted().size());
  average_ = posterior_.average(std::max(sampling.rounds / channels, least_sampling_rounds),
                                draw_count, random);
  for (const ChannelSearch& search : searches) search.add_leader(average_, formulas_);
}

Vector Inference::mean() const { return average_.mean.head(profile_size_); }

Matrix Inference::covariance() const {
  return average_.covariance.topLeftCorner(profile_size_, profile_size_);
}

std::pair<double, double> Inference::if_present(std::size_t b, const Vector& reading) const {
  Posterior given = posterior_;
  const Block& block = given.block(b);
  const Index first = block.first + block.size - reading.size();
  Choice likeliest;
  (average_.probabilities[b].array().max(tiny).rowwise() * block.heights.transpose().array().sign())
      .maxCoeff(&likeliest.shape, &likeliest.height);
  double mean = 0;
  double mean_square = 0;
  for (std::size_t i = 0; i < reading_rounds; ++i) {
    const std::vector<Choice>& sample =
        average_.samples[i * average_.samples.size() / reading_rounds];
    for (std::size_t other = 0; other < sample.size(); ++other) given.choose(other, sample[other]);
    if (block.height() == 0) given.choose(b, likeliest);
    const Gaussian x = given.at_choices();
    const double value = reading.dot(x.mean.segment(first, reading.size()));
    mean += value / reading_rounds;
    mean_square +=
        (square(value) +
         (x.root.middleRows(first, reading.size()).transpose() * reading).squaredNorm()) /
        reading_rounds;
  }
  return {mean, std::sqrt(std::max(mean_square - square(mean), 0.0))};
}

}  // namespace pairinv
