#include "data/diagnosis/core_depth.h"
#include "data/diagnosis/molecules.h"
#include "io/input/input_calibration.h"
#include "io/input/input_units.h"
#include "io/input/keys.h"
#include "io/input/species.h"
#include "io/input/target_context.h"
#include "measure/grids.h"

namespace pairinv {
namespace {

BlockRange read_blocks(const InputNode& node) {
  constexpr long most_blocks = 1000000;
  const auto number = [](const InputNode& one) {
    return one.text() == "last" ? BlockRange::last : static_cast<int>(one.integer(1, most_blocks));
  };
  if (!node.is_list())
    return node.text() == "mean" ? BlockRange{} : BlockRange{number(node), number(node)};
  if (node.items().size() != 2) node.fail("expected a number, `last`, `mean` or [from, to]");
  return {number(node.items()[0]), number(node.items()[1])};
}

Quantity read_kind(const InputNode& node, bool structure_factor) {
  const auto* first_of_s = quantity_names.begin() + static_cast<int>(Quantity::s);
  const auto* first = structure_factor ? first_of_s : quantity_names.begin();
  const std::vector<std::string> names(first, structure_factor ? quantity_names.end() : first_of_s);
  return static_cast<Quantity>(first - quantity_names.begin() + node.choice(names));
}

TableOptions read_options(const InputNode& node, bool structure_factor, const Units& units) {
  if (node.is_map()) {
    node.allow(key_names("table"));
  }
  TableOptions options = read_table_options(node, structure_factor, units);
  if (const InputNode& normalisation = node["normalisation"]) {
    if (structure_factor) normalisation.fail("belongs to g2 only; delete it");
    const std::size_t choice = normalisation.choice(key_choices("table", "normalisation"));
    options.counts_distinct_pairs = choice == 1;
    options.omits_excluded_pairs = choice == 2;
  }
  return options;
}

/// `is_shared`: the file serves all pairs of a mixture.
void name_pair(const InputNode& node, const Channels& channels, int pair, bool is_shared,
               TableOptions& options) {
  node["types"].allow(channels.species);
  for (std::size_t side = 0; side < 2; ++side) {
    const std::string& species = channels.species[channels.species_of(pair).at(side)];
    options.pair.at(side) = node["types"][species] ? node["types"][species].text() : species;
  }
  options.needs_pair = is_shared || node["pair"];
  if (!node["pair"]) return;
  if (is_shared) node["pair"].fail("this file serves every pair; name its species under `types`");
  const std::string name = node["pair"].text();
  const std::size_t gap = std::min(name.find_first_of("- ,"), name.size());
  options.pair = {name.substr(0, gap), name.substr(std::min(gap + 1, name.size()))};
}

/// Ashcroft and Langreth's partial is δ_ab + √(x_a x_b) (S - 1), with S Faber and Ziman's.
void to_faber_ziman(const Channels& channels, int pair, RadialTable& table, VectorGrid& grid) {
  const auto [a, b] = channels.species_of(pair);
  const double share = std::sqrt(channels.fractions[a] * channels.fractions[b]);
  const double limit = a == b ? 1 : 0;
  for (double& value : table.y) value = 1 + (value - limit) / share;
  for (double& error : table.error) error /= share;
  grid.values = 1 + (grid.values.array() - limit) / share;
  grid.errors /= share;
}

/// g₂ - 1 and S - 1 are often given in barn, and then pass for those of particles that overlap.
void require_scale(const InputNode& node, Quantity quantity, const RadialTable& table,
                   const StatePoint& state) {
  // A smaller factor is a flaw, which is estimated with the potential.
  constexpr double largest_g2_factor = 1.1;
  constexpr double largest_s_factor = 1.6;
  const bool waves = quantity == Quantity::f || quantity == Quantity::reduced_structure;
  if (!waves && quantity != Quantity::h) return;
  const double depth = core_depth(table, waves, state).value_or(1);
  if (std::max(depth, 1 / depth) < (waves ? largest_s_factor : largest_g2_factor)) return;
  node.fail(fmt::format(
      "{0} has a flat core at {1:.4g}, where an empty one lies at -1. If the values carry a factor "
      "such as b^2, set `scale: {2:.4g}`; if {3}the particles can overlap, set `scale: 1`",
      waves ? "at this density, its transform g2 - 1" : "g2 - 1", -depth, depth,
      waves ? "the density and the unit are right and " : ""));
}

void note_possible_edges(const Target& target, const std::string& name,
                         std::vector<std::string>& notes) {
  const RadialTable& g2 = target.g2;
  if (!g2.is_sampling_guessed || target.transform || target.g2_calibration.shift) return;
  const double step = g2.spacing();
  std::vector<double> centres = g2.x;
  for (double& r : centres) r += step / 2;
  if (!is_histogram_grid(centres)) return;
  notes.push_back(
      fmt::format("{} is given at multiples of {:.4g}, read as points; if they are edges of bins, "
                  "set `sampling: left-edges` or `sampling: right-edges`",
                  name, step));
}

}  // namespace

std::vector<int> read_columns(const InputNode& node) {
  std::vector<int> columns;
  for (const InputNode& column : node.items())
    columns.push_back(static_cast<int>(column.integer(1, 1000)));
  if (node && columns.size() != 2 && columns.size() != 3)
    node.fail("expected [argument, value] or [argument, value, error], counted from 1");
  return columns;
}

TableOptions read_table_options(const InputNode& node, bool structure_factor, const Units& units) {
  TableOptions options;
  options.is_structure_factor = structure_factor;
  if (!node.is_map()) return options;
  if (node["grid"]) options.polar = node["grid"].choice(key_choices("table", "grid")) == 1;
  if (node["dataset"]) options.dataset = node["dataset"].text();
  options.columns = read_columns(node["columns"]);
  if (node["kind"]) options.quantity = read_kind(node["kind"], structure_factor);
  options.length_unit = file_unit(node, units);
  if (node["argument_factor"]) options.argument_factor = node["argument_factor"].positive();
  if (node["scale"]) options.scale = node["scale"].positive();
  if (node["block"]) options.blocks = read_blocks(node["block"]);
  if (node["sampling"]) {
    options.sampling =
        static_cast<Sampling>(node["sampling"].choice(key_choices("table", "sampling")));
  }
  if (const InputNode& range = node["range"]) {
    if (range.items().size() != 2) range.fail("expected [from, to]");
    options.from = range.items()[0].number();
    options.to = range.items()[1].positive();
  }
  return options;
}

std::variant<TargetTable, VectorGrid> read_function(const InputNode& node,
                                                    const TableOptions& options,
                                                    TargetContext& context) {
  const std::string name = (node.is_map() ? node.required("file", "g2.dat") : node).text();
  const StatePoint& state = context.experiment.state;
  try {
    const auto array = context.arrays.tables.find(name);
    const auto file = array == context.arrays.tables.end()
                          ? context.files.try_emplace(name, context.folder / name).first
                          : context.files.try_emplace(name, name, array->second).first;
    auto found = file->second.read(options, state, context.units, context.notes);
    auto* table = std::get_if<TargetTable>(&found);
    if (table == nullptr) context.files.erase(file);  // a grid is large, and has one use
    if (table != nullptr && options.is_structure_factor && !options.sampling &&
        box_behind_labels(state, table->x) > 0)
      table->averaged = true;
    return found;
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

GivenTarget read_tables(const InputNode& section, TargetContext& context,
                        const Amendment& amendment) {
  const Channels& channels = context.experiment.channels;
  const bool has_partials = channels.is_mixture() && section["structure_factor"];
  if (section["convention"] && !has_partials)
    section["convention"].fail("belongs to the structure factors of a mixture only; delete it");
  const bool ashcroft =
      has_partials &&
      amendment.is_ashcroft_langreth.value_or(
          section.required("convention", "faber-ziman` or `convention: ashcroft-langreth")
              .choice(key_choices("target", "convention")) == 1);
  const int particles =
      section["particles"] ? static_cast<int>(section["particles"].integer(2, 2'000'000'000)) : 0;

  GivenTarget given{Targets(channels.pairs(), {{}, {}, particles}),
                    std::vector<GridTarget>(channels.pairs())};
  for (const bool structure : {false, true}) {
    const InputNode& function =
        section[structure != amendment.swaps_functions ? "structure_factor" : "g2"];
    if (!function) continue;
    const bool is_shared = channels.is_mixture() && (!function.is_map() || function["file"]);
    // The one pair of a pure state may go without its name.
    const bool by_pair = channels.is_mixture()
                             ? !is_shared
                             : !channels.pair_name(0).empty() && function[channels.pair_name(0)];
    if (by_pair) function.allow(pair_keys(channels));
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      const InputNode& node = by_pair ? pair_entry(function, channels, pair) : function;
      if (!node) static_cast<void>(function.required(channels.pair_name(pair), "FILE"));
      TableOptions options = read_options(node, structure, context.units);
      name_pair(node, channels, pair, is_shared, options);
      options.particles = channels.alike_particles(pair, particles);
      if (channels.has_molecules())
        options.unexcluded_share =
            particles > 0 ? 1 - excluded_pairs(channels, pair) / particles : unset;
      if (options.omits_excluded_pairs == true && !channels.has_molecules())
        node["normalisation"].fail("needs system.molecules; without them it is N(N-1)");
      if (options.counts_distinct_pairs == true && particles == 0)
        node["normalisation"].fail("needs N; add it to the target, as in `particles: 500`");
      if (amendment.change) amendment.change(options, pair);
      Target& target = given.tables[pair];
      RadialTable& table = structure ? target.structure_factor : target.g2;
      VectorGrid& grid = structure ? given.grids[pair].structure_factor : given.grids[pair].g2;
      auto found = read_function(node, options, context);
      const auto* radial = std::get_if<TargetTable>(&found);
      if (radial != nullptr) table = *radial;
      if (radial == nullptr) grid = std::get<VectorGrid>(std::move(found));
      if (structure && ashcroft) to_faber_ziman(channels, pair, table, grid);
      if (radial != nullptr && context.diagnose && options.scale == 0 &&
          !node["calibration"]["scale"])
        require_scale(node, radial->quantity, table, context.experiment.state);
      read_calibration(section, node, structure, context.experiment.state, target);
      if (structure) continue;
      note_possible_edges(target, suffixed("g2", channels.pair_name(pair)), context.notes);
      target.g2_calibration.is_normalisation_known =
          radial != nullptr && radial->knows_normalisation;
    }
  }
  const auto has_grid = [](const GridTarget& pair) {
    return !pair.g2.empty() || !pair.structure_factor.empty();
  };
  const auto has_table = [](const Target& pair) {
    return !pair.g2.empty() || !pair.structure_factor.empty();
  };
  if (std::ranges::none_of(given.grids, has_grid)) given.grids.clear();
  note_transforms(channels, given.tables, context.notes);
  if (!given.grids.empty() && std::ranges::any_of(given.tables, has_table))
    section.fail("some files are grids and some are tables of one argument; give one kind");
  return given;
}

}  // namespace pairinv
