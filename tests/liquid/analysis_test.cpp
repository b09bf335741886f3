#include "liquid/analysis.h"

#include "data/closed_forms.h"
#include "inversion/study/problem.h"
#include "liquid/completion.h"
#include "liquid/continuation.h"
#include "support.h"

namespace pairinv {
namespace {

Tail tail_of(const RadialFunction& structure, int dimension,
             TailChoice choice = TailChoice::automatic) {
  return classify_tail(tabulate(structure, 0.02, 500), {dimension, 1, 1, 0}, 1, choice, 0);
}

/// At so low a density g₂ is the Boltzmann factor.
Settings dilute_gas(const RadialFunction& energy) {
  Settings settings;
  settings.state = {3, 1e-4, 1, 0};
  settings.targets[0].g2 = tabulate([&](double r) { return std::exp(-energy(r)); }, 0.01, 1200);
  return settings;
}

}  // namespace

TEST(Tail, FindsThePowerAndSignOfADispersionTail) {
  // -C₆/r⁶ adds π²ρβC₆ S(0)² k³/12 to S.
  const Tail tail =
      tail_of([](double k) { return 1 / (2 + 3 * k * k - pi * pi * 0.5 * k * k * k / 12); }, 3);
  EXPECT_EQ(tail.kind, TailKind::inverse_power);
  EXPECT_EQ(tail.exponent, 6);
  EXPECT_NEAR(tail.amplitude, -0.5, 1e-4);
}

TEST(Tail, TellsAnalyticCriticalScreenedAndFractionalApart) {
  EXPECT_EQ(tail_of([](double k) { return 1 / (2 + 0.1 * k * k); }, 3).kind, TailKind::fast);

  const Tail critical = tail_of([](double k) { return 20 / (1 + 9 * k * k); }, 2);
  EXPECT_EQ(critical.kind, TailKind::near_critical);
  EXPECT_NEAR(critical.correlation_length, 3, 1e-3);
  EXPECT_NEAR(critical.s_at_zero, 20, 1e-3);

  const auto debye = [](double k) { return 1 / (1 + 10 / (k * k + 0.09)); };
  EXPECT_EQ(tail_of(debye, 3).kind, TailKind::screened);
  EXPECT_NEAR(tail_of(debye, 3).correlation_length, 1 / 0.3, 0.01);
  EXPECT_EQ(tail_of(debye, 3, TailChoice::long_ranged).kind, TailKind::hyperuniform);

  EXPECT_NEAR(tail_of([](double k) { return 1 / (1 + 6 * std::pow(k, -1.3)); }, 3).alpha, 1.3,
              1e-3);
}

TEST(Tail, RefusesWhatNoSupportedPotentialGives) {
  EXPECT_THAT(refusal([] { tail_of([](double k) { return 1 / (1 + 50 / std::pow(k, 4)); }, 2); }),
              HasSubstr("not supported"));
  EXPECT_THAT(refusal([] { tail_of([](double k) { return k < 2 ? 0 : 1; }, 2); }),
              HasSubstr("stealthy"));
}

TEST(Analysis, ClosedFormsGiveTheirExactTailsAtAnyDensity) {
  struct Case {
    const char* name;
    int dimension;
    double alpha;
    double amplitude;
  };
  for (const Case& known :
       {Case{"dyson", 1, 1, 2}, Case{"ginibre", 2, 2, 2}, Case{"gaussian", 3, 2, 1},
        Case{"fermi_sphere", 2, 1, std::sqrt(pi) / 2}, Case{"cloaked_url", 3, 2, 3 / pi}}) {
    const StatePoint state{known.dimension, 0.3, 1, 0};
    const Tail tail = analyse(closed_form_target(known.name, state), state).tail;
    EXPECT_EQ(tail.alpha, known.alpha) << known.name;
    EXPECT_NEAR(tail.amplitude / std::pow(state.spacing(), known.dimension - known.alpha),
                known.amplitude, 2e-3)
        << known.name;
  }
}

TEST(Analysis, SolvesOrnsteinZernikeForHardRods) {
  // Percus's exact c(r) = -(1 - φr)/(1 - φ)² inside the core, and the S that follows from it.
  constexpr double phi = 0.5;
  const auto structure = [](double k) {
    const double x = phi / (1 - phi);
    return 1 / (1 + 2 * x * std::sin(k) / k + 2 * x * x * (1 - std::cos(k)) / (k * k));
  };
  const auto g2 = [](double r) {
    double sum = 0;
    for (int n = 1; n < r; ++n)
      sum += std::pow(r - n, n - 1) * std::exp(n - r - std::lgamma(n)) / phi;
    return sum;
  };
  const Analysis analysis =
      analyse({tabulate(g2, 0.02, 1500, true), tabulate(structure, 0.02, 3000)}, {1, phi, 1, 0});
  EXPECT_NEAR(analysis.short_distance.hard_core, 1, 1e-9);
  const Vector& r = analysis.transform->centres();
  for (Index i = 0; r[i] < 4; ++i) {
    EXPECT_NEAR(analysis.direct_correlation[i], r[i] < 1 ? -(1 - phi * r[i]) / square(1 - phi) : 0,
                0.03)
        << r[i];
  }
}

TEST(Analysis, RefusesUnrealizableTargetsByName) {
  const auto step = [](double packing, bool with_structure) {
    const StatePoint state{3, packing * 6 / pi, 1, 0};
    Target target = closed_form_target("unit_step", state);
    if (!with_structure) target.structure_factor = {};
    return refusal([&] { analyse(target, state); });
  };
  EXPECT_EQ(step(0.11, true), "(not refused)");
  EXPECT_THAT(step(0.14, true), HasSubstr("S(k) >= 0 is violated"));
  EXPECT_THAT(step(0.14, false), HasSubstr("S(k) >= 0 is violated"));
  const Target negative{tabulate([](double r) { return 1 - 1.5 * std::exp(-r * r); }, 0.02, 400),
                        {}};
  EXPECT_THAT(refusal([&] {
                analyse(negative, {3, 0.05, 1, 0});
              }),
              HasSubstr("g2(r) >= 0 is violated"));
}

TEST(Completion, EachFunctionGivesTheOther) {
  const StatePoint state{3, 1, 1, 0};
  const auto g2 = [](double r) { return 1 - 0.8 * std::exp(-pi * r * r); };
  const auto structure = [](double k) { return 1 - 0.8 * std::exp(-k * k / (4 * pi)); };
  const RadialTable s = derive_structure_factor(tabulate(g2, 0.02, 300), state, 1);
  for (std::size_t i = 0; i < s.x.size(); ++i) EXPECT_NEAR(s.y[i], structure(s.x[i]), 1e-3);
  const RadialTable g = derive_pair_correlation(structure, 15, state);
  for (std::size_t i = 0; i < g.x.size(); ++i) EXPECT_NEAR(g.y[i], g2(g.x[i]), 1e-3);
}

TEST(Completion, AShortStructureFactorStillGivesASteepWall) {
  const StatePoint state{3, 0.3, 1, 0};
  const auto g2 = [](double r) { return std::exp(-lennard_jones(r)); };
  const auto structure = [&](double k) {
    double sum = 0;
    for (int i = 1; i < 1200; ++i)
      sum += (g2(0.01 * i) - 1) * 4 * pi * 0.01 * i * std::sin(k * 0.01 * i) / k * 0.01;
    return 1 + state.density * sum;
  };

  const RadialTable g = derive_pair_correlation(structure, 12, state);
  for (std::size_t i = 0; i < g.x.size(); ++i) {
    EXPECT_NEAR(g.y[i], g2(g.x[i]), g.x[i] < 0.85 ? 1e-3 : 0.3) << g.x[i];
  }
}

TEST(Selection, FindsTheFormulaOfADiluteGas) {
  Settings settings = dilute_gas([](double r) { return lennard_jones(r) - lennard_jones(3.5); });
  settings.potentials[0].cutoff = 3.5;
  const pairinv::Setup setup(settings);
  const Potential found = first_potential(Problem(setup, 500)).potentials[0];
  EXPECT_LE(found.terms.size(), 2U) << label(found);
  for (const double r : {0.97, 1.05, 1.12, 1.5, 2.0}) {
    // The start takes the mean over a cell for the value at its centre, which bends a steep wall.
    const double blur = square(lennard_jones(r + 0.01) - lennard_jones(r - 0.01)) / 24;
    EXPECT_NEAR(potential_function(found)(r), lennard_jones(r) - lennard_jones(3.5), 0.02 + blur)
        << label(found);
  }
}

TEST(Selection, KeepsToTheFamiliesAndBoundsThatItIsGiven) {
  Settings settings = dilute_gas(lennard_jones);
  settings.families = {Form::exponential};
  const pairinv::Setup restricted(settings);
  const Potential chosen = first_potential(Problem(restricted, 500)).potentials[0];
  ASSERT_FALSE(chosen.terms.empty());
  for (const Term& term : chosen.terms) EXPECT_EQ(term.form, Form::exponential);

  settings.potentials[0].terms.assign(2, make_term(Form::power_law));
  settings.potentials[0].terms[0]["exponent"].lower = 14;
  settings.potentials[0].terms[1]["exponent"].value = 6;
  const pairinv::Setup bounded(settings);
  const Potential fitted = first_potential(Problem(bounded, 500)).potentials[0];
  EXPECT_NEAR(fitted.terms[0]["exponent"].value, 14, 1e-6);
  EXPECT_EQ(fitted.terms[1]["exponent"].value, 6);
}

}  // namespace pairinv
