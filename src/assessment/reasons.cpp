#include "assessment/reasons.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <array>

#include "assessment/quantities.h"
#include "data/sets/pair_correlation.h"

namespace pairinv {
namespace {

/// A flaw is named among the reasons once it is this probable.
constexpr double likely_flaw = 0.9;
/// A datum is worth naming if it leaves less than this share of the band.
constexpr double useful_narrowing = 0.8;

std::vector<std::string> likely_flaws(const Problem& problem, const Assessment& found) {
  std::vector<std::string> words;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    for (std::size_t j = 0; const Flaw& flaw : box.rows.flaws) {
      const FlawEstimate& estimate = found.experiments[e].flaws[j++];
      const std::string table = flawed_table(box.experiment.channels, flaw);
      const bool is_level =
          flaw.kind == FlawKind::plateau && std::abs(estimate.value - 1) < estimate.error;
      if (estimate.probability > likely_flaw && estimate.error > 0 && !is_level)
        words.push_back(box.experiment.about(
            fmt::format("{}{} {:.4g} +- {:.1g}", flaw_name(flaw.kind),
                        table.empty() ? "" : " of " + table, estimate.value, estimate.error)));
    }
  }
  return words;
}

bool may_have_edge_labels(const Box& box) {
  return std::ranges::any_of(box.rows.flaws, [](const Flaw& flaw) {
    return flaw.kind == FlawKind::shift && flaw.expectation == Expectation::usual;
  });
}

std::vector<std::string> doubt_sentences(const Doubts& doubts, Status status,
                                         const Misfit& misfit) {
  std::vector<std::string> sentences;
  const auto add = [&](bool applies, std::string_view sentence) {
    if (applies) sentences.emplace_back(sentence);
  };
  add(doubts.left_the_fluid,
      "The potential that fitted best left the fluid in a longer run or a larger box. Check the "
      "density, and give the pressure if you know it.");
  add(doubts.is_glassy,
      "The system is glassy, or too slow to equilibrate in these runs: its structure does not "
      "average out. A glass is not in equilibrium, so the potential that fits it need not be its "
      "own. Raise optimizer.max_sweeps, or invert a warmer state.");
  add(doubts.has_drifted, "A chain drifted when sampling began.");
  add(doubts.is_short_of_goal,
      fmt::format("The run ended short of its goal: {}.",
                  status == Status::stalled ? "stalled" : "budget exhausted"));
  add(doubts.has_misfit && !doubts.is_glassy && !doubts.left_the_fluid,
      fmt::format("The misfit is well above the noise, by a factor of {:.2g}: the target has "
                  "errors of its own, or no pair potential of this basis has it.",
                  misfit.l2_error() / misfit.l2_noise_floor()));
  add(doubts.is_loose, "The data leave v loose: potentials across the band fit about as well.");
  add(doubts.was_not_confirmed, "These figures come from a simulation that the fit had seen.");
  return sentences;
}

/// "r = 1.2 nm", or "110 degrees".
std::string place_text(const Units& units, const Channels& channels, int channel, double argument,
                       int digits) {
  if (channels.is_bonded(channel) && channels.coordinate(channel) != Coordinate::bond)
    return fmt::format("{:.{}g} degrees", argument, digits);
  return "r = " + length_text(units, argument, digits);
}

std::vector<std::string> budget_sentences(const Units& units, const Problem& problem,
                                          const ErrorBudget& budget) {
  constexpr std::array sources{"the noise of the simulations, which longer runs reduce",
                               "the errors of the target",
                               "flaws of the data, which a stated calibration reduces",
                               "shapes of v that the data cannot tell apart",
                               "the gap between this potential and the posterior mean"};
  if (budget.band == 0) return {};
  const Channels& channels = problem.study.settings.channels;
  const bool is_bonded = channels.is_bonded(budget.channel);
  std::vector<std::string> sentences{
      fmt::format("Where {} the standard error of {} is at most {:.2g} kT, at {}. Of "
                  "that variance, {:.0f} % comes from {}.",
                  is_bonded ? "its distribution exceeds a tenth of its peak" : "g2 > 0.1",
                  suffixed("v", channels.name(budget.channel)), budget.band,
                  place_text(units, channels, budget.channel, budget.distance, 3),
                  100 * budget.limit_share, sources.at(static_cast<std::size_t>(budget.limit)))};
  if (budget.datum && budget.datum->band < useful_narrowing * budget.band) {
    sentences.push_back(fmt::format(
        "The most useful further datum is {}target.{}: it would narrow that error to about {:.2g} "
        "kT.",
        problem.boxes[budget.datum->experiment].experiment.key,
        observable_name(budget.datum->observable), budget.datum->band));
  } else {
    sentences.emplace_back("No single thermodynamic datum would narrow that error much.");
  }
  return sentences;
}

std::string reference_sentence(const Study& study, const ErrorBudget& budget, int channel,
                               const Units& units) {
  const std::string name = study.settings.channels.name(channel);
  Index node = 0;
  const double largest = study.grids.radii_part(budget.reference_share, channel).maxCoeff(&node);
  return fmt::format("The reference decides up to {:.0f} % of {}, at r = {}; see {}.dat.",
                     100 * largest, suffixed("v", name),
                     length_text(units, study.grids[channel].radii()[node], 3),
                     suffixed("band", name));
}

std::string charge_sentence(const FittedCharge& charge) {
  if (charge.is_at_bound)
    return fmt::format(
        "The {} stopped at its bound, {:.4g}, so it is no result. Start from other charges.",
        charge.name(), charge.value);
  return fmt::format("The effective {} {:.4g} +- {:.1g}{}.",
                     charge.is_permittivity ? "permittivity is" : "charges are", charge.value,
                     charge.error, charge.is_permittivity ? "" : " times the given ones");
}

std::string disagreement_sentence(const Study& study, const StateDisagreement& one,
                                  const Units& units) {
  return fmt::format(
      "No one potential fits {0} and {1}. {0} and {1} disagree by {2:.0f} standard errors: at "
      "{3}, {0} needs {4} {5:.2g}{6} {7} than {1} does.",
      study.experiments[one.experiments[0]].name, study.experiments[one.experiments[1]].name,
      one.tension.deviations(),
      place_text(units, study.settings.channels, one.channel, one.distance, 4),
      suffixed("v", study.settings.channels.name(one.channel)), std::abs(one.energy),
      units.reduced() ? "" : fmt::format(" {}", units.energy_label()),
      one.energy > 0 ? "higher" : "lower");
}

}  // namespace

std::string flawed_table(const Channels& channels, const Flaw& flaw) {
  if (flaw.kind == FlawKind::density) return "";
  if (flaw.total >= 0) return total_name(flaw.total);
  if (channels.is_bonded(flaw.channel)) return channels.name(flaw.channel);
  return suffixed(flaw.of_g2 ? "g2" : "structure_factor",
                  flaw.channel == all_channels ? "" : channels.name(flaw.channel));
}

std::vector<std::string> verdict_reasons(const Problem& problem, const InversionState& state,
                                         const Assessment& found, const Units& units) {
  const Study& study = problem.study;
  const Record& result = state.result();
  const ErrorBudget& budget = found.budget;
  std::vector<std::string> reasons;
  for (const std::string& warning : study.warnings())
    reasons.push_back("Warning: " + warning + ".");
  for (const StateDisagreement& one : found.comparisons) {
    if (one.tension.is_significant()) reasons.push_back(disagreement_sentence(study, one, units));
  }
  std::ranges::move(doubt_sentences(found.doubts, state.verdict, result.misfit),
                    std::back_inserter(reasons));
  reasons.push_back(
      fmt::format("The statistics miss the target by l2_error = {:.3g}; noise alone gives {:.3g}.",
                  result.misfit.l2_error(), result.misfit.l2_noise_floor()));
  if (state.final_simulations > 1)
    reasons.push_back(fmt::format(
        "The final simulation was made {} times, because the run went on after the first.",
        state.final_simulations));
  if (const std::vector<std::string> flaws = likely_flaws(problem, found); !flaws.empty())
    reasons.push_back(fmt::format("The fit allows for these flaws: {}.", fmt::join(flaws, "; ")));
  std::ranges::move(budget_sentences(units, problem, budget), std::back_inserter(reasons));
  if ((budget.limit == ErrorSource::flaws || budget.limit == ErrorSource::step) &&
      std::ranges::any_of(problem.boxes, may_have_edge_labels))
    reasons.emplace_back(
        "The labels of g2 may be the edges of its bins, and the band allows for that. State "
        "`sampling` if they are centres or points, or `calibration.shift` if they are edges.");
  for (const auto& [channel, reference] : study.settings.references) {
    if (study.grids.is_fitted(channel))
      reasons.push_back(reference_sentence(study, budget, channel, units));
  }
  if (found.charge) reasons.push_back(charge_sentence(*found.charge));
  return reasons;
}

}  // namespace pairinv
