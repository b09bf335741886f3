// The library as a caller sees it.
#include "pairinv/pairinv.h"

#include "support.h"

namespace pairinv {
namespace {

/// A small mixture in 2D, whose A-B pairs repel less than the others.
Input small_mixture() {
  Input input;
  input.system = {2, 0.3, 1, 60, {{"A", 0.5}, {"B", 0.5}}};
  input.sampling.chains = 2;
  return input;
}

const Result& mixture_statistics() {
  static const Result result = [] {
    Input input = small_mixture();
    for (const auto& [pair, epsilon] : {std::pair{"A-A", 2.0}, {"A-B", 1.0}, {"B-B", 2.0}})
      input.potential[pair] = {{{"power_law", {{"epsilon", epsilon}, {"exponent", 8}}}}, 2.5};
    input.sampling.sweeps = 20000;
    return simulate(input);
  }();
  return result;
}

Input mixture_inversion() {
  Input input = small_mixture();
  for (const Result::Statistics& pair : mixture_statistics().states[0].statistics) {
    const Curve& g2 = pair.pair_correlation;
    input.target.g2[pair.channel] = {g2.argument, g2.value, g2.error};
    input.potential[pair.channel] = {{{"power_law", {{"exponent", 8}}, {"exponent"}}}, 2.5};
  }
  input.target.particles = 60;
  input.optimizer.max_sweeps = 8000;
  return input;
}

std::string refusal_of(const Input& input) {
  try {
    input.validate();
  } catch (const BadInput& error) {
    return error.what();
  }
  return "(not refused)";
}

}  // namespace

TEST(Api, InvertsAMixtureFromArraysAndReturnsEveryChannel) {
  int calls = 0;
  const Result result = invert(mixture_inversion(), {.on_iteration = [&](const Iteration& one) {
                                 EXPECT_EQ(one.number, calls++);
                                 return Decision::go_on;
                               }});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_TRUE(result.verdict.has_value());
  ASSERT_EQ(std::ssize(result.iterations), calls);
  EXPECT_TRUE(result.iterations.back().is_final);
  EXPECT_EQ(result.number("psi"), result.iterations.back().psi);
  for (const auto& [pair, epsilon] : {std::pair{"A-A", 2.0}, {"A-B", 1.0}, {"B-B", 2.0}}) {
    const Result::Channel& channel = result.channel(pair);
    const std::size_t at = (to_vector(channel.band.argument).array() < 1.1).count();
    const double truth = epsilon * (std::pow(channel.band.argument[at], -8) - std::pow(2.5, -8));
    EXPECT_NEAR(channel.band.value[at], truth, 4 * channel.band.error[at]) << pair;
    EXPECT_LT(channel.band.error[at], 0.05);
    ASSERT_EQ(channel.draws.size(), 100);
    double variance = 0;
    for (const std::vector<double>& draw : channel.draws)
      variance += square(draw[at] - channel.band.value[at]) / 100;
    EXPECT_NEAR(std::sqrt(variance) / channel.band.error[at], 1, 0.4);
  }
  EXPECT_THROW(static_cast<void>(result.channel("A-C")), std::out_of_range);
}

TEST(Api, ArraysGiveTheBitsOfFiles) {
  const Scratch scratch;
  Input from_files = mixture_inversion();
  for (const auto& [pair, table] : std::exchange(from_files.target.g2, {})) {
    std::string text;
    for (std::size_t i = 0; i < table.value.size(); ++i)
      text += fmt::format("{:.17g} {:.17g} {:.17g}\n", table.argument[i], table.value[i],
                          table.error[i]);
    from_files.assignments.push_back(
        fmt::format("target.g2.{}={}", pair, scratch.write(pair + ".dat", text).string()));
  }
  EXPECT_EQ(guess(from_files).potential, guess(mixture_inversion()).potential);
}

TEST(Api, ARunThatItsCallbackStopsOrBreaksGoesOnToTheSameResult) {
  const Scratch scratch;
  const Input input = mixture_inversion();
  RunOptions options{.output = scratch.path / "run",
                     .on_iteration = [](const Iteration&) { return Decision::stop; }};
  const Result stopped = invert(input, options);
  EXPECT_EQ(stopped.status, Status::stopped);
  EXPECT_EQ(stopped.iterations.size(), 1);
  EXPECT_FALSE(stopped.verdict.has_value());
  EXPECT_FALSE(stopped.channel("A-B").potential.value.empty());

  options.on_iteration = [](const Iteration& one) -> Decision {
    throw std::domain_error(std::to_string(one.number));
  };
  EXPECT_THAT([&] { invert(input, options); },
              testing::ThrowsMessage<std::domain_error>(testing::StrEq("1")));
  options.on_iteration = {};
  EXPECT_EQ(invert(input, options).potential, invert(input).potential);
}

TEST(Api, AnInputValidatesItself) {
  Input input = mixture_inversion();
  EXPECT_EQ(refusal_of(input), "(not refused)");
  input.target.g2["A-B"].error.pop_back();
  EXPECT_THAT(refusal_of(input), HasSubstr("the array g2-A-B has"));
  input.target.g2.erase("A-B");
  EXPECT_THAT(refusal_of(input), HasSubstr("target.g2.A-B is missing"));
  input = mixture_inversion();
  input.system.density = -1;
  EXPECT_THAT(refusal_of(input), HasSubstr("system.density: must be above 0"));
  EXPECT_THAT(refusal_of({}), HasSubstr("expected sections"));
}

TEST(Api, MembersOverrideTheTextAndAssignmentsOverrideBoth) {
  Input input{"system: {dimension: 1, density: 0.1, particles: 20}\nsampling: {sweeps: 50}"};
  input.potential[""] = {{{"hard_core", {{"sigma", 1}}}}};
  input.system.density = 0.2;
  input.system.particles = 30;
  input.assignments = {"system.particles=40"};
  const Result result = simulate(input);
  EXPECT_EQ(result.number("dimension"), 1);
  EXPECT_EQ(result.number("density"), 0.2);
  EXPECT_EQ(result.number("particles"), 40);
}

TEST(Api, EachStateHasItsOwnArraysAndResults) {
  Input input;
  input.system.dimension = 3;
  input.system.density = 0.01;
  for (const double temperature : {1.0, 2.0}) {
    const RadialTable g2 =
        tabulate([&](double r) { return std::exp(-std::pow(r, -9) / temperature); }, 0.02, 400);
    input.states.push_back(
        {fmt::format("at-{}", temperature), {.temperature = temperature}, {{{"", {g2.x, g2.y}}}}});
  }
  const Result result = guess(input);
  ASSERT_EQ(result.states.size(), 2);
  for (const Result::State& state : result.states) {
    const auto& theory = state.tables.at("theory");
    EXPECT_NEAR(interpolate_linearly(theory.at("r"), theory.at("v_hnc"), 1), 1, 0.06) << state.name;
  }
}

}  // namespace pairinv
