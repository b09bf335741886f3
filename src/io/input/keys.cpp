#include "io/input/keys.h"

#include <fmt/ranges.h>
#include <algorithm>

#include "data/closed_forms.h"
#include "data/comparison/total_scattering.h"
#include "data/symmetry.h"
#include "io/tables/table_options.h"
#include "study/settings.h"

namespace pairinv {
namespace shapes {
namespace {

using Names = std::vector<std::string>;

// YAML 1.1 takes 1e-3 for text, and the reader does not mind quotes.
ValueShape number(const std::string& limits = "") {
  return {
      R"("type": ["number", "string"], "pattern": "^[-+]?([0-9.]+([eEdD][-+]?[0-9]+)?|\\.inf)$")" +
      (limits.empty() ? "" : ", " + limits)};
}
ValueShape positive() { return number(R"("exclusiveMinimum": 0)"); }
ValueShape whole(int least) {
  return number(fmt::format(R"("multipleOf": 1, "minimum": {})", least));
}
ValueShape flag() { return {R"("type": "boolean")"}; }
ValueShape text() { return {R"("type": ["string", "number"])"}; }
ValueShape one_of(const Names& names) { return {fmt::format(R"("enum": {})", names), names}; }
/// Other spellings are understood too.
ValueShape unit_among(const std::map<std::string, double>& units) {
  Names names;
  for (const auto& [name, size] : units) names.push_back(name);
  return {fmt::format(R"("type": "string", "examples": {})", names)};
}
ValueShape section(const std::string& name) {
  return {fmt::format(R"("allOf": [{{"$ref": "#/definitions/{}"}}])", name)};
}
ValueShape list_of(const ValueShape& item) {
  return {fmt::format(R"("type": "array", "items": {{{}}})", item.schema), item.choices};
}
ValueShape two(const ValueShape& item) {
  return {list_of(item).schema + R"(, "minItems": 2, "maxItems": 2)"};
}
ValueShape by_name(const ValueShape& value) {
  return {fmt::format(R"("type": "object", "additionalProperties": {{{}}})", value.schema)};
}
ValueShape either(const ValueShape& one, const ValueShape& other) {
  return {fmt::format(R"("anyOf": [{{{}}}, {{{}}}])", one.schema, other.schema)};
}
ValueShape one_or_more(const ValueShape& item) { return either(item, list_of(item)); }
/// A number, or the range in which it lies.
ValueShape stated() { return either(number(), two(number())); }
ValueShape path_or(const std::string& name) { return either(text(), section(name)); }

std::vector<InputKey> operator+(std::vector<InputKey> keys, const std::vector<InputKey>& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

void add_outline(std::map<std::string, InputSection>& all) {
  all["input"] = {{
      {"system", section("system"), "The state of the liquid"},
      {"units", section("units"), "Without this section, units are reduced and k_B = 1"},
      {"target", section("target"), "The data that the potential must reproduce"},
      {"potential", section("potential"),
       "What is known of the potential; `invert` chooses the rest"},
      {"objective", section("objective"), "The definition of the misfits that are reported"},
      {"optimizer", section("optimizer"), "The method and the budget of an inversion"},
      {"sampling", section("sampling"), "How the simulations are run"},
      {"seed", whole(0), "Of every random stream"},
      {"walltime", text(), "The run stops in time, and can be resumed; in SLURM's notation"},
      {"output", text(), "The output folder; by default NAME-run beside NAME.yaml"},
      {"anisotropy", either(flag(), section("anisotropy")), "Whether v depends on the direction"},
      {"states", list_of(section("state")), "Several states, in place of `target`"},
  }};
  all["units"] = {{
      {"length", unit_among(length_units()), "Of all lengths; files in another unit are converted"},
      {"energy", unit_among(energy_units()), "Of the potential"},
  }};
  all["state"] = {{
      {"name", text(), "Of the state and of its output folder"},
      {"system", section("system"), "What differs from the `system` at the top"},
      {"target", section("target"), "The data of this state"},
      {"weight", positive(), "Of this state against the others"},
  }};
  all["system"] = {{
      {"dimension", {R"("enum": [1, 2, 3])"}, "1, 2 or 3"},
      {"density", positive(), "Particles per volume, of all species together"},
      {"density_error", number(), "The standard error of the density"},
      {"temperature", positive(), "In kelvin with `units`; otherwise kT"},
      {"particles", whole(2), "The size of the simulations; by default it follows the target"},
      {"start_particles", whole(2), "The small box in which a large inversion converges first"},
      {"species", by_name(number()), "The mole fractions of a mixture"},
      {"molecules", either(text(), by_name(path_or("molecule"))),
       "The kinds of molecule by name, or a topology file; in place of `species`"},
      {"charges", either(number(), by_name(number())), "In units of e, by species"},
      {"permittivity", positive(), "The relative permittivity between the charges"},
      {"background", flag(), "Whether a uniform background cancels a net charge"},
      {"fit", one_of({"charges", "permittivity"}),
       "Fit the size of the charges, or the permittivity"},
  }};
  const ValueShape links = by_name(list_of(list_of(whole(1))));
  all["molecule"] = {{
      {"fraction", number(), "Of all molecules"},
      {"sites", list_of(text()), "The species of each site"},
      {"bonds", links, "Pairs of sites, from 1, by the name of their potential"},
      {"angles", links, "Triples of sites, with the apex in the middle"},
      {"dihedrals", links, "Four sites in a row"},
      {"exclude", either(whole(0), one_of({"all"})),
       "Sites up to so many bonds apart have no pair potential"},
      {"rigid", list_of(list_of(number())), "The position of each site of a rigid molecule"},
      {"file", text(), "A topology or a VOTCA mapping file, in place of sites and bonded terms"},
  }};
  Names symmetries = symmetry_names(2);
  for (const std::string& name : symmetry_names(3)) {
    if (std::ranges::count(symmetries, name) == 0) symmetries.push_back(name);
  }
  all["anisotropy"] = {{
      {"order", whole(0), "The highest order of the harmonics; even"},
      {"symmetry", one_of(symmetries), "By default it is found from the target"},
      {"core", one_of({"auto", "soft"}), "`soft` looks for no elliptical hard core"},
  }};
}

void add_targets(std::map<std::string, InputSection>& all) {
  const ValueShape function = either(path_or("table"), section("tables-by-pair"));
  all["tables-by-pair"] = {{}, path_or("table").schema};
  all["target"] = {{
      {"g2", function, "The pair correlation function; in a mixture, by pair"},
      {"structure_factor", function, "S(k); in a mixture, by pair"},
      {"bonds", by_name(path_or("distribution")), "The distribution of each bond length"},
      {"angles", by_name(path_or("distribution")), "The same for each angle"},
      {"dihedrals", by_name(path_or("distribution")), "The same for each dihedral"},
      {"trajectory", either(one_or_more(text()), section("trajectory")),
       "Configurations, from which g2 and S are measured"},
      {"particles", whole(2),
       "The size of the simulation behind the tables; leave it out for an experiment"},
      {"model", one_of(closed_form_names()), "A closed form, in place of tables"},
      {"diameter", positive(), "Of `model: unit_step` or `process: rsa`"},
      {"diagnose", flag(), "Whether the data are checked for the usual mistakes"},
      {"convention", one_of({"faber-ziman", "ashcroft-langreth"}),
       "Of the partial structure factors: faber-ziman or ashcroft-langreth"},
      {"pressure", number(), "A pressure to match, as an energy over a volume"},
      {"pressure_bar", number(), "The same in bar"},
      {"pressure_error", positive(), "In the unit in which the pressure is given"},
      {"energy_per_particle", number(), "A potential energy to match"},
      {"energy_error", positive(), "Its standard error"},
      {"s0", positive(), "S(0) to match, from the compressibility"},
      {"s0_error", positive(), "Its standard error"},
      {"calibration", one_of({"auto", "none"}), "Whether the flaws of the tables are estimated"},
      {"total_scattering", list_of(section("pattern")), "Neutron or X-ray patterns"},
      {"process", one_of({"rsa", "cloaked_url"}),
       "What made the tables, for the statistics beyond pairs"},
  }};
  const ValueShape block = either(whole(1), one_of({"last", "mean"}));
  const std::vector<InputKey> reading{
      {"file", text(), "Its path, relative to the input"},
      {"columns", list_of(whole(1)), "Of the argument, the value and perhaps its error, from 1"},
      {"kind", one_of({quantity_names.begin(), quantity_names.end()}), "What the values are"},
      {"unit", unit_among(length_units()), "The file's unit of length"},
      {"argument_factor", positive(), "Multiplies r or k"},
      {"scale", positive(), "Divides the values"},
      {"block", either(block, two(block)), "Which of the file's blocks are averaged"},
      {"sampling", one_of({"points", "bins", "left-edges", "right-edges"}),
       "Where each argument lies"},
      {"range", two(number()), "The arguments that are used"},
      {"calibration", section("calibration"), "Flaws that are known, as values or ranges"},
  };
  all["table"] = {reading +
                  std::vector<InputKey>{
                      {"normalisation", one_of({"N^2", "N(N-1)", "non-excluded"}),
                       "By which number of pairs g2 was divided"},
                      {"pair", text(), "The name of the wanted pair in the file"},
                      {"types", by_name(text()), "The file's name of each species"},
                      {"grid", one_of({"cartesian", "polar"}), "Of a function of the direction"},
                      {"dataset", text(), "Within an HDF5 file"},
                  }};
  all["distribution"] = {{
      reading[0],
      reading[1],
      {"unit", text(), "The file's unit: one of length, or degree or radian"},
      {"jacobian", one_of({"included", "removed"}),
       "`removed`: the density was divided by r^2 or by the sine of the angle"},
      {"sampling", one_of({"points", "bins", "left-edges", "right-edges"}),
       "Where each argument lies"},
      {"block", whole(1), "Which of the file's tables of such coordinates is meant"},
  }};
  const ValueShape length = either(text(), by_name(positive()));
  all["pattern"] = {
      reading +
      std::vector<InputKey>{
          {"radiation", one_of({"neutron", "xray"}), "neutron or xray"},
          {"lengths", either(length, by_name(length)),
           "The element, isotope or scattering length; in a mixture, by species"},
          {"normalisation", one_of({normalisation_names.begin(), normalisation_names.end()}),
           "By what the pattern was divided"},
      }};
  all["calibration"] = {{
      {"scale", stated(), "The factor on S - 1"},
      {"background", stated(), "What is added to S"},
      {"resolution", stated(), "The width by which S is blurred"},
      {"k_max", stated(), "Where S ends, or the S from which g2 was transformed"},
      {"plateau", stated(), "The level to which g2 tends"},
      {"shift", stated(), "What must be added to r"},
  }};
  all["trajectory"] = {{
      {"file", one_or_more(text()), "Paths or wildcards, relative to the input"},
      {"type", one_or_more(text()), "Only particles of these types count"},
      {"types", by_name(one_or_more(text())), "In a mixture, the file's types of each species"},
      {"skip", whole(0), "The number of frames that are left out at the start"},
      {"stride", whole(1), "Every n-th frame is used"},
      {"unit", unit_among(length_units()), "The file's unit of length"},
      {"bin_width", positive(), "Of g2"},
      {"box", one_or_more(positive()), "The sides of the cell, if the file gives none"},
      {"topology", text(), "A file with the names, masses and bonds of the atoms"},
      {"mapping", either(one_or_more(text()), by_name(either(text(), list_of(list_of(whole(1)))))),
       "The atoms of each site, by molecule; or VOTCA's mapping files"},
      {"window", list_of(two(number())), "The ends of an open field of view, along each axis"},
      {"pixel_size", one_or_more(positive()), "If the coordinates are pixels"},
      {"position_error", either(stated(), one_of({"auto"})),
       "The standard error of each coordinate"},
  }};
}

InputSection term_section(Form form) {
  Names names;
  std::vector<InputKey> own;
  for (const Parameter& parameter : make_term(form, takes_cosine(form)).parameters) {
    names.push_back(parameter.name);
    own.push_back({parameter.name, number(), "A parameter of this form"});
  }
  if (form == Form::spline) {
    names = {"coefficients"};
    own = {{"knots", either(whole(3), list_of(number())), "Their number, or their distances"},
           {"range", two(number()), "The first and the last knot"},
           {"coefficients", list_of(number()), "One more than there are knots"}};
  }
  if (takes_cosine(form)) own.push_back({"cosine", flag(), "Times cos(r / cos_length + phase)"});
  if (takes_order(form)) own.push_back({"order", whole(1), "The integer M of the formula"});
  if (form == Form::table) {
    own = own + std::vector<InputKey>{{"r", list_of(number()), "The distances"},
                                      {"v", list_of(number()), "The values at them"},
                                      {"file", text(), "In place of `r` and `v`"}};
  }
  if (form == Form::long_range) {
    names.emplace_back(charge_product_name);
    own.push_back({charge_product_name, number(), "A factor on the term"});
  }
  const auto by_parameter = [&](const ValueShape& value) {
    return ValueShape{
        fmt::format(R"({}, "propertyNames": {{{}}})", by_name(value).schema, one_of(names).schema)};
  };
  std::vector<InputKey> keys{
      {"form", one_of(form_names()), "The formula of the term"},
      {"fixed", either(flag(), one_or_more(one_of(names))), "The parameters that are not fitted"},
      {"bounds", by_parameter(two(number())), "The lower and the upper bound, by parameter"}};
  if (form != Form::spline)
    keys.push_back({"tied", by_parameter(text()), "Parameters with the same label are one"});
  return {keys + own};
}

void add_potentials(std::map<std::string, InputSection>& all) {
  const std::vector<InputKey> curve{
      {"terms", list_of(section("term")), "The terms whose sum is v(r)"},
      {"table", text(), "A file with the columns r and v, in place of `terms`"},
      {"cutoff", positive(), "Where v ends; at most half the box"},
      {"shift", flag(), "Whether v is shifted to zero at the cutoff"},
  };
  const InputKey wall{"wall", positive(),
                      "Below this distance a monotonic wall replaces the terms"};
  const std::vector<InputKey> pair =
      curve +
      std::vector<InputKey>{
          wall,
          {"reselect", flag(), "Whether other bases compete with the listed one"},
          {"angular", list_of(section("angular")), "The parts that depend on the direction"},
          {"reference", section("reference"),
           "A potential that guides v where the data are silent"},
          {"core", positive(), "The size of the core, as a start for total scattering"},
      };
  Names families;
  for (const Form form : Settings().families) families.push_back(form_name(form));
  all["potential"] = {
      pair +
          std::vector<InputKey>{
              {"bonds", by_name(section("bonded")), "What is known of each bond's potential"},
              {"angles", by_name(section("bonded")), "The same for each angle"},
              {"dihedrals", by_name(section("bonded")), "The same for each dihedral"},
              {"tail", one_of({"auto", "short-ranged", "screened", "long-ranged"}), "How v decays"},
              {"families", list_of(one_of(families)), "The forms that the search may choose"},
              {"ellipsoid", list_of(one_or_more(number())),
               "The relative axes of the particles, or their matrix"},
              {"alpha", positive(),
               "The power of k in S at small k; it implies a long-ranged tail"},
          },
      section("pair").schema};
  all["pair"] = {pair +
                 std::vector<InputKey>{{"fixed", flag(), "Whether this pair is held as listed"}}};
  all["bonded"] = {{
      {"terms", list_of(section("term")), "The terms whose sum is the potential"},
      {"table", text(), "A file with the coordinate and the potential, in place of `terms`"},
      {"shift", flag(), "Whether the potential is shifted to zero at its minimum"},
      {"fixed", flag(), "Whether it is held as listed"},
      {"reselect", flag(), "Whether the listed terms are only a start"},
  }};
  all["angular"] = {curve + std::vector<InputKey>{wall,
                                                  {"harmonic", either(text(), by_name(number())),
                                                   "Such as cos2 or Y20, or weights of several"}}};
  all["reference"] = {
      curve + std::vector<InputKey>{{"error", positive(), "By how much v may differ from it"}}};
  for (std::size_t form = 0; form < form_names().size(); ++form)
    all["term-" + form_names()[form]] = term_section(static_cast<Form>(form));
}

void add_methods(std::map<std::string, InputSection>& all) {
  all["objective"] = {{
      {"length_scale", positive(), "The unit of the lengths below; by default the mean spacing"},
      {"sigma_g2", positive(), "The width of the weight on g2"},
      {"sigma_s", positive(), "The width of the weight on S"},
      {"weight_s", positive(), "Of S against g2"},
      {"bin_width", positive(), "Of g2"},
      {"r_max", positive(), "Where g2 ends"},
      {"k_max", positive(), "Where S ends"},
  }};
  all["optimizer"] = {{
      {"method", one_of({"bfgs", "ibi", "ihnci"}), "The last two are baselines"},
      {"gradient", one_of({"finite-difference", "fluctuation"}), "How the Jacobian is measured"},
      {"preset", one_of({"default", "paper"}), "`paper` is the published recipe"},
      {"tolerance", positive(), "On psi; without one, the run goes on while it gains"},
      {"max_iterations", whole(0), "0 only simulates the starting potential"},
      {"max_sweeps", whole(100), "Of one evaluation of one state, over all chains"},
      {"max_cpu_seconds", positive(), "The budget of the whole run, over all cores"},
      {"resolution", positive(), "Noise in v / kT that is not worth reducing"},
      {"step", positive(), "The step of `preset: paper`"},
      {"difference", positive(), "The finite difference of `preset: paper`"},
  }};
  all["sampling"] = {{
      {"chains", whole(1), "Fix it to get the same result on any number of cores"},
      {"threads", whole(1), "For each simulation of a large box"},
      {"save_interval", positive(), "The CPU seconds after which a chain can be saved"},
      {"sweeps", whole(1), "Sampled sweeps of each chain, in `simulate`"},
      {"equilibration", whole(0), "The least number of sweeps to discard"},
      {"process", one_of({"equilibrium", "rsa", "cloaked_url"}), "What `simulate` samples"},
      {"bin_width", positive(), "Of g2, in `simulate`"},
      {"shell_width", positive(), "Of S, in `simulate`"},
      {"r_max", positive(), "Where g2 ends, in `simulate`"},
      {"k_max", positive(), "Where S ends, in `simulate`"},
      {"ewald_accuracy", positive(), "The rms error in one particle's energy, in kT"},
      {"frames", whole(0), "The number of configurations in frames.xyz"},
      {"higher_order", flag(), "Whether statistics beyond pairs are measured"},
      {"neighbour_distance", positive(), "Within which two particles make an angle with a third"},
  }};
}

}  // namespace
}  // namespace shapes

const std::map<std::string, InputSection>& input_sections() {
  static const auto sections = [] {
    std::map<std::string, InputSection> all;
    shapes::add_outline(all);
    shapes::add_targets(all);
    shapes::add_potentials(all);
    shapes::add_methods(all);
    return all;
  }();
  return sections;
}

const InputKey& input_key(const std::string& section, const std::string& key) {
  const std::vector<InputKey>& keys = input_sections().at(section).keys;
  return keys.at(std::ranges::find(keys, key, &InputKey::name) - keys.begin());
}

std::vector<std::string> key_names(const std::string& section,
                                   const std::vector<std::string>& except) {
  std::vector<std::string> names;
  for (const InputKey& key : input_sections().at(section).keys) {
    if (std::ranges::count(except, key.name) == 0) names.push_back(key.name);
  }
  return names;
}

}  // namespace pairinv
