// Steps 1 to 7 of Torquato and Wang, Phys. Rev. E 106, 044122, with its misprinted update mended.
#include <fmt/format.h>
#include <algorithm>

#include "basis/hnc_fit.h"
#include "inversion/baselines/baselines.h"
#include "inversion/baselines/mean_force.h"
#include "inversion/optimizers/bfgs_update.h"
#include "posterior/parameters.h"

namespace pairinv {
namespace {

constexpr double first_inverse_hessian = 0.1;  // γ
constexpr double shortest_update = 0.05;
constexpr double flat_gradient = 0.02;  // ε′
constexpr double faded_amplitude = 1e-3;
constexpr long configurations = 1000;
constexpr int added_terms = 2;

// The paper is silent on these.
constexpr double least_length = 1e-3;            // in units of D; a length must stay positive
constexpr long side_equilibration_divisor = 10;  // a side starts from the accepted ensemble
constexpr double added_terms_tolerance = 0.01;   // kT; about the noise of ln g₂ in its runs
/// The configurations are so far apart that the noise of Ψ is the first share of the tolerance, or
/// the second of Ψ. Beyond so many relaxation times they are nearly independent, and gain nothing.
constexpr double noise_over_tolerance = 0.25;
constexpr double noise_over_psi = 0.05;
constexpr double spacing_over_relaxation = 1.5;

int spacing_in(long sweeps) { return static_cast<int>(std::max(sweeps / configurations, 2L)); }

class PaperBfgs : public Optimizer {
 public:
  using Optimizer::Optimizer;

  [[nodiscard]] Proposal start(const FitRunner& runner) const override {
    Proposal first = Optimizer::start(runner);
    first.sweeps = {configurations * box_.cost(first.potentials).sample_interval()};
    return first;
  }

  std::vector<ChainsRequest> prepared(std::vector<ChainsRequest> requests) override {
    requests[0].task.sample_interval = spacing_in(state_.experiments[0].sweeps);
    return requests;
  }

  bool accept(const Record& /*record*/, const std::vector<Ensemble>& /*ensembles*/) override {
    return true;
  }

  Proposal propose(Simulator& simulator) override {
    const Potential& now = state_.potentials()[0];
    const Vector point = parameters(now);
    // The paper is silent on a step that cannot be simulated; it is halved.
    if (!was_accepted())
      return {{with_parameters(now, (parameters(state_.candidate[0]) + point) / 2)}};
    const long sweeps = next_length();
    const Vector gradient = measure_gradient(point, sweeps, simulator);
    if (update_inverse_hessian(memory_, point, gradient)) ++memory_.bfgs_updates;
    if (gradient.norm() < flat_gradient && study_.settings.reselects()) {
      if (const Potential extended = reselected();
          basis_signature(extended) != basis_signature(now)) {
        memory_.point = {};
        return {{extended},
                {sweeps},
                Status::running,
                {"the gradient vanished above the tolerance; terms fitted to ln(g2/g2_target)"}};
      }
    }
    const Vector direction = memory_.inverse_hessian * gradient;
    const double step = study_.settings.paper_step * std::min(1.0, 1 / direction.norm());
    return {{with_parameters(now, point - step * direction)}, {sweeps}};
  }

 private:
  [[nodiscard]] long next_length() const {
    const Ensemble& last = state_.experiments[0].ensemble;
    const Distance& psi = state_.accepted().misfit.psi;
    const double wanted =
        std::max(noise_over_tolerance * state_.budget.tolerance, noise_over_psi * psi.value);
    const double spacing = std::min(spacing_in(last.sweeps) * psi.simulation_floor / wanted,
                                    spacing_over_relaxation * last.relaxation());
    const long sweeps = configurations * std::lround(std::max(spacing, 2.0));
    return state_.budget.max_sweeps > 0 ? std::min(sweeps, state_.budget.max_sweeps) : sweeps;
  }

  /// What makes a parameter dimensionless: kT and the length D.
  [[nodiscard]] double unit(const Term& term, const Parameter& parameter) const {
    const StatePoint& state = box_.experiment.state;
    const double length = study_.settings.objective.length(state);
    if (parameter.kind == Kind::length || parameter.kind == Kind::position) return length;
    if (parameter.kind != Kind::amplitude) return 1;
    double power = term.find("exponent") != nullptr ? term["exponent"].value : 0;
    if (term.form == Form::long_range) power = term.dimension - term["alpha"].value;
    return state.thermal_energy * std::pow(length, power);
  }

  [[nodiscard]] Vector parameters(const Potential& potential) const {
    std::vector<double> values;
    for (const ParameterIndex index : free_parameters(potential)) {
      values.push_back(index.in(potential).value /
                       unit(potential.terms[index.term], index.in(potential)));
    }
    return to_vector(values);
  }

  [[nodiscard]] Potential with_parameters(Potential potential, const Vector& values) const {
    const std::vector<ParameterIndex> indices = free_parameters(potential);
    // Backwards, because an amplitude's unit depends on the exponent that follows it.
    for (Index j = values.size() - 1; j >= 0; --j) {
      Parameter& parameter = indices[j].in(potential);
      const double scale = unit(potential.terms[indices[j].term], parameter);
      const double least = parameter.kind == Kind::length
                               ? std::max(parameter.lower, least_length * scale)
                               : parameter.lower;
      parameter.value = std::clamp(values[j] * scale, least, std::max(least, parameter.upper));
    }
    return potential;
  }

  Vector measure_gradient(const Vector& point, long sweeps, Simulator& simulator) const {
    const double difference = study_.settings.paper_difference;
    const ExperimentState& own = state_.experiments[0];
    std::vector<DifferenceRequest> requests;
    for (Index k = 0; k < point.size(); ++k) {
      const Vector half = difference / 2 * Vector::Unit(point.size(), k);
      DifferenceRequest request{
          {box_.task({with_parameters(state_.potentials()[0], point + half)}),
           box_.task({with_parameters(state_.potentials()[0], point - half)})},
          sweeps,
          own.ensemble.chains};
      for (SimulationTask& side : request.sides) {
        side.equilibration = sweeps / side_equilibration_divisor;
        side.sample_interval = spacing_in(sweeps);
        side.measure_pressure = false;
      }
      requests.push_back(std::move(request));
    }
    const auto results = simulator.run_differences(requests);
    Vector gradient = Vector::Zero(point.size());
    for (Index k = 0; k < point.size(); ++k) {
      const auto psi = [&](int side) {
        return box_.objective({results[k].means.at(side)}).psi.value;
      };
      if (std::ranges::none_of(results[k].diagnostics, &Diagnostics::overlapping))
        gradient[k] = (psi(0) - psi(1)) / difference;
    }
    return gradient;
  }

  /// Returns false if it restarts instead.
  static bool update_inverse_hessian(OptimizerMemory& memory, const Vector& point,
                                     const Vector& gradient) {
    Matrix& b = memory.inverse_hessian;
    bool continues =
        memory.point.size() == point.size() && (point - memory.point).norm() >= shortest_update;
    if (continues) bfgs_inverse_update(b, point - memory.point, gradient - memory.gradient);
    continues = continues && b.allFinite();
    if (!continues) b = first_inverse_hessian * Matrix::Identity(point.size(), point.size());
    memory.point = point;
    memory.gradient = gradient;
    return continues;
  }

  [[nodiscard]] Potential reselected() const {
    Potential kept = state_.potentials()[0];
    std::erase_if(kept.terms, [&](const Term& term) {
      return takes_cosine(term.form) &&
             grid_.extent(grid_.of(term, kept.cutoff, kept.shift)) < faded_amplitude;
    });
    const Vector wanted = mean_force_difference(box_, state_.accepted().evaluations[0].mean);
    const Pointwise points{(grid_.visibility() / added_terms_tolerance).cwiseAbs2(), wanted};
    const ChannelRules rules = study_.rules(0, false);
    Potential extended = kept;
    const std::vector<Term> added =
        search_bases({grid_, Quadratic::zero(wanted) += points}, {{{{}, kept.cutoff, kept.shift}}},
                     usual_terms(grid_, rules.families, rules.least_exponent), added_terms)[0]
            .potential.terms;
    extended.terms.insert(extended.terms.end(), added.begin(), added.end());
    return extended;
  }

  const Box& box_ = problem_.boxes[0];
  const ChannelGrid& grid_ = grids_[0];
};

}  // namespace

std::unique_ptr<Optimizer> make_paper_bfgs(const Problem& problem, InversionState& state) {
  return std::make_unique<PaperBfgs>(problem, state);
}

}  // namespace pairinv
