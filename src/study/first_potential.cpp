#include "study/first_potential.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>

#include "basis/joint_fit.h"
#include "basis/realisation.h"
#include "posterior/ties.h"

namespace pairinv {
namespace {

/// Each failure scales the energies and the core by these: eight leave a tenth of the energies.
constexpr double energy_weakening = 0.7;
constexpr double core_shrinking = 0.98;

/// In kT: theory is not better than this.
constexpr double start_resolution = 0.02;

Potentials bases_of(const Study& study) {
  Potentials bases = study.settings.potentials;
  for (const int c : study.grids.fitted()) {
    if (study.settings.is_chosen(c)) bases[c] = study.rules(c, true).base;
  }
  return bases;
}

Pointwise pointwise_sum(const Problem& problem) {
  Pointwise sum = problem.study.prior;
  const Potentials bases = bases_of(problem.study);
  for (const Box& box : problem.boxes) {
    if (!box.views.empty()) sum += hnc_pointwise(problem.study.grids, box.views, bases);
  }
  return sum;
}

Quadratic hnc_sum(const Problem& problem) {
  const Study& study = problem.study;
  const Potentials bases = bases_of(study);
  Quadratic sum = Quadratic::zero(Vector::Zero(study.grids.size()));
  for (const Box& box : problem.boxes) {
    if (!box.views.empty())
      sum += hnc_quadratic(study.grids, box.views, box.rows, box.theory_jacobian(), bases);
  }
  sum += study.prior;
  // About its minimum, so that a channel that is not yet fitted stands at its HNC potential.
  const Vector level = sum.curvature.diagonal().cwiseSqrt().cwiseInverse();
  sum.centre = -level.cwiseProduct(solve_symmetric(
      level.asDiagonal() * sum.curvature * level.asDiagonal(), level.cwiseProduct(sum.slope)));
  sum.slope.setZero();
  return sum;
}

Quadratic own_quadratic(const PotentialGrid& grids, const Pointwise& points, int channel) {
  const Pointwise own{points.precision(grids.range(channel)), points.centre(grids.range(channel))};
  return Quadratic::zero(own.centre) += own;
}

/// The posterior mean, with theory's potential for data. The size of the bridge function is one
/// more unknown, so the prior chooses between HNC and its modified form.
Potential chosen_potential(const Problem& problem, int channel, const Quadratic& chi2,
                           const FitRunner& runner) {
  const Study& study = problem.study;
  const PotentialGrid alone({study.grids[channel]}, {0});
  Matrix errors(alone.size(), 0);
  for (const Box& box : problem.boxes) {
    if (box.views.contains(channel))
      errors = beside(errors, bridge_errors(alone[0], box.views.at(channel)));
  }
  const Matrix pulls = product(chi2.curvature, errors);
  const Index count = errors.cols();
  const Matrix within = Matrix::Identity(count, count) + product(errors.transpose(), pulls);
  const Matrix shares = solve_symmetric(within, pulls.transpose());
  const Quadratic open{chi2.curvature - product(pulls, shares),
                       chi2.slope - shares.transpose() * (errors.transpose() * chi2.slope),
                       chi2.centre};
  const std::vector rules{study.rules(channel, true)};
  const Inference inference(alone, rules, {rules[0].base}, open, {}, 0, {}, runner);
  return realise(alone, rules, inference, {chi2.curvature, 0 * chi2.slope, inference.mean()},
                 {start_resolution})[0];
}

/// The channels are completed one by one, which fits the members of a tie apart. This fits the
/// values that `listed` leaves out again, all together.
Potentials refit_with_ties(const Study& study, const Quadratic& chi2, const Potentials& listed,
                           Potentials completed) {
  Potentials open = completed;
  for (int c = 0; c < std::ssize(listed); ++c) {
    for (std::size_t t = 0; !study.settings.is_chosen(c) && t < listed[c].terms.size(); ++t) {
      const std::vector<Parameter>& given = listed[c].terms[t].parameters;
      for (std::size_t p = 0; p < given.size(); ++p) {
        if (!given[p].is_set()) continue;
        open[c].terms[t].parameters[p].fixed = true;
        open[c].terms[t].parameters[p].tie.clear();
      }
    }
  }
  if (tie_labels(open).empty()) return completed;
  const Potentials fitted = fit_channels(study.grids, chi2, open);
  for (std::size_t c = 0; c < completed.size(); ++c) {
    for (std::size_t t = 0; t < completed[c].terms.size(); ++t) {
      std::vector<Parameter>& parameters = completed[c].terms[t].parameters;
      for (std::size_t p = 0; p < parameters.size(); ++p)
        parameters[p].value = fitted[c].terms[t].parameters[p].value;
    }
  }
  return completed;
}

}  // namespace

FirstPotential first_potential(const Problem& problem, const FitRunner& runner) {
  const Study& study = problem.study;
  const PotentialGrid& grids = study.grids;
  const Channels& channels = study.settings.channels;
  // Among very many channels each one moves the structure little, and is fitted by itself.
  const bool is_coupled = std::ranges::all_of(problem.boxes, &Box::has_quick_theory);
  const Pointwise points = is_coupled ? Pointwise() : pointwise_sum(problem);
  const Quadratic chi2 = is_coupled ? hnc_sum(problem) : Quadratic();
  const bool from_frames = std::ranges::any_of(study.experiments, [](const Experiment& one) {
    return judge_frames(one.reference).value_or(FrameStart()).beats_hnc();
  });
  const std::string source = channels.has_molecules() ? "the potential of mean force"
                             : from_frames            ? "the potential of the frames"
                                                      : "the HNC potential";
  FirstPotential first{{}, "listed in the input; values left out fitted to " + source};
  for (int c = 0; c < channels.all(); ++c) first.potentials.push_back(study.listed_potential(c));
  equalise_ties(first.potentials);
  const Potentials listed = first.potentials;
  Vector at = is_coupled ? chi2.centre : points.centre;
  for (const int c : grids.fitted()) {
    const Quadratic own =
        is_coupled ? held_quadratic(grids, chi2, at, c) : own_quadratic(grids, points, c);
    if (study.settings.is_chosen(c)) {
      first.potentials[c] = chosen_potential(problem, c, own, runner);
      first.reason = "the most probable shape for " + source;
    } else {
      first.potentials[c] = complete_potential(grids[c], own.goal(), first.potentials[c]);
    }
    equalise_ties(first.potentials);
    at(grids.range(c)) = grids[c].of(first.potentials[c]);
  }
  if (!tie_labels(listed).empty())
    first.potentials =
        refit_with_ties(study, is_coupled ? chi2 : Quadratic::zero(points.centre) += points, listed,
                        first.potentials);
  return first;
}

Potentials weakened_start(const Problem& problem, const Potentials& start, long failures) {
  const PotentialGrid& grids = problem.study.grids;
  Quadratic chi2 = hnc_sum(problem);
  chi2.centre = grids.of(fit_channels(grids, chi2, start));
  for (const int c : grids.fitted()) {
    if (grids[c].is_bonded()) continue;
    auto weaker = chi2.centre(grids.range(c));
    weaker.head(grids[c].nodes()) *= std::pow(energy_weakening, failures - 1);
    weaker[grids[c].core_index()] *= std::pow(core_shrinking, failures - 1);
  }
  return fit_channels(grids, chi2, start);
}

}  // namespace pairinv
