#include "io/results/summary.h"

#include <fmt/format.h>
#include <algorithm>
#include <string>

#include "io/results/bonded_tables.h"
#include "kernels/kernels.h"
#include "model/ewald.h"
#include "runs/forward.h"

namespace pairinv {

Summary system_summary(const CheckedInput& input) {
  Summary summary{{"dimension", long{input.settings.dimension()}},
                  {"length_unit", input.units.length_label()},
                  {"energy_unit", input.units.energy_label()}};
  if (!input.symmetry.empty()) summary.emplace_back("symmetry", input.symmetry);
  if (const Matrix& shape = input.settings.channels.shape; shape.size() > 0) {
    const Vector axes = eigensystem(shape).values;
    summary.emplace_back("aspect_ratio", axes.maxCoeff() / axes.minCoeff());
  }
  return summary;
}

Summary state_summary(const ExperimentSettings& experiment, const StatePoint& box) {
  return {{"density", box.density},
          {"temperature", experiment.temperature},
          {"thermal_energy", box.thermal_energy},
          {"particles", long{box.particles}}};
}

Summary misfit_summary(const Misfit& misfit) {
  return {{"psi", misfit.psi.value},       {"psi_noise_floor", misfit.psi.floor()},
          {"d_g2", misfit.d_g2.value},     {"d_g2_noise_floor", misfit.d_g2.floor()},
          {"d_s", misfit.d_s.value},       {"d_s_noise_floor", misfit.d_s.floor()},
          {"l2_error", misfit.l2_error()}, {"l2_error_noise_floor", misfit.l2_noise_floor()}};
}

Summary effort_summary(const Effort& effort, const JobReport& job) {
  Summary summary{{"sweeps", effort.sweeps},
                  {"cpu_seconds", job.cpu_seconds},
                  {"serial_seconds", effort.serial_seconds},
                  {"ns_per_move", 1e9 * effort.move_seconds / std::max(effort.moves, 1.0)},
                  {"wall_seconds", job.wall_seconds},
                  {"ranks", long{job.ranks}},
                  {"threads", long{job.threads}},
                  {"busy_fraction", job.busy_fraction},
                  {"simd", std::string(kernels().name)}};
  if (!job.failure.empty()) summary.emplace_back("failure", job.failure);
  return summary;
}

Summary thermodynamic_summary(const Units& units, const SimulationTask& task, const Vector& mean,
                              const Vector& error, const Diagnostics& diagnostics) {
  const MeasurementPlan& plan = task.plan;
  const TailCorrection tail = tail_correction(task);
  Summary summary{{"energy_per_particle", mean[plan.energy_row()]},
                  {"energy_per_particle_error", error[plan.energy_row()]},
                  {"pressure", mean[plan.pressure_row()]},
                  {"pressure_error", error[plan.pressure_row()]},
                  {"pressure_impulse", mean[plan.impulse_row()]},
                  {"energy_tail", tail.energy_per_particle},
                  {"pressure_tail", tail.pressure},
                  {"acceptance", diagnostics.acceptance},
                  {"equilibrated", diagnostics.equilibrated},
                  {"equilibration_sweeps", diagnostics.equilibration_sweeps},
                  {"energy_correlation_sweeps", diagnostics.energy_time},
                  {"density_correlation_sweeps", diagnostics.density_time}};
  summary += size_summary(plan, mean, error);
  if (!units.reduced() && task.state.dimension == 3)
    summary += {{"pressure_bar", mean[plan.pressure_row()] * units.bars()},
                {"pressure_bar_error", error[plan.pressure_row()] * units.bars()}};
  if (const Charges charges = charges_of(plan.channels, task.potentials); !charges.empty()) {
    const LongRangeTail long_range(task.state.dimension, charges.alpha);
    summary.emplace_back("one_body_energy",
                         charges.amplitude *
                             square(charges.moment(plan.channels, task.state.particles, 1)) *
                             long_range.background_energy(task.state));
  }
  return summary;
}

Summary data_summary(const Units& units, const Box& box, const Evaluation& evaluation) {
  Summary summary = size_summary(box.experiment.channels.topology, box.experiment.sizes, "target_");
  for (const ThermodynamicDatum& datum : box.experiment.thermodynamics) {
    summary.emplace_back(fmt::format("target_{}", observable_name(datum.observable)), datum.value);
    if (datum.observable == Observable::pressure && !units.reduced() &&
        box.comparison.state.dimension == 3)
      summary.emplace_back("target_pressure_bar", datum.value * units.bars());
    if (datum.observable != Observable::s0) continue;
    const Reading s0 = read_datum(box.comparison, datum, evaluation.mean, evaluation.error);
    summary += {{"s0", s0.value}, {"s0_error", s0.error}};
  }
  return summary;
}

Summary cost_summary(const Settings& settings, const Distance& psi, double free_share) {
  if (!settings.has_thermodynamics()) return {};
  const double cost = (1 - free_share) * std::max(psi.value - psi.floor(), 0.0);
  const double free = psi.value - cost;
  Summary summary{{"psi_without_thermodynamics", free}, {"thermodynamics_cost_psi", cost}};
  if (std::ranges::any_of(settings.experiments, [](const ExperimentSettings& experiment) {
        return std::ranges::count(experiment.thermodynamics, Observable::pressure,
                                  &ThermodynamicDatum::observable) > 0;
      }))
    summary += {{"psi_without_pressure", free}, {"pressure_cost_psi", cost}};
  return summary;
}

Summary& operator+=(Summary& summary, const Summary& more) {
  summary.insert(summary.end(), more.begin(), more.end());
  return summary;
}

}  // namespace pairinv
