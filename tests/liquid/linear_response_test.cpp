#include "liquid/linear_response.h"

#include "support.h"

namespace pairinv {
namespace {

/// kT is not 1, so that a missing factor shows.
constexpr StatePoint soft_fluid{3, 0.5, 1.5, 1000};

double bump(double r) { return std::exp(-square((r - 1.2) / 0.4)); }

/// The change of a measured column when βv changes by `bump` times each channel's share.
struct BumpResponse {
  BumpResponse(const Channels& channels, const Target& target, const StatePoint& state,
               const std::vector<double>& shares) {
    const ReferenceStructure reference(channels, Targets(channels.size(), target), state);
    const Comparison comparison = make_comparison(
        reference.targets(), state, {reference.length(), reference.deficits, 0, 0, channels});
    plan = comparison.plan;
    DataSet all;
    for (Index i = 0; i < plan.rows(); ++i) all.rows.push_back({entry_map(plan.rows(), i)});
    Matrix change(0, 1);
    for (const double share : shares)
      change = stack(change, share * reference.centres().unaryExpr(&bump));
    column = hnc_jacobian(reference, comparison, {{all}, plan.rows()}, change);
  }

  MeasurementPlan plan;
  Vector column;
};

/// The HNC equation for βv = 2 exp(-r²) + height × bump, by Picard's iteration with a sine
/// transform. It shares nothing with the code under test.
struct PicardHnc {
  explicit PicardHnc(double height) {
    constexpr int points = 300;
    constexpr double dr = 0.04;
    constexpr double dk = pi / (points * dr);
    const double density = soft_fluid.density;
    const auto potential = [&](double r) { return 2 * std::exp(-r * r) + height * bump(r); };
    Vector r(points);
    Vector k(points);
    for (int i = 0; i < points; ++i) {
      r[i] = (i + 0.5) * dr;
      k[i] = (i + 0.5) * dk;
    }
    const Matrix sines = product(k, r.transpose()).array().sin();
    const Eigen::ArrayXd v = r.unaryExpr(potential);
    Eigen::ArrayXd indirect = Eigen::ArrayXd::Zero(points);
    Eigen::ArrayXd g;
    Eigen::ArrayXd s;
    for (double change = 1; change > 1e-10;) {
      g = (indirect - v).exp();
      const Eigen::ArrayXd direct =
          4 * pi * dr * product(sines, r.array() * (g - 1 - indirect)).array() / k.array();
      s = 1 / (1 - density * direct);
      const Eigen::ArrayXd next =
          dk / (2 * pi * pi) * product(sines, k.array() * direct * (s - 1)).array() / r.array();
      change = (next - indirect).abs().maxCoeff();
      indirect = next;
    }
    target = {{to_std(r), to_std(g), {}}, {to_std(k), to_std(s), {}}};
    for (int i = 0; i < points; ++i) {
      const double pairs =
          soft_fluid.thermal_energy * density / 2 * g[i] * 4 * pi * r[i] * r[i] * dr;
      energy += pairs * v[i];
      pressure -=
          pairs * density / 3 * r[i] * (potential(r[i] + 1e-5) - potential(r[i] - 1e-5)) / 2e-5;
    }
  }

  Target target;
  double energy = 0;
  double pressure = 0;  ///< less the ideal gas's
};

}  // namespace

TEST(LinearResponse, ADiluteGasFollowsItsBoltzmannFactor) {
  const StatePoint state{3, 1e-4, 1.5, 1000};
  const auto g2 = [](double r) { return std::exp(-std::pow(r, -12)); };
  const BumpResponse found({}, {tabulate(g2, 0.02, 600), {}}, state, {1});
  const MeasurementPlan& plan = found.plan;
  const auto change = [&](double r) { return -g2(r) * bump(r); };
  double second_virial = 0;
  double energy = 0;
  for (int bin = 0; bin < plan.bins; ++bin) {
    const double r = plan.bin_centre(bin);
    const double width = plan.bin_width;
    // A cell and a bin differ in the second order of their widths, which shows in the wall.
    EXPECT_NEAR(found.column[bin], shell_average(change, 3, r - width / 2, r + width / 2), 0.01)
        << r;
    second_virial -= 2 * pi * r * r * width * change(r);
    energy -= 2 * pi * r * r * width * change(r) * (1 - std::pow(r, -12));
  }
  const double unit = state.density * state.thermal_energy;
  EXPECT_NEAR(found.column[plan.pressure_row()] / (unit * state.density * second_virial), 1, 0.01);
  EXPECT_NEAR(found.column[plan.energy_row()] / (unit * energy), 1, 0.01);
}

TEST(LinearResponse, IsTheFiniteDifferenceOfAnIndependentHncSolution) {
  constexpr double step = 1e-3;
  const PicardHnc up(step);
  const PicardHnc down(-step);
  const BumpResponse found({}, PicardHnc(0).target, soft_fluid, {1});
  const MeasurementPlan& plan = found.plan;
  const auto slope_of = [&](RadialTable Target::*table) {
    return smooth_interpolant(
        (up.target.*table).x,
        to_std((to_vector((up.target.*table).y) - to_vector((down.target.*table).y)) / (2 * step)));
  };
  const RadialFunction g2 = slope_of(&Target::g2);
  const RadialFunction structure = slope_of(&Target::structure_factor);
  // The neighbours screen much of the bump, so the dilute limit would miss by far more than this.
  ASSERT_GT(std::abs(g2(1.2) + bump(1.2)), 0.2);
  for (int bin = 0; bin < plan.bins; ++bin)
    EXPECT_NEAR(found.column[bin], g2(plan.bin_centre(bin)), 0.01) << plan.bin_centre(bin);
  ASSERT_GT(plan.shells.size(), 10);
  for (int shell = 0; shell < plan.shells.size(); ++shell) {
    const double k = plan.shells.wavenumbers[shell];
    EXPECT_NEAR(found.column[plan.shell_row(shell)], structure(k), 0.01) << k;
  }
  EXPECT_NEAR(found.column[plan.energy_row()] * 2 * step / (up.energy - down.energy), 1, 0.01);
  EXPECT_NEAR(found.column[plan.pressure_row()] * 2 * step / (up.pressure - down.pressure), 1,
              0.01);
}

TEST(LinearResponse, AMixtureOfIdenticalSpeciesIsOneSpecies) {
  const Target target = PicardHnc(0).target;
  const BumpResponse one({}, target, soft_fluid, {1});
  const Index size = one.plan.energy_row();
  const Channels channels{{"A", "B"}, {0.7, 0.3}};
  const std::array weights{0.49, 0.42, 0.09};

  const BumpResponse all(channels, target, soft_fluid, {1, 1, 1});
  ASSERT_EQ(all.plan.energy_row(), 3 * size);
  // Only one species has its S smoothed at small k.
  constexpr double tolerance = 2e-3;
  for (int pair = 0; pair < 3; ++pair)
    EXPECT_TRUE(all.column.segment(pair * size, size).isApprox(one.column.head(size), tolerance));
  EXPECT_TRUE(all.column.tail(3).isApprox(one.column.tail(3), tolerance));

  // Labels are random, so to first order a change for some pairs acts as its mean over all.
  const BumpResponse unlike(channels, target, soft_fluid, {0, 1, 0});
  Vector overall = Vector::Zero(size);
  for (int pair = 0; pair < 3; ++pair)
    overall += weights.at(pair) * unlike.column.segment(pair * size, size);
  EXPECT_TRUE(overall.isApprox(weights[1] * one.column.head(size), tolerance));
}

}  // namespace pairinv
