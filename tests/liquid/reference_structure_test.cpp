#include "liquid/reference_structure.h"

#include "data/closed_forms.h"
#include "support.h"

namespace pairinv {
namespace {

Tail tail_of(const RadialFunction& structure, int dimension,
             TailChoice choice = TailChoice::automatic) {
  return classify_tail(tabulate(structure, 0.02, 500), {dimension, 1, 1, 0}, 1, choice, 0);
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

TEST(ReferenceStructure, ClosedFormsGiveTheirExactTailsAtAnyDensity) {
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
    const Tail tail = ReferenceStructure({}, {closed_form_target(known.name, state)}, state).tail;
    EXPECT_EQ(tail.alpha, known.alpha) << known.name;
    EXPECT_NEAR(tail.amplitude / std::pow(state.spacing(), known.dimension - known.alpha),
                known.amplitude, 2e-3)
        << known.name;
  }
}

}  // namespace pairinv
