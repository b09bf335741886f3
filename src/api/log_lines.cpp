#include "api/log_lines.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "api/log.h"
#include "assessment/quantities.h"
#include "liquid/hnc.h"

namespace pairinv {
namespace {

/// Below this ratio of h² to |βv|, c ≈ -βv is good to about a sixth.
constexpr double small_asymptotic_ratio = 0.3;
/// Ψ scatters about its noise floor by up to this factor, because few modes carry it.
constexpr double noise_scatter = 3;

std::string core_line(const ShortDistance& contact, const Units& units) {
  if (contact.hard_core > 0)
    return "core: hard core of diameter " + length_text(units, contact.hard_core, 6);
  return contact.wall > 0 ? "core: soft; g2 is negligible below " + length_text(units, contact.wall)
                          : "core: none; particles overlap";
}

/// "the pressure", or a word for all.
std::string thermodynamic_subject(const Settings& settings) {
  for (const ExperimentSettings& experiment : settings.experiments) {
    for (const ThermodynamicDatum& datum : experiment.thermodynamics) {
      if (datum.observable != Observable::pressure) return "every thermodynamic value";
    }
  }
  return "the pressure";
}

std::vector<std::string> box_lines(const Box& box, const Units& units) {
  const Experiment& experiment = box.experiment;
  const ReferenceStructure& reference = experiment.reference;
  std::vector<std::string> lines;
  for (std::size_t t = 0; t < experiment.totals.size(); ++t) {
    if (const double scale = experiment.totals[t].calibration.removed_scale; scale != 1)
      lines.push_back(fmt::format("{} was divided by a scale of {:.4g}", total_name(t), scale));
  }
  if (experiment.has_only_totals()) {
    lines.push_back(
        fmt::format("the partials were not given: theory's meet the totals to {:.2g} rms of their "
                    "self-scattering. Only the totals are fitted",
                    experiment.start_misfit));
  } else if (experiment.channels.has_molecules()) {
    for (const MoleculeKind& kind : experiment.channels.topology.molecules)
      lines.push_back(fmt::format("molecule {}: {} sites, {}, fraction {:.4g}", kind.name,
                                  kind.size(), kind.is_rigid() ? "rigid" : "flexible",
                                  kind.fraction));
  } else if (reference.parts[0].target.g2.derived) {
    lines.emplace_back(
        "g2 was not given: derived from S by transform, with an empty core. Only S is fitted");
  } else if (reference.parts[0].target.structure_factor.derived) {
    lines.emplace_back(
        "S was not given: derived from g2 by transform, with its tail continued. Only g2 is "
        "fitted");
  }
  for (const std::string& warning : experiment.warnings) lines.push_back("warning: " + warning);
  const Channels& channels = experiment.channels;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const std::string name = channels.pair_name(pair);
    lines.push_back((name.empty() ? "" : name + " ") +
                    core_line(reference.parts[channels.channel(pair)].short_distance, units));
  }
  const StatePoint& state = box.comparison.state;
  lines.push_back("tail: " + describe_tail(reference));
  if (const std::optional<FrameStart> frames = judge_frames(reference)) {
    lines.push_back(
        fmt::format("score matching: the frames give v to {:.2g} kT rms, and {:.2g} kT from that "
                    "of HNC; the start is that of {}",
                    frames->error, frames->gap, frames->beats_hnc() ? "the frames" : "HNC"));
  }
  const double ratio = asymptotic_ratio(
      reference, std::max(box.study.cutoffs[experiment.field_channels[0]], 2 * reference.length()));
  if (!channels.has_molecules())
    lines.push_back(fmt::format(
        "condition h^2 << |beta v|: the ratio is {:.2g} near the cutoff; {}", ratio,
        ratio < small_asymptotic_ratio ? "it holds"
                                       : "it fails, so the simulations must settle the tail"));
  lines.push_back(fmt::format(
      "box: {} particles, side {}{}", state.particles, length_text(units, state.box_length(), 5),
      experiment.final_particles == state.particles
          ? ""
          : fmt::format("; then {} particles", experiment.final_particles)));
  if (!box.has_quick_theory()) {
    constexpr double gigabytes_an_entry = 3 * sizeof(double) / 1e9;  // three dense matrices
    lines.push_back(fmt::format(
        "theory: the start fits each of the {} channels by itself; an inversion couples them, "
        "which takes rank 0 at least {:.1f} GB",
        channels.size(), gigabytes_an_entry * square(static_cast<double>(reference.g2.size()))));
  }
  lines.push_back(fmt::format("psi and l2_error: bins of {}, r <= {}, k <= {}",
                              length_text(units, box.objective.bin_width()),
                              length_text(units, box.objective.largest_distance()),
                              wavenumber_text(units, box.objective.largest_wavenumber())));
  return lines;
}

std::string misfit_text(const Misfit& misfit) {
  return fmt::format("psi {:.3e} (noise {:.1e})  l2_error {:.4f} (noise {:.4f})", misfit.psi.value,
                     misfit.psi.floor(), misfit.l2_error(), misfit.l2_noise_floor());
}

std::string states_text(const Problem& problem, const Record& record, const Units& units) {
  std::string text;
  for (std::size_t e = 0; e < problem.boxes.size(); ++e) {
    const Box& box = problem.boxes[e];
    const Evaluation& found = record.evaluations[e];
    if (!box.experiment.name.empty())
      text += fmt::format("\n  {:<11}  {}  sweeps {:8}", box.experiment.name,
                          misfit_text(found.misfit), found.sweeps);
    for (const ThermodynamicDatum& datum : box.experiment.thermodynamics) {
      const Reading reading = read_datum(box.comparison, datum, found.mean, found.error);
      text += "  " + reading_text(units, box.comparison.state.dimension, datum.observable,
                                  reading.value, reading.error);
    }
  }
  return text;
}

}  // namespace

std::vector<std::string> theory_lines(const Settings& settings) {
  constexpr int most_quick_species = 4;
  std::vector<std::string> lines;
  for (const ExperimentSettings& experiment : settings.experiments) {
    if (experiment.has_only_totals() && experiment.channels.species_count() > most_quick_species)
      lines.push_back(
          experiment.about(fmt::format("fitting {} partials to the totals, which may take minutes",
                                       experiment.channels.pairs())));
  }
  return lines;
}

std::vector<std::string> problem_lines(const Problem& problem, const Units& units) {
  std::vector<std::string> lines;
  for (const Box& box : problem.boxes) {
    for (const std::string& text : box_lines(box, units))
      lines.push_back(box.experiment.about(text));
  }
  return lines;
}

std::string record_line(const Problem& problem, const Record& record, std::size_t number,
                        const Units& units, double elapsed) {
  return fmt::format("{:<9} {:3}  {}  sweeps {:8}  time {}{}{}",
                     record.fresh ? "final" : "iteration", number, misfit_text(record.misfit),
                     record.sweeps(), clock_time(elapsed), states_text(problem, record, units),
                     record.is_accepted() ? "" : "  backed out: " + record.remark);
}

std::string verdict_line(const Settings& settings, const InversionState& state,
                         const Doubts& doubts) {
  const Distance& psi = state.result().misfit.psi;
  const bool at_noise = psi.value < noise_scatter * psi.floor() && !doubts.has_misfit;
  const std::string status = status_name(state.verdict);
  if (state.verdict == Status::out_of_budget)
    return "budget exhausted: raise optimizer.max_iterations or max_cpu_seconds, and the same "
           "command continues";
  if (doubts.left_the_fluid) return status + ": the potential that fits best leaves the fluid";
  if (doubts.is_glassy) return status + ": the system is too slow to equilibrate in these runs";
  if (doubts.states_disagree)
    return status + ": no one pair potential fits all states; this one is a compromise";
  if (state.verdict == Status::stalled) {
    if (doubts.has_gross_misfit)
      return "stalled: this potential misses the target far beyond the noise";
    if (settings.has_thermodynamics())
      return fmt::format("stalled: no potential of this basis has both {} and the structure",
                         thermodynamic_subject(settings));
    if (!at_noise) return "stalled: no potential of this basis comes closer to the target";
    return state.budget.tolerance > 0
               ? "stalled: what is left is noise, and the tolerance lies below it"
               : "stalled: the steps go in circles, but what is left is noise";
  }
  if (state.budget.tolerance > 0) return "converged: psi is below the tolerance";
  if (settings.has_thermodynamics())
    return fmt::format("converged: {} is met; summary.yaml gives its cost in psi",
                       thermodynamic_subject(settings));
  return at_noise ? "converged: what is left is noise"
                  : "converged: what is left is an error of the target, or beyond the reach of "
                    "this basis";
}

}  // namespace pairinv
