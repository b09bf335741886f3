// The two classical baselines. Both update a table, and share the sampler, the matched grids, the
// growing run length and the backing out of bad steps with BFGS.
#include <algorithm>

#include "inversion/baselines/mean_force.h"
#include "inversion/method.h"
#include "inversion/run_length.h"

namespace pairinv {
namespace {

class FixedPoint : public Method {
 public:
  using Method::Method;

  void start(InversionState& state) const override {
    const Setup& setup = problem_.setup;
    state.candidate.resize(1);
    if (!setup.settings.is_chosen(0)) {
      const Potential listed = first_potential(problem_).potentials[0];
      state.candidate[0] = tabulated(listed, grid_.of(listed));
    } else {
      const Analysis& analysis = setup.analysis;
      const Vector start = is_hnc() || analysis.hyperuniform()
                               ? analysis.hnc_potential
                               : Vector(-analysis.g2.array().max(1e-6).log());
      state.candidate[0] = tabulated(setup.selection_rules(0, true).base,
                                     start.segment(grid_.first_cell(), grid_.nodes()));
    }
    state.sweeps = problem_.shortest_run(state.candidate);
    state.begin_stage(channels_, !setup.settings.is_chosen(0) ? "the listed terms, tabulated"
                                 : is_hnc()                   ? "the HNC potential"
                                                              : "the potential of mean force");
  }

  bool accept(InversionState& state, const Ensemble& /*trial*/, const Misfit& misfit) override {
    // Neither method descends on Ψ, so only a clear rise counts as divergence.
    return misfit.psi.value <
           1.5 * state.history[state.current].misfit.psi.value + 4 * misfit.psi.floor();
  }

  void propose(InversionState& state, Simulator& /*simulator*/, bool accepted) override {
    double& damping = state.memory.trust;
    damping = accepted ? std::min(1.15 * damping, 1.0) : damping / 2;
    const Vector measured = state.trial.series.mean();
    Vector change = mean_force_difference(problem_, measured);
    if (is_hnc()) change += indirect_difference(problem_, measured);
    state.candidate[0] =
        tabulated(state.potentials()[0],
                  grid_.of(state.potentials()[0]) + damping * change.cwiseMax(-1).cwiseMin(1));

    const Distance psi = state.history[state.current].misfit.psi;
    const long longest = reporting_length(problem_, state);
    if (psi.value < 6 * psi.simulation_floor + 2 * psi.target_floor)
      state.sweeps = std::max(std::min(3 * state.sweeps / 2, longest), state.sweeps);
    const bool at_noise = psi.value < 1.5 * psi.floor() && 10 * state.trial.sweeps >= 7 * longest;
    if (at_noise || damping < 1e-3) {
      state.candidate = state.history[state.best].potentials;
      state.closing = at_noise && state.budget.tolerance == 0 ? Status::converged : Status::stalled;
    }
  }

 private:
  [[nodiscard]] bool is_hnc() const { return problem_.setup.settings.method == MethodName::ihnci; }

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

  const ChannelGrid& grid_ = grids_[0];
};

}  // namespace

std::unique_ptr<Method> make_fixed_point(const Problem& problem) {
  return std::make_unique<FixedPoint>(problem);
}

}  // namespace pairinv
