// The two classical baselines. Both update a table, and share the sampler, the matched grids, the
// growing run length and the backing out of bad steps with BFGS.
#include <algorithm>

#include "inversion/baselines/baselines.h"
#include "inversion/baselines/mean_force.h"
#include "inversion/optimizers/run_length.h"
#include "study/first_potential.h"

namespace pairinv {
namespace {

/// The potential of mean force starts no higher than -ln of this.
constexpr double emptiest_start = 1e-6;
/// Neither method descends on Ψ, so only a rise by this factor and so many noise floors diverges.
constexpr double diverging_rise = 1.5;
constexpr double diverging_floors = 4;
/// The damping recovers by this factor after a success, and gives up below the second.
constexpr double damping_recovery = 1.15;
constexpr double least_damping = 1e-3;
/// Runs lengthen by half once Ψ is within so many floors of the simulation and of the target.
constexpr double noisy_simulation_floors = 6;
constexpr double noisy_target_floors = 2;
/// They end within so many floors, at this share of the longest run.
constexpr double converged_floors = 1.5;
constexpr double converged_length = 0.7;

class FixedPoint : public Optimizer {
 public:
  using Optimizer::Optimizer;

  [[nodiscard]] Proposal start(const FitRunner& runner) const override {
    const auto first = [&](const Potential& like, const Vector& values, const char* reason) {
      const Potentials table{tabulated(like, values)};
      return Proposal{table, {box_.shortest_run(table)}, Status::running, {reason}};
    };
    if (!study_.settings.is_chosen(0)) {
      const Potential listed = first_potential(problem_, runner).potentials[0];
      return first(listed, grid_.of(listed), "the listed terms, tabulated");
    }
    const ReferenceStructure& reference = box_.experiment.reference;
    const Vector start = is_hnc() || reference.hyperuniform()
                             ? reference.parts[0].hnc_potential
                             : Vector(-reference.g2.col(0).array().max(emptiest_start).log());
    return first(study_.rules(0, true).base, grid_.from_cells({&reference, 0}, start),
                 is_hnc() ? "the HNC potential" : "the potential of mean force");
  }

  bool accept(const Record& record, const std::vector<Ensemble>& /*ensembles*/) override {
    const Distance& psi = record.misfit.psi;
    return psi.value <
           diverging_rise * state_.accepted().misfit.psi.value + diverging_floors * psi.floor();
  }

  Proposal propose(Simulator& /*simulator*/) override {
    double& damping = memory_.trust;
    damping = was_accepted() ? std::min(damping_recovery * damping, 1.0) : damping / 2;
    const Evaluation& last = state_.accepted().evaluations[0];
    const Distance& psi = last.misfit.psi;
    const long longest =
        reporting_length(run_facts(problem_, state_, state_.chains, 0), state_.budget);
    long sweeps = state_.experiments[0].sweeps;
    if (psi.value <
        noisy_simulation_floors * psi.simulation_floor + noisy_target_floors * psi.target_floor)
      sweeps = std::max(std::min(sweeps + sweeps / 2, longest), sweeps);
    const bool at_noise =
        psi.value < converged_floors * psi.floor() &&
        static_cast<double>(last.sweeps) >= converged_length * static_cast<double>(longest);
    if (at_noise || damping < least_damping)
      return {state_.result().potentials,
              {sweeps},
              at_noise ? settled_verdict(state_.budget) : Status::stalled};

    Vector change = mean_force_difference(box_, last.mean);
    if (is_hnc()) change += indirect_difference(box_, last.mean);
    const Potential& now = state_.potentials()[0];
    return {{tabulated(now, grid_.of(now) + damping * change.cwiseMax(-1).cwiseMin(1))}, {sweeps}};
  }

 private:
  [[nodiscard]] bool is_hnc() const { return study_.settings.method == MethodName::ihnci; }

  /// `like` with its short-ranged terms replaced by a table of βv at the radii.
  [[nodiscard]] Potential tabulated(Potential like, const Vector& values) const {
    std::erase_if(like.terms, is_short_ranged);
    for (Term& term : like.terms) term.parameters.front().fixed = true;
    std::vector<double> radii = to_std(grid_.radii());
    std::vector<double> energies = to_std(values.head(grid_.nodes()) * grid_.thermal_energy());
    // The table is zero at the cutoff by itself, without a shift of the whole.
    if (like.cutoff <= radii.back()) {
      radii.pop_back();
      energies.pop_back();
    }
    radii.push_back(like.cutoff);
    energies.push_back(0);
    like.terms.push_back(make_table(radii, energies));
    return like;
  }

  const Box& box_ = problem_.boxes[0];
  const ChannelGrid& grid_ = grids_[0];
};

}  // namespace

std::unique_ptr<Optimizer> make_fixed_point(const Problem& problem, InversionState& state) {
  return std::make_unique<FixedPoint>(problem, state);
}

}  // namespace pairinv
