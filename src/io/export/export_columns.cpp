// The formats that have a file of columns for each channel: VOTCA, HOOMD-blue and OpenMM.

#include <cmath>

#include <fmt/ranges.h>
#include "core/error.h"
#include "io/export/dynamics_model.h"
#include "io/export/exported_box.h"
#include "io/export/scripts.h"

namespace pairinv {
namespace {

constexpr int uniform_rows = 4000;

fs::path path_of(const StoredResult& result, int channel, const fs::path& output) {
  return output.parent_path() / (suffixed(output.stem().string(), result.channels.name(channel)) +
                                 output.extension().string());
}

/// A file for each channel, which holds only its header so far.
Export headers(const StoredResult& result, const DynamicsModel& model, const fs::path& output) {
  Export made{{}, model.remarks()};
  for (int channel = 0; channel < result.channels.all(); ++channel) {
    std::vector<std::string> remarks{"angles are in radians"};
    if (!result.channels.is_bonded(channel)) {
      remarks = model.pairs[channel].remarks;
      if (!model.tail.empty())
        remarks.emplace_back("it holds no part of the Coulomb tail, which the script adds");
    } else if (result.channels.coordinate(channel) == Coordinate::bond) {
      remarks.clear();
    }
    made.files.push_back(
        {path_of(result, channel, output),
         export_header(result, channel, remarks, model.units, model.units.names())});
  }
  return made;
}

void add_bonded_rows(const DynamicsModel& model, Export& made) {
  std::size_t channel = model.pairs.size();
  for (const BondedGrid& table : model.bonded) {
    std::string& text = made.files[channel++].text += "# x U F\n";
    for (const auto& [x, value, force] : table.in_radians())
      text += fmt::format("{} {:.12g} {:.10g}\n", x, value, force);
  }
}

std::string hoomd_rows(const Channels& channels, int pair, const DynamicsPotential& potential) {
  const auto [a, b] = channels.species_of(pair);
  std::string text = pair == 0
                         ? "# table = hoomd.md.pair.Table(nlist)  # once: it holds every pair\n"
                         : "# Add this pair to the one table that the first pair's file makes.\n";
  text += fmt::format(
      "# r, U, F = numpy.loadtxt(FILE, unpack=True)\n"
      "# table.params[('{1}', '{2}')] = dict(r_min=r[0], U=U, F=F)\n"
      "# table.r_cut[('{1}', '{2}')] = {0:.12g}\n"
      "# The grid leaves out the cutoff. HOOMD has no force below r_min: start without overlaps.\n"
      "# r U F\n",
      potential.outer, species_name(channels, a), species_name(channels, b));
  for (int i = 0; i < uniform_rows; ++i) {
    const double r =
        std::lerp(potential.inner, potential.outer, static_cast<double>(i) / uniform_rows);
    text += fmt::format("{:.12g} {:.10g} {:.10g}\n", r, potential.value(r), potential.force(r));
  }
  return text;
}

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char one : text) {
    const auto code = static_cast<unsigned char>(one);
    quoted += code < ' ' || one == '"' || one == '\\' ? fmt::format("\\u{:04x}", code)
                                                      : std::string(1, one);
  }
  return quoted + '"';
}

std::string json_list(const auto& items, const auto& written, const char* gap = ", ") {
  std::vector<std::string> parts;
  parts.reserve(std::size(items));
  for (const auto& item : items) parts.push_back(written(item));
  return fmt::format("[{}]", fmt::join(parts, gap));
}

std::string kind_json(const ExportedBox::Kind& kind, const DynamicsModel& model,
                      const char* program) {
  const auto link = [&](const Link& one) {
    const int count = sites_of(model.bonded[one.channel].channel.coordinate);
    return fmt::format("[{}, {}]", one.channel, std::span(one.sites).first(count));
  };
  const auto constraint = [](const ExportedBox::Constraint& one) {
    return fmt::format("[{}, {}]", one.sites, one.distance);
  };
  return fmt::format(
      R"({{"name": {}, "count": {}, "species": {}, "links": {}, "excluded": {}, "constraints": {}}})",
      json_string(kind.name), kind.count, kind.species, json_list(kind.links, link), kind.excluded,
      json_list(kind.constraints(program), constraint));
}

/// The scripts hold no text of the user's: all names reach them through this file.
std::string system_text(const StoredResult& result, const DynamicsModel& model, const Export& made,
                        const char* program) {
  const ExportedBox box(result, model.length);
  const Channels& channels = result.channels;
  std::vector<std::string> species;
  std::vector<std::string> pairs;
  std::vector<std::string> bonded;
  species.reserve(channels.species.size());
  for (int a = 0; a < channels.species_count(); ++a)
    species.push_back(json_string(species_name(channels, a)));
  for (int channel = 0; channel < channels.all(); ++channel) {
    const std::string file = json_string(made.files[channel].path.filename().string());
    if (channels.is_bonded(channel)) {
      bonded.push_back(fmt::format(R"({{"coordinate": "{}", "name": {}, "file": {}}})",
                                   coordinate_name(channels.coordinate(channel)),
                                   json_string(channels.name(channel)), file));
    } else {
      pairs.push_back(fmt::format(R"({{"species": {}, "cutoff": {:.12g}, "file": {}}})",
                                  channels.species_of(channel), model.pairs[channel].outer, file));
    }
  }
  const double mass = site_mass(model.units);
  const auto kind = [&](const ExportedBox::Kind& one) { return kind_json(one, model, program); };
  const auto place = [](const ExportedBox::Site& site) {
    return fmt::format("[{:.12g}, {:.12g}, {:.12g}]", site.place[0], site.place[1], site.place[2]);
  };
  return fmt::format(
      "# JSON below this line, in {}. Sites count from 0, and Coulomb's energy is q q' / r.\n"
      "{{\"dimension\": {}, \"side\": {}, \"spacing\": {}, \"kT\": {}, \"mass\": {}, "
      "\"time_step\": {:.3g},\n\"species\": [{}], \"charges\": {},\n\"pairs\": [{}],\n"
      "\"bonded\": [{}],\n\"molecules\": {},\n\"positions\": {}}}\n",
      model.units.names(), result.state.dimension, box.side, model.spacing, model.thermal_energy,
      mass, model.time_step(mass), fmt::join(species, ", "), model.charges(1),
      fmt::join(pairs, ",\n"), fmt::join(bonded, ",\n"), json_list(box.kinds, kind, ",\n"),
      json_list(box.sites, place, ",\n"));
}

void add_script(const StoredResult& result, const DynamicsModel& model, const fs::path& output,
                const char* program, const char* script, Export& made) {
  if (result.state.dimension == 1 || result.configuration.empty()) {
    made.notes.push_back(result.state.dimension == 1
                             ? fmt::format("{} has no 1D, so no script was written", program)
                             : no_configuration_note);
    return;
  }
  made.files.push_back({output.string() + ".system", system_text(result, model, made, program)});
  // A plain ".py" could make "hoomd.py", which would import itself.
  made.files.push_back({output.string() + ".run.py", std::string(script_start) + script});
}

}  // namespace

Export export_votca(const StoredResult& result, const fs::path& output) {
  if (!charges_of(result.channels, result.potentials).empty()) {
    throw InputError(
        "this potential has a long-ranged tail, which a VOTCA table cannot hold and which must not "
        "be cut off; a 3D Coulomb tail can go to the other formats, and potential.dat holds both "
        "parts");
  }
  const DynamicsModel model(result, molar_units(result.units), "VOTCA");
  Export made = headers(result, model, output);
  auto file = made.files.begin();
  for (const DynamicsPotential& potential : model.pairs) {
    std::string& text = (file++)->text;
    const double step = round_length(potential.outer / uniform_rows * 2);
    for (int i = 0; (i - 1) * step < potential.outer * (1 - 1e-9); ++i) {
      const double r = i * step;
      text +=
          fmt::format("{:.10g} {:.10g} {}\n", r, potential.continued(std::min(r, potential.outer)),
                      r < potential.inner ? 'o' : 'i');
    }
  }
  for (const BondedGrid& table : model.bonded) {
    std::string& text = (file++)->text;
    for (const BondedGrid::Row& row : table.in_radians())
      text += fmt::format("{:.10g} {:.10g} i\n", row.x, row.value);
  }
  return made;
}

Export export_hoomd(const StoredResult& result, const fs::path& output) {
  const DynamicsModel model(result, result.units, "HOOMD");
  Export made = headers(result, model, output);
  for (int pair = 0; pair < result.channels.pairs(); ++pair)
    made.files[pair].text += hoomd_rows(result.channels, pair, model.pairs[pair]);
  add_bonded_rows(model, made);
  add_script(result, model, output, "HOOMD", hoomd_script, made);
  return made;
}

Export export_openmm(const StoredResult& result, const fs::path& output) {
  const DynamicsModel model(result, molar_units(result.units), "OpenMM");
  if (result.state.dimension != 3)
    throw InputError("OpenMM has only three dimensions; use --format lammps or hoomd");
  Export made = headers(result, model, output);
  for (int pair = 0; pair < result.channels.pairs(); ++pair) {
    const DynamicsPotential& potential = model.pairs[pair];
    std::string& text = made.files[pair].text += "# r U F\n";
    for (int i = 0; i <= uniform_rows; ++i) {
      const double r = std::lerp(0.0, potential.outer, static_cast<double>(i) / uniform_rows);
      text += fmt::format("{:.12g} {:.12g} {:.10g}\n", r, potential.continued(r),
                          potential.continued_force(r));
    }
  }
  add_bonded_rows(model, made);
  add_script(result, model, output, "OpenMM", openmm_script, made);
  return made;
}

}  // namespace pairinv
