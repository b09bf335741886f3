// Theory alone: the first potential, and what an inversion would cost.

#include "api/commands.h"
#include "api/log_lines.h"
#include "api/typed_result.h"
#include "io/input/potential_section.h"
#include "io/results/result_files.h"
#include "io/results/results.h"
#include "study/contrast.h"
#include "study/estimate.h"
#include "study/first_potential.h"

namespace pairinv {

Result run_guess(const Call& call) {
  const CheckedInput& input = call.input;
  const Log& log = call.log;
  log.lines(input.notes);
  log.lines(theory_lines(input.settings));
  const Study study(input.settings);
  Problems problems(study);
  const Problem& problem = problems[problems.first_particles()];
  log.lines(problem_lines(problem, input.units));

  const FirstPotential first = first_potential(problem);
  log.line(fmt::format("terms: {} ({})", label(input.settings.channels, first.potentials),
                       first.reason));
  log.line(
      potential_to_yaml(input.settings.channels, input.settings.dimension(), first.potentials));
  const CostEstimate estimate =
      estimate_cost(problem, problems[problems.final_particles()], first.potentials);
  const std::string gradient =
      estimate.faster_gradient == Gradient::fluctuation ? "fluctuation" : "finite-difference";
  log.line(
      fmt::format("estimated cost: {:.2g} core-minutes, which is rough; up to {} ranks "
                  "are useful, of {} thread{} each",
                  estimate.cpu_seconds / 60, estimate.useful_ranks, estimate.useful_threads,
                  estimate.useful_threads == 1 ? "" : "s"));
  log.line("recommended optimizer.gradient: " + gradient);
  std::vector<std::optional<UsefulContrast>> contrasts;
  for (const Box& box : problem.boxes) {
    const auto& contrast = contrasts.emplace_back(most_useful_contrast(box));
    if (!contrast) continue;
    log.line(box.experiment.about(fmt::format(
        "most useful further contrast: {}; it would narrow the error of v from about {:.2g} to "
        "{:.2g} kT rms",
        contrast->name, contrast->band_before, contrast->band_after)));
  }

  Results results = guess_results(input, problem, first.potentials);
  results.summary.insert(results.summary.end(), {{"estimated_cpu_seconds", estimate.cpu_seconds},
                                                 {"useful_ranks", long{estimate.useful_ranks}},
                                                 {"useful_threads", long{estimate.useful_threads}},
                                                 {"recommended_gradient", gradient}});
  for (std::size_t e = 0; e < contrasts.size(); ++e) {
    if (const std::optional<UsefulContrast>& contrast = contrasts[e])
      results.states[e].summary.emplace_back("useful_contrast", contrast->name);
  }
  if (call.options.output)
    write_text_results(OutputFolder(input.output, input.files), results, "guess.yaml");
  return typed_result(results, Status::done, input);
}

}  // namespace pairinv
