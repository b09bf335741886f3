#include "io/checkpoint/checkpoint.h"

#include <algorithm>
#include <boost/algorithm/string.hpp>

#include "core/error.h"
#include "io/checkpoint/archive.h"
#include "io/checkpoint/layout_8.h"

namespace pairinv {
namespace {

constexpr const char* current_name = "checkpoint.h5";
constexpr const char* previous_name = "checkpoint.previous.h5";
constexpr const char* damaged_name = "checkpoint.damaged.h5";

/// Keys and values by turns, each ended by a zero byte.
std::string pack(const Identity& identity) {
  std::string packed;
  for (const auto& [key, value] : identity)
    packed.append(key).append(1, '\0').append(value).append(1, '\0');
  return packed;
}

/// Returns the checksum of all that passed.
template <class Layout, bool Writing>
long transfer(const Hdf5Group& root, long version, std::string& packed_identity,
              InversionState& state, std::vector<JournalEntry>& journal) {
  Checksum checksum;
  Archive<Layout, Writing> archive(root, checksum, version);
  archive("identity", packed_identity);
  archive("state", state);
  archive("journal", journal);
  return checksum.value();
}

Checkpoint read_checkpoint(const fs::path& path) {
  const Hdf5Group root = Hdf5Group::open(path);
  Checkpoint checkpoint;
  checkpoint.version = root.integer("format_version");
  const auto read = checkpoint.version < 3    ? transfer<Layout2, false>
                    : checkpoint.version == 3 ? transfer<Layout3, false>
                    : checkpoint.version == 4 ? transfer<Layout4, false>
                    : checkpoint.version < 7  ? transfer<Layout5, false>
                    : checkpoint.version == 7 ? transfer<Layout7, false>
                                              : transfer<Layout8, false>;
  std::string packed;
  if (read(root, checkpoint.version, packed, checkpoint.state, checkpoint.journal) !=
      root.integer("checksum"))
    throw std::runtime_error("its checksum is wrong");
  // Earlier formats know only of the final simulations that were accepted.
  if (checkpoint.version < 5)
    checkpoint.state.final_simulations =
        std::ranges::count(checkpoint.state.records, true, &Record::fresh);
  // Formats 1 to 3 ran every simulation on all chains.
  for (Record& record : checkpoint.state.records) {
    for (Evaluation& run : record.evaluations) {
      if (run.diagnostics.chains == 0) run.diagnostics.chains = checkpoint.state.chains;
    }
  }
  std::vector<std::string> parts;
  boost::split(parts, packed, [](char character) { return character == '\0'; });
  for (std::size_t i = 0; i + 1 < parts.size(); i += 2)
    checkpoint.identity[parts[i]] = parts[i + 1];
  return checkpoint;
}

void require_same_run(const fs::path& folder, const Identity& saved, const Identity& now) {
  Identity all = saved;
  all.insert(now.begin(), now.end());
  const auto shown = [](const Identity& identity, const std::string& key) {
    return identity.contains(key) ? printable(identity.at(key), 80) : "not given";
  };
  const auto differs = [&](const std::string& key) {
    return !saved.contains(key) || !now.contains(key) || saved.at(key) != now.at(key);
  };
  for (const auto& entry : all) {
    const std::string key = differs("command") ? "command" : entry.first;
    if (!differs(key)) continue;
    throw InputError(key,
                     "was {} in the run in {}, and is now {}; restore it, choose another --output, "
                     "or discard that run with --fresh",
                     shown(saved, key), printable(folder.string()), shown(now, key));
  }
}

/// Up to format 5 the identity lacks the options that say what a table's rows mean, but the result
/// holds the input.
bool is_read_alike(const fs::path& folder, Identity now) {
  Identity saved;
  try {
    saved = InputNode::parse(Hdf5Group::open(folder / "result.h5").text("input"), "").flattened();
  } catch (const std::runtime_error&) {
    return true;
  }
  for (Identity* keys : {&saved, &now}) {
    std::erase_if(*keys, [](const auto& entry) {
      return !entry.first.ends_with(".sampling") && !entry.first.ends_with(".normalisation");
    });
  }
  return saved == now;
}

}  // namespace

std::vector<std::string> checkpoint_names() { return {current_name, previous_name, damaged_name}; }

void save_checkpoint(const fs::path& folder, const Identity& identity, InversionState& state,
                     std::vector<JournalEntry>& journal) {
  const Hdf5Group root = Hdf5Group::create();
  std::string packed = pack(identity);
  root.set("checksum", transfer<Layout8, true>(root, format_version, packed, state, journal));
  write_atomically(folder / current_name, root.image(), folder / previous_name);
}

std::optional<Checkpoint> load_checkpoint(const fs::path& folder,
                                          const std::function<Identity(long version)>& identity,
                                          std::vector<std::string>& notes) {
  bool damaged = false;
  for (const char* name : {current_name, previous_name}) {
    if (!fs::exists(folder / name)) continue;
    std::optional<Checkpoint> checkpoint;
    try {
      checkpoint = read_checkpoint(folder / name);
    } catch (const InputError&) {
      throw;
    } catch (const std::exception& error) {
      notes.push_back(fmt::format("{} is damaged ({}); falling back to the previous checkpoint",
                                  name, error.what()));
      damaged = true;
      continue;
    }
    require_same_run(folder, checkpoint->identity, identity(checkpoint->version));
    checkpoint->is_read_alike =
        checkpoint->version > 5 || is_read_alike(folder, identity(format_version));
    // The next save would otherwise make the damaged file the fallback.
    if (damaged) fs::rename(folder / current_name, folder / damaged_name);
    return checkpoint;
  }
  if (!damaged) return std::nullopt;
  throw InputError(
      fmt::format("every checkpoint in {} is damaged; restore one, or start again with --fresh",
                  printable(folder.string())));
}

}  // namespace pairinv
