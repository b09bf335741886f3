#include "io/input/input_lengths.h"

#include <cmath>

#include "data/comparison/scattering_lengths.h"
#include "io/text.h"

namespace pairinv {
namespace {

/// In fm or electrons; no atom or bead has more.
constexpr double largest_length = 1e6;
/// Shares that were rounded to two digits add up to 1 within this.
constexpr double rounded_shares = 0.011;

/// What is known of a species before its length is read.
struct Scatterer {
  Radiation radiation;
  const Units& units;
  double charge;
};

/// Takes the charge off a name such as Na+, O2-, Si2.4+ or Ca+2.
std::optional<double> take_charge(std::string& name) {
  const std::size_t end = name.find_last_not_of("0123456789.+-") + 1;
  const std::string_view ending = std::string_view(name).substr(end);
  const std::string_view size = trim(ending, "+-");
  const std::optional<double> value = size.empty() ? 1 : parse_number(size);
  if (ending.size() != size.size() + 1 || !value) return std::nullopt;
  const double charge = ending.find('+') != std::string_view::npos ? *value : -*value;
  name.resize(end);
  return charge;
}

RadialFunction named_length(const InputNode& place, std::string name, const Scatterer& species) {
  const double charge = take_charge(name).value_or(species.charge);
  const std::optional<RadialFunction> length = scattering_length(name, species.radiation, charge);
  if (!length && scattering_length(name, species.radiation)) {
    place.fail(fmt::format(
        "no ion of {0} has the charge {1:g}; under `lengths`, give one such as {0}2+, the atom as "
        "{0}0+, or a number of electrons",
        name, charge));
  }
  if (!length) {
    place.fail(fmt::format(
        "\"{}\" is no element or isotope that is known; under `lengths`, give a name such as Cl, "
        "37Cl or D, or a number in {}",
        printable(name, 40), species.radiation == Radiation::neutron ? "fm" : "electrons"));
  }
  if (species.radiation == Radiation::neutron) return *length;
  if (species.units.reduced()) place.fail("form factors need real lengths; add a `units` section");
  return [of = *length, angstroms = species.units.length_in({"angstrom", ""})](double k) {
    return of(k / angstroms);
  };
}

/// A number, a name, or the shares of several names.
RadialFunction read_length(const InputNode& node, const Scatterer& species) {
  if (node.is_map()) {
    std::vector<std::pair<double, RadialFunction>> parts;
    double sum = 0;
    for (const InputNode& entry : node.children()) {
      parts.emplace_back(entry.positive(), named_length(entry, entry.key(), species));
      sum += entry.positive();
    }
    if (std::abs(sum - 1) > rounded_shares)
      node.fail(fmt::format("the shares sum to {:.6g}; make that 1", sum));
    return [parts, sum](double k) {
      double mean = 0;
      for (const auto& [share, length] : parts) mean += share / sum * length(k);
      return mean;
    };
  }
  if (!parse_number(node.text())) return named_length(node, node.text(), species);
  if (!(std::abs(node.number()) < largest_length))
    node.fail("expected a length in fm, or electrons");
  const double unit = species.radiation == Radiation::neutron ? root_barn : 1;
  return [length = node.number() / unit](double) { return length; };
}

}  // namespace

std::vector<RadialFunction> read_lengths(const InputNode& node, Radiation radiation,
                                         const TargetContext& context) {
  const Channels& channels = context.experiment.channels;
  const Charges& charges = context.experiment.charges;
  const auto scatterer = [&](int a) {
    return Scatterer{radiation, context.units,
                     context.are_charges_stated && !charges.empty() ? charges.values[a] : 0};
  };
  if (channels.species.front().empty())
    return {read_length(node.required("lengths", "Ar"), scatterer(0))};
  const InputNode& given = node["lengths"];
  given.allow(channels.species);
  std::vector<RadialFunction> lengths;
  for (int a = 0; a < channels.species_count(); ++a) {
    const std::string& name = channels.species[a];
    lengths.push_back(given[name] ? read_length(given[name], scatterer(a))
                                  : named_length(node, name, scatterer(a)));
    if (given[name] || names_an_element(name, context.settings.channels.species)) continue;
    node.fail(fmt::format(
        "the species {0} may be a mere label; under `lengths`, give its element or a number, as in "
        "`lengths: {{{0}: {0}}}` if it is the element {0}",
        name));
  }
  return lengths;
}

}  // namespace pairinv
