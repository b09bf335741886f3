#include "io/export/export.h"

#include <cmath>

#include <fmt/ranges.h>
#include <boost/algorithm/string.hpp>
#include "io/checksum.h"
#include "io/text.h"
#include "pairinv/version.h"

namespace pairinv {
namespace {

constexpr double wall_exponent = 100;
}  // namespace

double export_cutoff(const StoredResult& result, int pair) {
  const double reach =
      std::max(result.potentials[pair].cutoff, 1.2 * result.potentials[pair].core_diameter());
  return reach > 0 ? reach : result.state.spacing();
}

DynamicsPotential::DynamicsPotential(const StoredResult& result, int pair, double length,
                                     double energy, double cutoff, const RadialFunction& long_range)
    : thermal_energy(energy * result.state.thermal_energy), outer(length * cutoff) {
  const double core = result.potentials[pair].core_diameter();
  const double thermal = result.state.thermal_energy;
  // This size gives the wall the core's Barker-Henderson diameter.
  const double size = core / std::tgamma(1 - 1 / wall_exponent);
  const RadialFunction short_range = short_range_function(result.potentials[pair]);
  value = [=](double scaled) {
    const double r = std::min(scaled / length, cutoff * (1 - 1e-14));
    const double wall = core > 0 ? thermal * std::pow(size / r, wall_exponent) : 0;
    return energy *
           (short_range(std::max(r, 0.97 * core)) + wall + (long_range ? long_range(r) : 0));
  };
  // A needle-like wall inside a soft core is hit rarely, but no time step survives it.
  const double knee = 0.1 * std::min(length * result.state.spacing(), outer / 3);
  if (core == 0 && result.potentials[pair].wall > 0 &&
      length * result.potentials[pair].wall < knee / 2) {
    value = [outside = value, knee, push = force(knee)](double r) {
      return r < knee ? outside(knee) + push * (knee * knee - r * r) / (2 * knee) : outside(r);
    };
    remarks.push_back(fmt::format("the soft core is a parabola below r = {:.3g}", knee));
  }
  if (core > 0) {
    remarks.push_back(fmt::format(
        "the hard core is replaced by the wall kT ({:.6g}/r)^{}, of the same effective diameter",
        length * size, wall_exponent));
  }
  if (const double step = short_range(result.potentials[pair].cutoff) / thermal;
      result.potentials[pair].cutoff > core && std::abs(step) > 1e-3) {
    remarks.push_back(fmt::format(
        "v steps by {:.2g} kT at the cutoff, which dynamics does not feel; use potential.shift",
        step));
  }
  if (result.potentials[pair].find(Form::step) != nullptr)
    remarks.emplace_back("v jumps within 0.4 % of r, so dynamics needs a very short time step");

  const double lowest = 1e-3 * length * result.state.spacing();
  for (inner = 0.9 * outer; inner > lowest && value(inner) < 1000 * thermal_energy;) inner *= 0.995;
}

double DynamicsPotential::force(double r) const {
  // Backward differences never cross the cutoff.
  const double step = 1e-5 * r;
  return -(3 * value(r) - 4 * value(r - step) + value(r - 2 * step)) / (2 * step);
}

double DynamicsPotential::continued(double r) const {
  return r < inner ? value(inner) + (inner - r) * force(inner) : r > outer ? 0 : value(r);
}

double DynamicsPotential::continued_force(double r) const {
  return r > outer ? 0 : force(std::max(r, inner));
}

std::string export_header(const StoredResult& result, int channel,
                          const std::vector<std::string>& remarks, const Units& units,
                          const std::string& unit_names) {
  const Channels& channels = result.channels;
  const std::string validity =
      result.state_names.size() > 1
          ? "fitted to the states " + printable(boost::join(result.state_names, ", "), 400)
          : fmt::format("for kT = {:.8g} and the run's density{}",
                        result.units.energy_in(units) * result.state.thermal_energy,
                        channels.is_mixture() ? " and composition" : "");
  const std::string name = channels.name(channel);
  const char* lead = name.empty() ? "" : channels.is_bonded(channel) ? ", " : ", pair ";
  std::string text = fmt::format("# pairinv {}{}{}: {}\n# in {}; {}\n", version, lead, name,
                                 label(result.potentials[channel]), unit_names, validity);
  for (const std::string& remark : remarks) text += "# " + remark + "\n";
  return text + verdict_comment(result);
}

std::string verdict_comment(const StoredResult& result) {
  return fmt::format("# {}\n", fmt::join(result.verdict, "\n# "));
}

std::string sealed(const std::string& text) {
  const std::size_t end = text.find('\n');
  return fmt::format("{} [{}]{}", text.substr(0, end), checksum_text(text.substr(end)),
                     text.substr(end));
}

bool is_sealed(const std::string& text) {
  const std::size_t end = text.find('\n');
  return end != std::string::npos &&
         text.substr(0, end).ends_with(" [" + checksum_text(text.substr(end)) + "]");
}

}  // namespace pairinv
