// The noise of the two Jacobians, each measured twice with the same number of moves:
//   gradient_benchmark INPUT.yaml CHAINS
// Prints the number of directions; relative variance × CPU seconds for differences, then for
// fluctuations; and the slope of fluctuations on differences, which short chains bias.
#include <fmt/format.h>

#include "inversion/linear/differences.h"
#include "inversion/linear/fluctuations.h"
#include "inversion/linear/jacobian_update.h"
#include "inversion/loop/driver.h"
#include "io/input/input.h"

namespace pairinv {
namespace {

class GradientBench {
 public:
  GradientBench(const Problem& problem, const InversionState& state, int chains)
      : box_(problem.boxes[0]),
        potentials_(state.potentials()),
        start_(state.experiments[0].ensemble),
        linear_(linearise(problem, state)[0]),
        weights_(structure_weights(linear_)),
        directions_(probed_directions(
            box_, potentials_, [&](const Matrix& changes) { return linear_.curvature(changes); },
            Gradient::finite_difference)),
        chains_(chains),
        sweeps_(40'000'000L / state.experiments[0].particles),
        equilibration_(std::lround(std::max(2 * start_.relaxation(), 30.0))),
        simulator_(executor_, {problem.study.settings.seed}, chains, effort_) {
    for (auto direction : directions_.colwise())
      direction = half_step_along(box_, linear_.jacobian, direction);
  }

  void report() {
    const Matrix expected = product(linear_.jacobian, directions_);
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
    std::vector<DifferenceRequest> requests;
    for (const auto direction : directions_.colwise()) {
      requests.push_back(difference_along(box_, potentials_, direction,
                                          sweeps_ / (2 * directions_.cols()), start_));
      for (SimulationTask& side : requests.back().sides) side.equilibration = equilibration_;
    }
    const auto results = simulator_.run_differences(requests);
    Matrix measured(box_.rows.size(), directions_.cols());
    for (Index j = 0; j < measured.cols(); ++j) {
      measured.col(j) = half_difference(box_.rows, results[j]);
    }
    return measured;
  }

  Matrix by_fluctuations() {
    SimulationTask task = box_.task(potentials_);
    task.sweeps = sweeps_ / chains_;
    task.equilibration = equilibration_;
    task.probes = energy_probes(box_, directions_);
    const Matrix halves =
        covariance_halves(box_.rows, simulator_.run_chains({{task, start_.chains}})[0]);
    return (halves.leftCols(directions_.cols()) + halves.rightCols(directions_.cols())) / 2;
  }

  const Box& box_;
  const Potentials& potentials_;
  const Ensemble& start_;
  Linearisation linear_;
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
  const Study study(read_input(InputNode::load(file), file, Purpose::invert).settings);
  Problems problems(study);
  SerialExecutor executor;
  Driver driver(problems, executor);
  InversionState state = driver.start();
  driver.iterate(state);
  GradientBench(problems[state.particles()], state, chains).report();
}

}  // namespace
}  // namespace pairinv

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  pairinv::compare_gradients(argv[1], std::stoi(argv[2]));
  return 0;
}
