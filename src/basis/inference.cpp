#include "basis/inference.h"

#include <algorithm>
#include <numeric>

#include "posterior/bonded_prior.h"
#include "posterior/edges.h"

namespace pairinv {
namespace {

/// The rounds of the search before the process and the cutoff are known, and after. A formula that
/// must do without the process needs more terms.
constexpr int first_search_rounds = 5;
constexpr int later_search_rounds = 2;
constexpr int formula_search_rounds = 7;
/// The bases are fitted at most so often, until ln p changes by less than this.
constexpr int most_passes = 6;
constexpr double settled_log_probability = 1;
/// However many channels share the rounds of the sampling.
constexpr int least_sampling_rounds = 16;
/// Of them, so many estimate the size of a flaw.
constexpr std::size_t reading_rounds = 8;
/// Two searches of one posterior differ by several units of ln p, and a rival lies beyond the
/// linear reach. So only this power of the evidence decides between rivals.
constexpr double rival_tempering = 0.5;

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
    if (rules[c].is_open && grid.is_bonded()) {
      present = {{}, broad_changes(grid)};
    } else if (rules[c].is_open) {
      present = {grid.of(only(current[c], true)), smooth_changes(grid, rules[c].reach)};
    }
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
    cutoffs_.are_shifted = rules.base.shift;
    (to_vector(cutoffs_.values).head(cutoffs_.first_switched).array() - rules.base.cutoff)
        .abs()
        .minCoeff(&rung_);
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
    Quadratic chi2 =
        posterior.cavity(block_, is_formula ? std::optional(block_ - 1) : std::nullopt);
    if (is_switched()) chi2 = before_switch(grid(), chi2, bases_[0].potential);
    bases_ = search_bases({grid(), chi2}, bases_, terms_,
                          is_formula && rounds > 0 ? formula_search_rounds : rounds, runner);
    Block block = placed(formula_block(grid(), bases_, cutoffs_), *grids_, channel_);
    block.choice.shape = rung_;
    posterior.replace(block_, std::move(block));
  }

  /// Whether another fit would see the same cutoff. A switch depends on the formula too.
  [[nodiscard]] bool is_settled(const Posterior& posterior) const {
    return chosen_rung(posterior) == rung_ && !is_switched();
  }

  /// A basis is expanded about its fit, so that fit must end as the likeliest formula does. Returns
  /// whether a shift has become a switch, or the other way round.
  bool follow_cutoff(const Posterior& posterior) {
    const bool was_switched = is_switched();
    rung_ = chosen_rung(posterior);
    for (Basis& basis : bases_) {
      basis.potential.shift = cutoffs_.are_shifted && !is_switched();
      basis.potential.cutoff = std::clamp(cutoff_over_edge * outermost_edge(basis.potential),
                                          cutoffs_.values[rung_], cutoffs_.values.front());
    }
    return is_switched() != was_switched;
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
    leader.shift = cutoffs_.are_shifted;
    leader.wall = rules_->base.wall;
    const std::vector<Term> kept = only(potentials[channel_], false).terms;
    leader.terms.insert(leader.terms.begin(), kept.begin(), kept.end());
    potentials[channel_] = std::move(leader);
  }

 private:
  [[nodiscard]] const ChannelGrid& grid() const { return (*grids_)[channel_]; }
  [[nodiscard]] Index chosen_rung(const Posterior& posterior) const {
    return posterior.block(block_).choice.shape % std::ssize(cutoffs_.values);
  }
  [[nodiscard]] bool is_switched() const { return rung_ >= cutoffs_.first_switched; }

  const PotentialGrid* grids_;
  int channel_;
  const ChannelRules* rules_;
  std::size_t block_;  ///< of its formula; that of its process is the one before
  std::vector<Basis> terms_;
  Cutoffs cutoffs_;
  Index rung_ = 0;  ///< the cutoff at which the bases are fitted
  std::vector<Basis> bases_;
};

/// Climbs from the present choices to a mode, and gives the formulas their bases on the way.
void find_mode(Posterior& posterior, std::vector<ChannelSearch>& searches, std::size_t flaws,
               const FitRunner& runner) {
  for (ChannelSearch& search : searches) search.run(posterior, first_search_rounds, runner);
  posterior.climb(flaws);
  double before = -infinity;
  for (int pass = 0; pass < most_passes; ++pass) {
    for (ChannelSearch& search : searches) {
      const bool has_changed = search.follow_cutoff(posterior);
      search.run(posterior, pass == 0 || has_changed ? later_search_rounds : 0, runner);
    }
    posterior.climb();
    const double now = posterior.log_probability();
    const auto is_settled = [&](const ChannelSearch& one) { return one.is_settled(posterior); };
    if (std::ranges::all_of(searches, is_settled) ||
        std::abs(now - std::exchange(before, now)) < settled_log_probability)
      return;
  }
}

/// The nuisances' blocks in case 0, or with their rivals in the later cases.
std::vector<Block> blocks_of_case(const std::vector<Nuisance>& nuisances, std::size_t number) {
  std::vector<Block> blocks(nuisances.size());
  std::ranges::transform(nuisances, blocks.begin(), [&](const Nuisance& one) {
    return number == 0 || one.rivals.empty() ? one.block : one.rivals[number - 1];
  });
  return blocks;
}

double presence_in(const Posterior& posterior, const Average& average, std::size_t b) {
  return std::min((average.probabilities[b] * posterior.block(b).heights.cwiseSign()).sum(), 1.0);
}

/// The first two moments of `reading` · the last coordinates of a block, if that is not zero.
Vector moments_if_present(Posterior given, const Average& average, std::size_t b,
                          const Vector& reading) {
  const Block& block = given.block(b);
  const Index first = block.first + block.size - reading.size();
  Matrix chances = average.probabilities[b].array().max(tiny).rowwise() *
                   block.heights.transpose().array().sign();
  for (Index shape = 0; shape < chances.rows(); ++shape) {
    if (!std::isfinite(block.shapes[shape].log_prior)) chances.row(shape).setZero();
  }
  Vector cumulative = chances.reshaped() / chances.sum();
  std::partial_sum(cumulative.begin(), cumulative.end(), cumulative.begin());
  Vector moments = Vector::Zero(2);
  for (std::size_t i = 0; i < reading_rounds; ++i) {
    const std::vector<Choice>& sample =
        average.samples[i * average.samples.size() / reading_rounds];
    for (std::size_t other = 0; other < sample.size(); ++other) given.choose(other, sample[other]);
    // So few samples would miss most of its own choices, so they get those by their quantiles.
    const Index own =
        (cumulative.array() < (static_cast<double>(i) + 0.5) / reading_rounds).count();
    given.choose(b, {own % chances.rows(), own / chances.rows()});
    const Gaussian x = given.at_choices();
    const double value = reading.dot(x.mean.segment(first, reading.size()));
    const Vector spread = x.root.middleRows(first, reading.size()).transpose() * reading;
    moments += Vector{{value, square(value) + spread.squaredNorm()}} / reading_rounds;
  }
  return moments;
}

}  // namespace

Inference::Inference(const PotentialGrid& grids, const std::vector<ChannelRules>& rules,
                     const Potentials& current, const Quadratic& chi2,
                     const std::vector<Nuisance>& nuisances, std::size_t flaws,
                     GibbsSampling sampling, const FitRunner& runner)
    : profile_size_(grids.size()), formulas_(current) {
  std::size_t cases = 1;
  for (const Nuisance& one : nuisances) cases = std::max(cases, 1 + one.rivals.size());
  std::vector<std::vector<ChannelSearch>> searches(cases);
  Vector logarithms(cases);
  for (std::size_t k = 0; k < cases; ++k) {
    Posterior& posterior = posteriors_.emplace_back(
        chi2, all_blocks(grids, rules, current, blocks_of_case(nuisances, k)));
    for (std::size_t block = nuisances.size(); const int c : grids.fitted()) {
      block += 3;
      if (rules[c].is_open && !grids[c].is_bonded())
        searches[k].emplace_back(grids, c, rules[c], block);
    }
    find_mode(posterior, searches[k], flaws, runner);
    const auto rivalled =
        std::ranges::find_if(nuisances, [](const Nuisance& one) { return !one.rivals.empty(); });
    const double prior = cases == 1 ? 0 : posterior.block(rivalled - nuisances.begin()).log_prior();
    logarithms[static_cast<Index>(k)] =
        std::lerp(prior, posterior.log_probability(), rival_tempering);
  }
  weights_ = normalised(logarithms);
  weights_.maxCoeff(&likeliest_);
  RandomStream random({sampling.seed});
  const auto channels = static_cast<double>(grids.fitted().size());
  for (Index k = 0; k < weights_.size(); ++k) {
    const auto share = [&](int rounds, double factor) {
      return std::max(static_cast<int>(weights_[k] * factor * rounds), least_sampling_rounds);
    };
    const Rounds rounds{share(sampling.rounds.least, 1 / channels),
                        share(sampling.rounds.most, std::min(square(3 / channels), 1.0))};
    averages_.push_back(average_of(posteriors_[k], rounds, draw_count, random));
  }
  average_ = mixture(averages_, weights_, random);
  for (const ChannelSearch& search : searches[likeliest_])
    search.add_leader(averages_[likeliest_], formulas_);
}

Vector Inference::mean() const { return average_.mean.head(profile_size_); }

Matrix Inference::covariance() const {
  return average_.covariance.topLeftCorner(profile_size_, profile_size_);
}

double Inference::likeliest_height(std::size_t b) const {
  Index rung = 0;
  averages_[likeliest_].probabilities[b].colwise().sum().maxCoeff(&rung);
  return posteriors_[likeliest_].block(b).heights[rung];
}

double Inference::presence(std::size_t b) const {
  double sum = 0;
  for (Index k = 0; k < weights_.size(); ++k)
    sum += weights_[k] * presence_in(posteriors_[k], averages_[k], b);
  return std::min(sum, 1.0);
}

std::pair<double, double> Inference::if_present(std::size_t b, const Vector& reading) const {
  Vector moments = Vector::Zero(2);
  double total = 0;
  for (Index k = 0; k < weights_.size(); ++k) {
    const double weight =
        weights_[k] * std::max(presence_in(posteriors_[k], averages_[k], b), std::sqrt(tiny));
    moments += weight * moments_if_present(posteriors_[k], averages_[k], b, reading);
    total += weight;
  }
  moments /= total;
  return {moments[0], std::sqrt(std::max(moments[1] - square(moments[0]), 0.0))};
}

}  // namespace pairinv
