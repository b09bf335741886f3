#include "cli/commands.h"
#include "cli/job.h"
#include "inversion/study/contrast.h"
#include "inversion/study/estimate.h"
#include "inversion/study/first_potential.h"
#include "io/input/potential_section.h"
#include "io/results/result_files.h"
#include "io/results/results.h"

namespace pairinv {

int run_guess(const Input& input, bool write_files) {
  Console console(input.units);
  for (const std::string& note : input.notes) console.line(note);
  console.announce_theory(input.settings);
  const Study study(input.settings);
  Problems problems(study);
  const Problem& problem = problems[problems.first_particles()];
  console.describe(problem);

  const FirstPotential first = first_potential(problem);
  console.line(fmt::format("terms: {} ({})", label(input.settings.channels, first.potentials),
                           first.reason));
  console.line(
      potential_to_yaml(input.settings.channels, input.settings.dimension(), first.potentials));
  const CostEstimate estimate =
      estimate_cost(problem, problems[problems.final_particles()], first.potentials);
  const std::string gradient =
      estimate.faster_gradient == Gradient::fluctuation ? "fluctuation" : "finite-difference";
  console.line(
      fmt::format("estimated cost: {:.2g} core-minutes, which is rough; up to {} ranks "
                  "are useful, of {} thread{} each",
                  estimate.cpu_seconds / 60, estimate.useful_ranks, estimate.useful_threads,
                  estimate.useful_threads == 1 ? "" : "s"));
  console.line("recommended optimizer.gradient: " + gradient);
  std::vector<std::optional<UsefulContrast>> contrasts;
  for (const Box& box : problem.boxes) {
    const auto& contrast = contrasts.emplace_back(most_useful_contrast(box));
    if (!contrast) continue;
    console.line(box.experiment.about(fmt::format(
        "most useful further contrast: {}; it would narrow the error of v from about {:.2g} to "
        "{:.2g} kT rms",
        contrast->name, contrast->band_before, contrast->band_after)));
  }
  if (!write_files) return exit_done;

  Results results = guess_results(input, problem, first.potentials);
  results.summary.insert(results.summary.end(), {{"estimated_cpu_seconds", estimate.cpu_seconds},
                                                 {"useful_ranks", long{estimate.useful_ranks}},
                                                 {"useful_threads", long{estimate.useful_threads}},
                                                 {"recommended_gradient", gradient}});
  for (std::size_t e = 0; e < contrasts.size(); ++e) {
    if (const std::optional<UsefulContrast>& contrast = contrasts[e])
      results.states[e].summary.emplace_back("useful_contrast", contrast->name);
  }
  write_text_results(OutputFolder(input.output, input.files), results, "guess.yaml");
  return exit_done;
}

}  // namespace pairinv
