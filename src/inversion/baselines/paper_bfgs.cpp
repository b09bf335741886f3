// Steps 1 to 7 of Torquato and Wang, Phys. Rev. E 106, 044122, with its misprinted update mended.
#include <fmt/format.h>
#include <algorithm>

#include "fit/parameters.h"
#include "inversion/baselines/mean_force.h"
#include "inversion/method.h"
#include "liquid/linear_response.h"

namespace pairinv {
namespace {

constexpr double first_inverse_hessian = 0.1;  // γ
constexpr double shortest_update = 0.05;
constexpr double flat_gradient = 0.02;  // ε′
constexpr double faded_amplitude = 1e-3;
constexpr long configurations = 1000;

class PaperBfgs : public Method {
 public:
  using Method::Method;

  void start(InversionState& state) const override {
    Method::start(state);
    state.sweeps = configurations * problem_.cost(state.candidate).sample_interval();
  }

  bool accept(InversionState& /*state*/, const Ensemble& /*trial*/,
              const Misfit& /*misfit*/) override {
    return true;
  }

  void propose(InversionState& state, Simulator& simulator, bool accepted) override {
    OptimiserMemory& memory = state.memory;
    if (!accepted) {
      // The paper is silent on a step that cannot be simulated; it is halved.
      state.candidate[0] =
          with_parameters(state.potentials()[0],
                          (parameters(state.candidate[0]) + parameters(state.potentials()[0])) / 2);
      return;
    }
    const Vector point = parameters(state.potentials()[0]);
    const Vector gradient = measure_gradient(state, point, simulator);
    update_inverse_hessian(memory, point, gradient);
    if (gradient.norm() < flat_gradient && problem_.setup.settings.reselects() && reselect(state))
      return;
    const Vector direction = memory.inverse_hessian * gradient;
    const double step = problem_.setup.settings.paper_step * std::min(1.0, 1 / direction.norm());
    state.candidate[0] = with_parameters(state.potentials()[0], point - step * direction);
  }

 private:
  /// What makes a parameter dimensionless: kT and the length D.
  [[nodiscard]] double unit(const Term& term, const Parameter& parameter) const {
    const Settings& settings = problem_.setup.settings;
    const double length = settings.objective.length_scale > 0 ? settings.objective.length_scale
                                                              : settings.state.spacing();
    if (parameter.kind == Kind::length || parameter.kind == Kind::position) return length;
    if (parameter.kind != Kind::amplitude) return 1;
    double power = term.find("exponent") != nullptr ? term["exponent"].value : 0;
    if (term.form == Form::long_range) power = term.dimension - term["alpha"].value;
    return settings.state.thermal_energy * std::pow(length, power);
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
      const double least = parameter.kind == Kind::length ? std::max(parameter.lower, 1e-3 * scale)
                                                          : parameter.lower;
      parameter.value = std::clamp(values[j] * scale, least, std::max(least, parameter.upper));
    }
    return potential;
  }

  Vector measure_gradient(const InversionState& state, const Vector& point,
                          Simulator& simulator) const {
    const double difference = problem_.setup.settings.paper_difference;
    std::vector<DifferenceRequest> requests;
    for (Index k = 0; k < point.size(); ++k) {
      const Vector half = difference / 2 * Vector::Unit(point.size(), k);
      requests.push_back({{Potentials{with_parameters(state.potentials()[0], point + half)},
                           Potentials{with_parameters(state.potentials()[0], point - half)}},
                          {},
                          state.sweeps});
    }
    const auto results = simulator.run_differences(requests, state.trial.chains, state.sweeps / 10);
    Vector gradient = Vector::Zero(point.size());
    for (Index k = 0; k < point.size(); ++k) {
      const auto psi = [&](int side) {
        return problem_.objective({results[k].means.at(side)}).psi.value;
      };
      if (results[k].valid) gradient[k] = (psi(0) - psi(1)) / difference;
    }
    return gradient;
  }

  static void update_inverse_hessian(OptimiserMemory& memory, const Vector& point,
                                     const Vector& gradient) {
    Matrix& b = memory.inverse_hessian;
    const bool continues =
        memory.point.size() == point.size() && (point - memory.point).norm() >= shortest_update;
    if (continues) {
      const Vector s = point - memory.point;
      const Vector y = gradient - memory.gradient;
      const Vector by = b * y;
      b += (s.dot(y) + y.dot(by)) * s * s.transpose() / square(s.dot(y)) -
           (by * s.transpose() + s * by.transpose()) / s.dot(y);
    }
    if (!continues || !b.allFinite())
      b = first_inverse_hessian * Matrix::Identity(point.size(), point.size());
    memory.point = point;
    memory.gradient = gradient;
  }

  bool reselect(InversionState& state) const {
    Potential kept = state.potentials()[0];
    std::erase_if(kept.terms, [&](const Term& term) {
      return takes_cosine(term.form) &&
             grid_.extent(grid_.of(term, kept.cutoff, kept.shift)) < faded_amplitude;
    });
    const Vector wanted =
        grid_.of(kept) + mean_force_difference(problem_, state.trial.series.mean());
    const Goal goal = pointwise_goal(grid_, wanted, 0.01);
    const Potential extended = BasisSearch(grid_, goal, problem_.setup.selection_rules(0, false))
                                   .extend(kept, 2)
                                   .potential;
    if (basis_signature(extended) == basis_signature(state.potentials()[0])) return false;
    state.candidate[0] = extended;
    state.memory.point = {};
    state.begin_stage(
        channels_, "the gradient vanished above the tolerance; terms fitted to ln(g2/g2_target)");
    return true;
  }

  const ChannelGrid& grid_ = grids_[0];
};

}  // namespace

std::unique_ptr<Method> make_paper_bfgs(const Problem& problem) {
  return std::make_unique<PaperBfgs>(problem);
}

}  // namespace pairinv
