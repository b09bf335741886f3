#include "io/input/input_charges.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "io/input/keys.h"
#include "io/input/states.h"
#include "model/ewald.h"
#include "study/experiment.h"

namespace pairinv {
namespace {

/// Of the mean |q|. Fractions that were rounded to two digits, as thirds are, leave less.
constexpr double rounded_net_charge = 0.011;
/// Two amplitudes that agree to this share are the same one, printed twice.
constexpr double same_amplitude = 1e-5;
/// In e. Even a colloid has less, and the products stay far from overflow.
constexpr double largest_charge = 1e6;
/// Two particles fall together if v is negative this close, in spacings. A wall for them is looked
/// for in steps of this factor, and stands where v has risen by so many kT.
constexpr double closest_distance = 1e-3;
constexpr double wall_search_step = 0.99;
constexpr double wall_rise = 20;

/// The entries of a key in `system` and in that of each state.
std::vector<const InputNode*> system_entries(const InputNode& root, const std::string& key) {
  std::vector<const InputNode*> entries;
  if (root["system"][key]) entries.push_back(&root["system"][key]);
  for (const InputNode* state : state_nodes(root)) {
    if (state != &root && (*state)["system"][key]) entries.push_back(&(*state)["system"][key]);
  }
  return entries;
}

/// All states share one force field. The node is absent if none has the key.
const InputNode& common_entry(const InputNode& root, const std::string& key) {
  const std::vector<const InputNode*> entries = system_entries(root, key);
  for (const InputNode* entry : entries) {
    if (entry->text() != entries.front()->text())
      entry->fail("differs between the states, which share one potential; give one value");
  }
  return entries.empty() ? root["system"][key] : *entries.front();
}

/// By species; empty if no state gives any.
std::vector<double> read_values(const InputNode& root, const Channels& channels) {
  const std::vector<const InputNode*> entries = system_entries(root, "charges");
  if (entries.empty()) return {};
  std::vector<double> values(channels.species_count(), unset);
  const bool has_names = !channels.species.front().empty();
  for (const InputNode* entry : entries) {
    if (has_names != entry->is_map())
      entry->fail(has_names ? "expected a charge for each species, such as {Na: 1, Cl: -1}"
                            : "expected one number; for several species, give system.species");
    if (has_names) entry->allow(channels.species);
    for (int a = 0; a < channels.species_count(); ++a) {
      const InputNode& node = has_names ? (*entry)[channels.species[a]] : *entry;
      if (!node) continue;
      if (std::abs(node.number()) > largest_charge) node.fail("expected a charge in units of e");
      if (!std::isnan(values[a]) && values[a] != node.number())
        node.fail("differs between the states, which share one potential; give one value");
      values[a] = node.number();
    }
  }
  std::ranges::replace_if(
      values, [](double value) { return std::isnan(value); }, 0.0);
  return values;
}

/// Coulomb's law of that dimension in reduced units. Real charges have 1/r, also in a plane.
double read_alpha(const InputNode& root, const CheckedInput& input) {
  const int dimension = input.settings.dimension();
  const InputNode& given = root["potential"]["alpha"];
  const double usual = input.units.reduced() ? 2 : dimension - 1;
  const double alpha = given ? given.positive() : usual;
  if (!LongRangeTail::supported(dimension, alpha) || (!input.units.reduced() && alpha != usual)) {
    throw InputError(given ? "potential.alpha" : "system.charges",
                     "this law of force is not supported in {}D; with `units`, charges interact as "
                     "1/r in 2D and 3D, and otherwise alpha may not exceed the dimension, except 2 "
                     "in 1D",
                     dimension);
  }
  return alpha;
}

/// Empty if no pair lists a long-ranged term.
Charges take_listed_charges(PotentialSection& listed, const Channels& channels) {
  Potentials potentials;
  for (ListedPair& pair : listed.pairs) {
    potentials.push_back(pair.radial);
    const Term* term = pair.radial.find(Form::long_range);
    if (term == nullptr) continue;
    if (!(*term)["epsilon"].is_set() || !(*term)["alpha"].is_set())
      throw InputError(
          "potential",
          "a long_range term lacks its epsilon or alpha; give both, or delete the term "
          "and give system.charges");
    std::erase_if(pair.radial.terms, [](const Term& one) { return one.form == Form::long_range; });
    if (pair.radial.terms.empty() && !pair.reselect) pair.radial.cutoff = 0;
  }
  Charges charges = charges_of(channels, potentials);
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const Term* term = potentials[pair].find(Form::long_range);
    if ((term != nullptr && (*term)["alpha"].value != charges.alpha) ||
        !(std::abs(potentials[pair].tail_amplitude() -
                   charges.amplitude * charges.product(channels, pair)) <=
          same_amplitude * charges.amplitude)) {
      throw InputError("potential",
                       "the long_range terms are no products of one charge per species, as {} "
                       "shows; delete them and give system.charges",
                       channels.pair_name(pair));
    }
  }
  return charges;
}

void require_agreement(const Charges& stated, const Charges& listed, const Channels& channels) {
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    if (stated.alpha != listed.alpha ||
        std::abs(stated.amplitude * stated.product(channels, pair) -
                 listed.amplitude * listed.product(channels, pair)) >
            same_amplitude * listed.amplitude) {
      throw InputError("system.charges",
                       "with the permittivity, they give other long_range terms than `potential` "
                       "lists; delete one of the two");
    }
  }
}

/// Mends the rounding of the fractions, and of the numbers of particles.
void make_neutral(ExperimentSettings& experiment, std::vector<std::string>& notes) {
  const Charges& charges = experiment.charges;
  if (charges.empty() || charges.has_background) return;
  const Vector q = to_vector(charges.values);
  const Vector x = to_vector(experiment.channels.fractions);
  if (std::abs(x.dot(q)) > rounded_net_charge * x.dot(q.cwiseAbs())) {
    throw InputError("system.charges",
                     "the mean charge of a particle is {:.4g}; make the system neutral, or set "
                     "system.background: true to cancel that by a uniform background",
                     x.dot(q));
  }
  const Vector neutral = x.array() * (1 - q.array() * x.dot(q) / x.dot(q.cwiseAbs2()));
  experiment.channels.fractions = to_std(neutral / neutral.sum());
  for (int* particles : {&experiment.state.particles, &experiment.start_particles}) {
    if (*particles == 0) continue;
    const int given =
        std::exchange(*particles, neutral_box(charges, experiment.channels, *particles));
    if (*particles != given)
      notes.push_back(experiment.about(fmt::format(
          "a box of {} particles would have a net charge, so it has {}", given, *particles)));
  }
}

/// A site without any pair potential, as the hydrogen of water is, lies within the core of another
/// site of its molecule.
bool has_shielded_site(const Settings& settings, int pair) {
  const Channels& channels = settings.channels;
  return channels.has_molecules() && std::ranges::any_of(channels.species_of(pair), [&](int a) {
           const auto is_alone = [&](const MoleculeKind& kind) {
             return std::ranges::count(kind.sites, channels.species[a]) == kind.size();
           };
           return settings.potentials[channels.pair_index(a, a)].cutoff == 0 &&
                  std::ranges::none_of(channels.topology.molecules, is_alone);
         });
}

void refuse_collapse(const Potential& potential, const StatePoint& state, const std::string& pair) {
  const RadialFunction energy = potential_function(potential);
  const double closest = closest_distance * state.spacing();
  if (energy(closest) >= 0) return;
  double lowest = infinity;
  double r = state.box_length() / 2;
  for (; r > closest && energy(r) < lowest + wall_rise * state.thermal_energy;
       r *= wall_search_step)
    lowest = std::min(lowest, energy(r));
  throw InputError(pair.empty() ? "potential" : "potential." + pair,
                   "v falls without bound towards r = 0, so two particles would merge; add {}",
                   r > closest ? fmt::format("`wall: {:.3g}`, below which it keeps rising", r)
                               : "a repulsion or a hard_core term");
}

}  // namespace

void read_charges(PotentialSection& listed, CheckedInput& input) {
  const InputNode& root = input.document;
  Settings& settings = input.settings;
  const Channels& channels = settings.channels;
  Charges charges{read_values(root, channels)};
  const Charges from_terms =
      channels.is_mixture() || !charges.empty() ? take_listed_charges(listed, channels) : Charges();
  const InputNode& permittivity = common_entry(root, "permittivity");
  const InputNode& fit = common_entry(root, "fit");
  const InputNode& background = common_entry(root, "background");
  for (const InputNode* node : {&permittivity, &fit}) {
    if (*node && charges.empty()) node->fail("needs system.charges; add them or delete it");
  }
  if (channels.is_mixture() && root["potential"]["alpha"] && charges.empty())
    root["potential"]["alpha"].fail("in a mixture it needs system.charges; add them or delete it");
  if (charges.empty()) {
    charges = from_terms;
  } else {
    settings.permittivity = permittivity ? permittivity.positive() : 1;
    charges.amplitude = input.units.coulomb_constant() / settings.permittivity;
    charges.alpha = read_alpha(root, input);
    settings.fits_permittivity = fit && fit.choice(key_choices("system", "fit")) == 1;
    if (fit && input.purpose == Purpose::simulate) fit.fail("belongs to `invert`; delete it");
    charges.is_fitted = static_cast<bool>(fit);
    if (!from_terms.empty() && !fit) require_agreement(charges, from_terms, channels);
  }
  charges.has_background = background && background.flag();
  settings.charges = charges.of_part(channels, channels);
  if (settings.charges.empty()) return;
  for (const InputNode* error : system_entries(root, "density_error")) {
    if (error->number() > 0) error->fail("cannot be allowed for with charges; delete it");
  }
  for (ExperimentSettings& experiment : settings.experiments) {
    experiment.charges = charges.of_part(experiment.channels, channels);
    within(experiment, [&] { make_neutral(experiment, input.notes); });
  }
  if (settings.experiments.size() == 1)
    settings.channels.fractions = settings.experiments.front().channels.fractions;
}

void add_coulomb_terms(Settings& settings) {
  const Channels& channels = settings.channels;
  for (int c = 0; !settings.charges.empty() && c < channels.size(); ++c) {
    Potential& potential = settings.potentials[c];
    if (settings.charges.product(channels, c) == 0) continue;
    potential.terms.push_back(coulomb_term(settings.charges, channels, c, settings.dimension()));
    if (!has_shielded_site(settings, channels.pair_of(c)))
      refuse_collapse(potential, settings.experiments.front().state, channels.name(c));
  }
}

}  // namespace pairinv
