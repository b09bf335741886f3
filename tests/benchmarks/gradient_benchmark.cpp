// The noise of the two Jacobians, each measured twice with the same number of moves:
//   gradient_benchmark INPUT.yaml CHAINS
// Prints the number of directions; relative variance × CPU seconds for differences, then for
// fluctuations; and the slope of fluctuations on differences, which short chains bias.
#include <fmt/format.h>

#include "inversion/driver.h"
#include "inversion/linear/jacobian.h"
#include "io/input/input.h"

namespace pairinv {
namespace {

class GradientBench {
 public:
  GradientBench(const Problem& problem, const InversionState& state, int chains)
      : problem_(problem),
        state_(state),
        model_(problem, state),
        weights_(model_.noise().trial),
        directions_(
            LocalModel::directions(problem.setup.grids, state.potentials(), model_.metric())),
        chains_(chains),
        sweeps_(40'000'000L / state.particles),
        equilibration_(std::lround(std::max(2 * state.trial.relaxation(), 30.0))),
        simulator_(executor_, problem.task({}), chains, effort_) {
    for (auto direction : directions_.colwise()) direction = half_step_along(model_, direction);
  }

  void report() {
    const Matrix expected = product(model_.response(), directions_);
    const Vector signals = weights_.gram(expected).diagonal();
    const auto overlap = [&](const Matrix& a, const Matrix& b) {
      return product(a.transpose(), weights_(b)).diagonal().cwiseQuotient(signals).mean();
    };
    const std::array differences{by_differences(), by_differences()};
    const double seconds = effort_.simulation_seconds;
    const std::array fluctuations{by_fluctuations(), by_fluctuations()};
    const auto variance = [&](const std::array<Matrix, 2>& twice) {
      return overlap(twice[0] - twice[1], twice[0] - twice[1]) / 2;
    };
    fmt::print("{} {} {} {}\n", directions_.cols(), variance(differences) * seconds / 2,
               variance(fluctuations) * (effort_.simulation_seconds - seconds) / 2,
               overlap(fluctuations[0] + fluctuations[1], expected) /
                   overlap(differences[0] + differences[1], expected));
  }

 private:
  Matrix by_differences() {
    const PotentialGrid& grids = problem_.setup.grids;
    const Residuals& rows = problem_.comparison.rows;
    std::vector<DifferenceRequest> requests;
    for (const auto direction : directions_.colwise()) {
      requests.push_back(difference_along(grids, state_.potentials(), direction,
                                          sweeps_ / (2 * directions_.cols())));
    }
    const auto results = simulator_.run_differences(requests, state_.trial.chains, equilibration_);
    Matrix measured(rows.size(), directions_.cols());
    for (Index j = 0; j < measured.cols(); ++j) {
      measured.col(j) = half_difference(rows, results[j]);
    }
    return measured;
  }

  Matrix by_fluctuations() {
    const Ensemble trial =
        simulator_.run_chains({state_.potentials(), sweeps_ / chains_, equilibration_, 0,
                               energy_probes(problem_, directions_)},
                              state_.trial.chains);
    const Matrix halves = covariance_halves(problem_.comparison.rows, trial);
    return (halves.leftCols(directions_.cols()) + halves.rightCols(directions_.cols())) / 2;
  }

  const Problem& problem_;
  const InversionState& state_;
  LocalModel model_;
  Weights weights_;
  Matrix directions_;
  int chains_;
  long sweeps_;
  long equilibration_;
  SerialExecutor executor_;
  Effort effort_;
  Simulator simulator_;
};

void compare_gradients(const fs::path& file, int chains) {
  const Setup setup(read_input(InputNode::load(file), file, Purpose::invert).settings);
  Problems problems(setup);
  SerialExecutor executor;
  Driver driver(problems, executor);
  InversionState state = driver.start();
  driver.iterate(state);
  GradientBench(problems.in_box(state.particles), state, chains).report();
}

}  // namespace
}  // namespace pairinv

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  pairinv::compare_gradients(argv[1], std::stoi(argv[2]));
  return 0;
}
