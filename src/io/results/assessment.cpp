#include "io/results/assessment.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <array>
#include <map>

#include "data/sets/pair_correlation.h"
#include "inversion/linear/disagreements.h"
#include "inversion/linear/error_budget.h"
#include "inversion/retreat.h"
#include "inversion/run_length.h"
#include "inversion/verdict.h"
#include "io/results/quantities.h"
#include "io/results/total_tables.h"

namespace pairinv {
namespace {

/// A flaw is named among the reasons once it is this probable.
constexpr double likely_flaw = 0.9;
/// A datum is worth naming if it leaves less than this share of the band.
constexpr double useful_narrowing = 0.8;

/// A state's tension is the largest between it and any other.
void add_disagreements(Results& results, const Problem& problem, const InversionState& state) {
  const std::vector<StateDisagreement> all = compare_states(problem, state);
  if (all.empty()) return;
  std::vector<double> tensions(results.states.size());
  for (const StateDisagreement& one : all) {
    const auto [first, second] = one.experiments;
    for (const int e : one.experiments)
      tensions[e] = std::max(tensions[e], one.tension.deviations());
    if (!one.tension.is_significant()) continue;
    results.disagreements.push_back({{"first", results.states[first].name},
                                     {"second", results.states[second].name},
                                     {"tension", one.tension.deviations()},
                                     {"channel", results.channels.name(one.channel)},
                                     {"r", one.distance},
                                     {"energy", one.energy}});
  }
  results.summary.emplace_back("tension", std::ranges::max(tensions));
  for (std::size_t e = 0; e < tensions.size(); ++e)
    results.states[e].summary.emplace_back("tension", tensions[e]);
}

/// Returns the words for the flaws that were found.
std::vector<std::string> add_calibration(Results& results, const Problem& problem,
                                         const LocalModel& model) {
  std::vector<std::string> found;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    for (std::size_t j = 0; j < box.rows.flaws.size(); ++j) {
      const Flaw& flaw = box.rows.flaws[j];
      const FlawEstimate estimate = model.flaw_estimate(e, j);
      const std::string table =
          flaw.total >= 0
              ? total_name(flaw.total)
              : suffixed(
                    flaw.of_g2 ? "g2" : "structure_factor",
                    flaw.channel == all_channels ? "" : box.experiment.channels.name(flaw.channel));
      Summary& entry = results.calibration.emplace_back();
      if (!box.experiment.name.empty()) entry.emplace_back("state", box.experiment.name);
      const bool of_table = flaw.kind != FlawKind::density;
      if (of_table) entry.emplace_back("table", table);
      entry.insert(entry.end(), {{"flaw", std::string(flaw_name(flaw.kind))},
                                 {"value", estimate.value},
                                 {"error", estimate.error},
                                 {"probability", estimate.probability}});
      const bool is_level =
          flaw.kind == FlawKind::plateau && std::abs(estimate.value - 1) < estimate.error;
      if (estimate.probability > likely_flaw && estimate.error > 0 && !is_level)
        found.push_back(box.experiment.about(
            fmt::format("{}{} {:.4g} +- {:.1g}", flaw_name(flaw.kind),
                        of_table ? " of " + table : "", estimate.value, estimate.error)));
    }
  }
  return found;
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

std::vector<std::string> budget_sentences(const Units& units, const Problem& problem,
                                          const ErrorBudget& budget) {
  constexpr std::array sources{"the noise of the simulations, which longer runs reduce",
                               "the errors of the target",
                               "flaws of the data, which a stated calibration reduces",
                               "shapes of v that the data cannot tell apart",
                               "the gap between this potential and the posterior mean"};
  if (budget.band == 0) return {};
  std::vector<std::string> sentences{
      fmt::format("Where g2 > 0.1 the standard error of {} is at most {:.2g} kT, at r = {}. Of "
                  "that variance, {:.0f} % comes from {}.",
                  suffixed("v", problem.study.settings.channels.name(budget.channel)), budget.band,
                  length_text(units, budget.distance, 3), 100 * budget.limit_share,
                  sources.at(static_cast<std::size_t>(budget.limit)))};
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

/// Adds its column to the tables of the band, and returns the words for where it matters.
std::vector<std::string> add_reference_shares(Results& results, const Units& units,
                                              const Study& study, const ErrorBudget& budget) {
  std::vector<std::string> sentences;
  for (const auto& [channel, reference] : study.settings.references) {
    const std::string name = study.settings.channels.name(channel);
    const auto table =
        std::ranges::find(results.tables, suffixed("band", name), &ResultTable::group);
    if (table == results.tables.end()) continue;
    const Vector share = study.grids.radii_part(budget.reference_share, channel);
    table->columns.push_back({"reference_share", "", share});
    Index node = 0;
    const double largest = share.maxCoeff(&node);
    sentences.push_back(
        fmt::format("The reference decides up to {:.0f} % of {}, at r = {}; see {}.", 100 * largest,
                    suffixed("v", name), length_text(units, study.grids[channel].radii()[node], 3),
                    table->file));
  }
  return sentences;
}

/// Of one coordinate of a channel's profile.
double error_of(const Study& study, const ErrorBudget& budget, int channel, Index coordinate) {
  return std::sqrt(budget.covariance.diagonal()[study.grids.range(channel)[coordinate]]);
}

/// A diameter that was held has no error to report.
void add_diameters(Results& results, const Study& study, const Potentials& potentials,
                   const ErrorBudget& budget) {
  for (const int c : study.grids.fitted()) {
    const Term* core = potentials[c].find(Form::hard_core);
    if (core == nullptr || (*core)["sigma"].fixed) continue;
    const ChannelGrid& grid = study.grids[c];
    const std::string name = study.settings.channels.name(c);
    results.summary.emplace_back(suffixed("core_diameter", name), (*core)["sigma"].value);
    results.summary.emplace_back(suffixed("core_diameter_error", name),
                                 grid.core_unit() * error_of(study, budget, c, grid.core_index()));
  }
}

/// Adds the fitted charges or permittivity to the summary, and returns the words for them.
std::vector<std::string> add_charges(Results& results, const Study& study,
                                     const Potentials& potentials, const ErrorBudget& budget) {
  const Settings& settings = study.settings;
  const Charges& charges = settings.charges;
  if (!charges.is_fitted) return {};
  int c = 0;
  while (charges.product(settings.channels, c) == 0) ++c;
  const Term& term = *potentials[c].find(Form::long_range);
  const Parameter& epsilon = term["epsilon"];
  const ChannelGrid& grid = study.grids[c];
  const double relative = error_of(study, budget, c, grid.amplitude_index()) *
                          grid.amplitude_unit() / std::abs(potentials[c].tail_amplitude());
  const double ratio = epsilon.value / charges.amplitude;
  const std::string key = settings.fits_permittivity ? "permittivity" : "charge_scale";
  const double value =
      settings.fits_permittivity ? settings.permittivity / ratio : std::sqrt(ratio);
  const double error = value * relative / (settings.fits_permittivity ? 1 : 2);
  results.summary.insert(results.summary.end(), {{key, value}, {key + "_error", error}});
  if (epsilon.value <= epsilon.lower || epsilon.value >= epsilon.upper)
    return {
        fmt::format("The {} stopped at its bound, {:.4g}, so it is no result. Start from other "
                    "charges.",
                    key, value)};
  return {fmt::format("The effective {} {:.4g} +- {:.1g}{}.",
                      settings.fits_permittivity ? "permittivity is" : "charges are", value, error,
                      settings.fits_permittivity ? "" : " times the given ones")};
}

std::string disagreement_line(const Summary& disagreement, const Units& units) {
  const std::map<std::string, Summary::value_type::second_type> entries(disagreement.begin(),
                                                                        disagreement.end());
  const auto text = [&](const char* key) { return std::get<std::string>(entries.at(key)); };
  const auto number = [&](const char* key) { return std::get<double>(entries.at(key)); };
  return fmt::format(
      "No one potential fits {0} and {1}. {0} and {1} disagree by {2:.0f} standard errors: at r = "
      "{3}, {0} needs {4} {5:.2g}{6} {7} than {1} does.",
      text("first"), text("second"), number("tension"), length_text(units, number("r")),
      suffixed("v", text("channel")), std::abs(number("energy")),
      units.reduced() ? "" : fmt::format(" {}", units.energy_label()),
      number("energy") > 0 ? "higher" : "lower");
}

}  // namespace

void add_assessment(Results& results, const Units& units, const Problem& problem,
                    const InversionState& state, const LocalModel& model,
                    const ErrorBudget& budget) {
  add_disagreements(results, problem, state);
  const std::vector<std::string> flaws = add_calibration(results, problem, model);
  for (std::size_t e = 0; e < problem.boxes.size(); ++e)
    add_total_bands(results.states[e].tables, problem.boxes[e], model.explained_by_flaws(e),
                    budget.covariance);
  const Record& result = state.history[state.best];
  Doubts& doubts = results.doubts;
  doubts = find_doubts(result, state.verdict, budget.band, !results.disagreements.empty());
  doubts.left_the_fluid = has_retreated(state);
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    doubts.is_glassy = doubts.is_glassy || run_facts(problem, state, e).is_too_short();
  }

  doubts.has_warning = !results.warnings.empty();
  std::vector<std::string>& reasons = results.verdict_reasons;
  for (const std::string& warning : results.warnings)
    reasons.push_back("Warning: " + warning + ".");
  for (const Summary& one : results.disagreements) reasons.push_back(disagreement_line(one, units));
  std::ranges::move(doubt_sentences(doubts, state.verdict, result.misfit),
                    std::back_inserter(reasons));
  reasons.push_back(
      fmt::format("The statistics miss the target by l2_error = {:.3g}; noise alone gives {:.3g}.",
                  result.misfit.l2_error(), result.misfit.l2_noise_floor()));
  if (state.final_simulations > 1)
    reasons.push_back(fmt::format(
        "The final simulation was made {} times, because the run went on after the first.",
        state.final_simulations));
  if (!flaws.empty())
    reasons.push_back(fmt::format("The fit allows for these flaws: {}.", fmt::join(flaws, "; ")));
  std::ranges::move(budget_sentences(units, problem, budget), std::back_inserter(reasons));
  if ((budget.limit == ErrorSource::flaws || budget.limit == ErrorSource::step) &&
      std::ranges::any_of(problem.boxes, may_have_edge_labels))
    reasons.emplace_back(
        "The labels of g2 may be the edges of its bins, and the band allows for that. State "
        "`sampling` if they are centres or points, or `calibration.shift` if they are edges.");
  std::ranges::move(add_reference_shares(results, units, problem.study, budget),
                    std::back_inserter(reasons));
  std::ranges::move(add_charges(results, problem.study, result.potentials, budget),
                    std::back_inserter(reasons));
  results.summary.emplace_back("widest_band", budget.band);
  add_diameters(results, problem.study, result.potentials, budget);
}

}  // namespace pairinv
