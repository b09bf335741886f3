#include "data/diagnosis.h"

#include "data/closed_forms.h"
#include "support.h"

namespace pairinv {
namespace {

double liquid(double r) {
  return r < 0.9 ? 0 : 1 + 1.6 * std::exp(-1.5 * (r - 1.1)) * std::cos(7 * (r - 1.1));
}

struct Diagnosed {
  explicit Diagnosed(Target given, StatePoint state = {3, 0.8, 1, 0}) : target(std::move(given)) {
    std::vector<std::string> lines;
    Targets targets{target};
    error = refusal([&] { diagnose_targets({}, targets, state, lines); });
    target = targets[0];
    notes = joined(lines);
  }
  Target target;
  std::string notes;
  std::string error;
};

Target with_g2(const RadialFunction& g2, int bins = 400) {
  return {tabulate(g2, 0.02, bins, true), {}};
}

}  // namespace

TEST(Diagnosis, LeavesSoundTargetsAlone) {
  for (const int bins : {75, 120, 400}) {
    const Diagnosed sound(with_g2(liquid, bins));
    EXPECT_EQ(sound.error, "(not refused)");
    EXPECT_EQ(sound.notes, "");
    EXPECT_EQ(sound.target.g2.y, with_g2(liquid, bins).g2.y);
  }
  for (const char* name : {"gaussian", "cloaked_url", "fermi_sphere"}) {
    const Diagnosed sound(closed_form_target(name, {3, 0.8, 1, 0}));
    EXPECT_EQ(sound.error + sound.notes, "(not refused)") << name;
  }
}

TEST(Diagnosis, RefusesAWrongLengthUnit) {
  EXPECT_THAT(Diagnosed(with_g2(liquid), {3, 0.8e-3, 1, 0}).error, HasSubstr("unit: nm"));
  EXPECT_THAT(Diagnosed(with_g2(liquid), {3, 0.8e3, 1, 0}).error, HasSubstr("unit: angstrom"));
  const Target per_nanometre{{}, tabulate([](double k) { return liquid(k / 62) + 0.03; }, 1, 300)};
  EXPECT_THAT(Diagnosed(per_nanometre).error, HasSubstr("unit: nm"));
}

TEST(Diagnosis, LevelsASmallOffsetAndRefusesALargeOne) {
  const Diagnosed low(with_g2([](double r) { return liquid(r) * (1 - 1.0 / 256); }));
  EXPECT_THAT(low.notes, HasSubstr("levels off at 0.996"));
  EXPECT_NEAR(low.target.g2.y[55], liquid(1.11), 5e-4);
  EXPECT_THAT(Diagnosed(with_g2([](double r) { return 0.5 * liquid(r); })).error,
              HasSubstr("scale: 0.5"));
}

TEST(Diagnosis, CutsDataPastHalfTheBox) {
  // The share of a sphere that lies inside a cube of half side 6.
  const auto clipped = [](double r) { return liquid(r) * std::clamp(18 / r - 2, 0.0, 1.0); };
  for (const int bins : {320, 400, 600}) {
    const Diagnosed cut(with_g2(clipped, bins));
    EXPECT_THAT(cut.notes, HasSubstr("past half its box"));
    // Nothing spoilt stays, and at most one period of the oscillation goes with it.
    EXPECT_THAT(cut.target.g2.x.back(),
                testing::AllOf(testing::Le(6), testing::Gt(6 - 2 * pi / 7)));
  }
}

TEST(Diagnosis, RefusesTheNormalisationOfAnotherDimension) {
  EXPECT_THAT(
      Diagnosed(with_g2([](double r) { return liquid(r) / (2 * r); }), {2, 0.7, 1, 0}).error,
      HasSubstr("2D data normalised as 3D"));
}

TEST(Diagnosis, ClearsStrayCountsInTheCore) {
  Target target = with_g2(liquid);
  target.g2.y[2] = 4;
  target.g2.y[30] = -0.02;
  const Diagnosed cleared(target);
  EXPECT_THAT(cleared.notes, HasSubstr("stray values"));
  EXPECT_EQ(cleared.target.g2.y, with_g2(liquid).g2.y);
}

TEST(Diagnosis, RefusesFunctionsThatAreNoFourierPair) {
  const Target target = closed_form_target("gaussian", {3, 1, 1, 0});
  EXPECT_THAT(Diagnosed(target, {3, 0.8, 1, 0}).error, HasSubstr("not a Fourier pair"));
}

TEST(Diagnosis, NotesAStructureFactorThatIsShortAtEitherEnd) {
  RadialTable table = tabulate([](double k) { return liquid(k / 6.2) + 0.03; }, 0.05, 170);
  for (double& k : table.x) k += 2;
  table.y[0] = 0.02;
  EXPECT_THAT(Diagnosed({{}, table}).notes,
              testing::AllOf(HasSubstr("well above 0"), HasSubstr("before it settles")));
}

}  // namespace pairinv
