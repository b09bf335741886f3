#include "model/charges.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"

namespace pairinv {
namespace {

/// A fitted amplitude stays within this factor of its start. Partial charges are seldom below half
/// of the formal ones.
constexpr double largest_amplitude_factor = 5;
/// Of the rms charge: a box with a smaller net charge has only the rounding of the input's digits.
constexpr double negligible_charge = 0.01;
/// A box may grow by so many particles to become neutral. Fractions of two digits need 100.
constexpr int most_added_particles = 200;

}  // namespace

double Charges::product(const Channels& channels, int channel) const {
  if (empty() || channels.is_bonded(channel) || !channels.is_radial(channel)) return 0;
  const auto [a, b] = channels.species_of(channels.pair_of(channel));
  return values[a] * values[b];
}

double Charges::moment(const Channels& channels, int particles, int power) const {
  const std::vector<int> starts = channels.species_starts(particles);
  double sum = 0;
  for (std::size_t a = 0; a < values.size(); ++a)
    sum += (starts[a + 1] - starts[a]) * std::pow(values[a], power);
  return sum / particles;
}

Charges Charges::of_part(const Channels& part, const Channels& whole) const {
  if (empty()) return {};
  Charges own = *this;
  own.values.clear();
  for (const std::string& name : part.species)
    own.values.push_back(values[whole.species_named(name)]);
  return to_vector(own.values).isZero(0) ? Charges() : own;
}

Charges charges_of(const Channels& channels, const Potentials& potentials) {
  const auto of_pair = [&](int a, int b) -> const Potential& {
    return potentials[channels.channel(channels.pair_index(a, b))];
  };
  int strongest = 0;
  for (int a = 1; a < channels.species_count(); ++a) {
    if (of_pair(a, a).tail_amplitude() > of_pair(strongest, strongest).tail_amplitude())
      strongest = a;
  }
  const Potential& lead = of_pair(strongest, strongest);
  const Term* term = lead.find(Form::long_range);
  if (term == nullptr) return {};
  Charges charges{std::vector<double>(channels.species_count(), 1), lead.tail_amplitude(),
                  (*term)["alpha"].value};
  for (int a = 0; a < channels.species_count(); ++a) {
    if (a != strongest)
      charges.values[a] = of_pair(a, strongest).tail_amplitude() / charges.amplitude;
  }
  return charges;
}

Term coulomb_term(const Charges& charges, const Channels& channels, int channel, int dimension) {
  Term term = make_long_range(dimension, charges.alpha, charges.amplitude);
  set_charge_product(term, charges.product(channels, channel));
  Parameter& epsilon = term["epsilon"];
  epsilon.fixed = !charges.is_fitted;
  if (!charges.is_fitted) return term;
  epsilon.lower = charges.amplitude / largest_amplitude_factor;
  epsilon.upper = charges.amplitude * largest_amplitude_factor;
  if (channels.is_mixture()) epsilon.tie = "coulomb";
  return term;
}

int neutral_box(const Charges& charges, const Channels& channels, int particles) {
  particles = channels.topology.whole_box(particles);
  if (charges.empty() || charges.has_background) return particles;
  for (int count = particles; count <= particles + most_added_particles; ++count) {
    if (channels.topology.whole_box(count) == count &&
        count * std::abs(charges.moment(channels, count, 1)) <
            negligible_charge * std::sqrt(charges.moment(channels, count, 2)))
      return count;
  }
  throw InputError("system.charges",
                   "no box of {} to {} particles is neutral with these charges and fractions; give "
                   "them simpler ratios, or set system.background: true",
                   particles, particles + most_added_particles);
}

}  // namespace pairinv
