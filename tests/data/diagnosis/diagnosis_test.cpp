#include "data/diagnosis/diagnosis.h"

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

/// A liquid's S, with its main peak near k = 7.
RadialTable liquid_structure(double scale = 1, double unit = 1) {
  return tabulate(
      [=](double k) {
        return scale * (k * unit < 5.6 ? 0.03 + 0.001 * k * unit : liquid(k * unit / 6.2));
      },
      0.05 / unit, 1000);
}

std::string notes_on(const Channels& channels, Targets& targets) {
  std::vector<std::string> lines;
  diagnose_targets(channels, targets, {3, 0.8, 1, 0}, lines);
  return joined(lines);
}

Channels equimolar() { return {{"A", "B"}, {0.5, 0.5}}; }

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
  EXPECT_THAT(Diagnosed(with_g2(liquid), {3, 0.8e-3, 1, 0}).error, HasSubstr("the length unit"));
  EXPECT_THAT(Diagnosed(with_g2(liquid), {3, 0.8e3, 1, 0}).error, HasSubstr("the length unit"));
  const Target per_nanometre{{}, tabulate([](double k) { return liquid(k / 62) + 0.03; }, 1, 300)};
  EXPECT_THAT(Diagnosed(per_nanometre).error, HasSubstr("the length unit"));
}

TEST(Diagnosis, LevelsASmallOffsetAndRefusesALargeOne) {
  const Diagnosed low(with_g2([](double r) { return liquid(r) * (1 - 1.0 / 256); }));
  EXPECT_THAT(low.notes, HasSubstr("levels off at 0.996"));
  EXPECT_NEAR(low.target.g2.y[55], liquid(1.11), 5e-4);
  EXPECT_THAT(Diagnosed(with_g2([](double r) { return 0.5 * liquid(r); })).error,
              HasSubstr("levels off at 0.5"));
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

TEST(Diagnosis, TellsBondsFromTheFirstShellOfANetwork) {
  const auto bonded = [](double neighbours, double length, double width) {
    return Diagnosed(with_g2([=](double r) {
      return liquid(r) + neighbours * std::exp(-square((r - length) / width) / 2) /
                             (0.8 * sphere_area(3, length) * width * std::sqrt(2 * pi));
    }));
  };
  EXPECT_THAT(bonded(1, 0.5, 0.03).error, HasSubstr("has 1 neighbours closer"));
  EXPECT_THAT(bonded(1, 1, 0.01).notes, HasSubstr("warning: g2 has a narrow peak"));
  const Diagnosed network = bonded(2.67, 0.6, 0.03);
  EXPECT_EQ(network.error + network.notes, "(not refused)");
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

TEST(Diagnosis, NamesThePairOnlyInAMixture) {
  const Target low = with_g2([](double r) { return 0.99 * liquid(r); });
  Targets one{low};
  EXPECT_EQ(notes_on({{"A"}, {1}}, one), Diagnosed(low).notes);
  Targets three{with_g2(liquid), low, with_g2(liquid)};
  EXPECT_EQ(notes_on(equimolar(), three), "A-B: " + Diagnosed(low).notes);
}

TEST(Diagnosis, LetsPartialsBeNegativeAndPeakAnywhere) {
  // Order among the species, at a wavelength that no liquid's main peak has. It cancels in the sum.
  Targets targets(3, {{}, liquid_structure()});
  for (int pair = 0; pair < 3; ++pair) {
    RadialTable& partial = targets[pair].structure_factor;
    for (std::size_t i = 0; i < partial.x.size(); ++i)
      partial.y[i] += (pair == 1 ? -4 : 4) * std::exp(-square((partial.x[i] - 1) / 0.3));
  }
  EXPECT_THAT(Diagnosed(targets[0]).error, HasSubstr("the length unit"));
  EXPECT_THAT(Diagnosed(targets[1]).notes, HasSubstr("dips"));
  EXPECT_EQ(notes_on(equimolar(), targets), "");
}

TEST(Diagnosis, RefusesPartialsInAWrongUnitOrConvention) {
  Targets per_nanometre(3, {{}, liquid_structure(1, 0.1)});
  EXPECT_THAT(refusal([&] { notes_on(equimolar(), per_nanometre); }), HasSubstr("the length unit"));
  Targets ashcroft(3, {{}, liquid_structure()});
  for (double& value : ashcroft[1].structure_factor.y) value -= 1;
  EXPECT_THAT(refusal([&] { notes_on(equimolar(), ashcroft); }),
              HasSubstr("A-B does not tend to the limit"));
}

TEST(Diagnosis, TrimsAndLevelsEachPartial) {
  Targets targets{{{}, liquid_structure()}, {{}, liquid_structure()}, {{}, liquid_structure(1.02)}};
  std::fill_n(targets[1].structure_factor.y.begin(), 6, -0.01);
  EXPECT_THAT(
      notes_on(equimolar(), targets),
      testing::AllOf(HasSubstr("A-B: S is padded"), HasSubstr("B-B: S levels off at 1.02")));
  EXPECT_EQ(targets[0].structure_factor.y, liquid_structure().y);
  EXPECT_EQ(targets[1].structure_factor.x.front(), liquid_structure().x[5]);
  EXPECT_NEAR(targets[2].structure_factor.y[136], liquid_structure().y[136], 1e-3);
}

TEST(Diagnosis, HarmonicsOfSFollowTheirMean) {
  Channels channels;
  channels.harmonics.push_back(basic_harmonics(3, 2)[0]);
  Targets targets{{{}, liquid_structure(1.02)}, {{}, liquid_structure(-0.102)}};
  targets[0].structure_at = [](const Vector3&) { return 1.02; };
  std::fill_n(targets[0].structure_factor.y.begin(), 6, 0.03);
  notes_on(channels, targets);
  const RadialTable& mean = targets[0].structure_factor;
  const RadialTable& harmonic = targets[1].structure_factor;
  ASSERT_EQ(mean.x.size(), 995);
  ASSERT_EQ(harmonic.x, mean.x);
  EXPECT_NEAR(harmonic.y[130], -0.1 * mean.y[130], 1e-12);
  EXPECT_NEAR(targets[0].structure_at(Vector3::UnitX()), 1, 1e-4);
}

}  // namespace pairinv
