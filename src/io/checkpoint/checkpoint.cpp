#include "io/checkpoint/checkpoint.h"

#include <boost/algorithm/string.hpp>

#include "core/error.h"
#include "io/checksum.h"
#include "io/hdf5_group.h"

namespace pairinv {
namespace {

constexpr const char* current_name = "checkpoint.h5";
constexpr const char* previous_name = "checkpoint.previous.h5";

/// Writes or reads the named members of a value under an HDF5 group, and sums what passes.
template <bool Writing>
class Transfer {
 public:
  Transfer(Hdf5Group group, Checksum& checksum, long version = format_version)
      : group_(std::move(group)), checksum_(checksum), version_(version) {}

  template <class T>
  void operator()(const std::string& name, T& value) {
    if (version_ < 2 && name == "before_pressure") return;
    if constexpr (std::is_floating_point_v<T>) {
      if constexpr (Writing) group_.set(name, value);
      if constexpr (!Writing) value = group_.number(name);
      checksum_.add<T>({&value, 1});
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      const long wide = Writing ? static_cast<long>(value) : group_.integer(name);
      if constexpr (Writing) group_.set(name, wide);
      value = static_cast<T>(wide);
      checksum_.add<long>({&wide, 1});
    } else {
      value.fields(inside(name));
    }
  }

  template <class T>
  void operator()(const std::string& name, std::vector<T>& items) {
    // Version 1 has one potential where later ones have a list of channels.
    if (std::is_same_v<T, Potential> && version_ < 2) {
      items.resize(1);
      return (*this)(name, items[0]);
    }
    Transfer list = inside(name);
    std::size_t count = items.size();
    list("count", count);
    items.resize(count);
    for (std::size_t i = 0; i < count; ++i) list(std::to_string(i), items[i]);
  }

  // Strings are datasets: HDF5 keeps variable-length ones in a heap that has no checksum.
  void operator()(const std::string& name, std::string& text) {
    array<char>(name, text, 0, [&](const std::vector<char>& read, std::size_t) {
      text.assign(read.begin(), read.end());
    });
  }

  void operator()(const std::string& name, std::vector<double>& values) {
    array<double>(name, values, 0,
                  [&](const std::vector<double>& read, std::size_t) { values = read; });
  }

  void operator()(const std::string& name, Vector& values) {
    array<double>(name, {values.data(), static_cast<std::size_t>(values.size())}, 0,
                  [&](const std::vector<double>& read, std::size_t) { values = to_vector(read); });
  }

  /// A column of the matrix is a row of the dataset.
  void operator()(const std::string& name, Matrix& matrix) {
    array<double>(name, {matrix.data(), static_cast<std::size_t>(matrix.size())}, matrix.rows(),
                  [&](const std::vector<double>& read, std::size_t width) {
                    const auto rows = static_cast<Index>(width);
                    matrix = Eigen::Map<const Matrix>(read.data(), rows,
                                                      rows == 0 ? 0 : std::ssize(read) / rows);
                  });
  }

  void operator()(const std::string& name, std::vector<Point>& points) {
    array<std::uint32_t>(name,
                         {reinterpret_cast<const std::uint32_t*>(points.data()), 3 * points.size()},
                         3, [&](const std::vector<std::uint32_t>& read, std::size_t) {
                           points.resize(read.size() / 3);
                           for (std::size_t i = 0; i < points.size(); ++i)
                             points[i] = {read[3 * i], read[3 * i + 1], read[3 * i + 2]};
                         });
  }

  /// One table instead of a group a parameter, which would make most of the writing time.
  void operator()(const std::string& name, std::vector<Parameter>& parameters) {
    std::string names;
    Matrix table(5, parameters.size());
    for (Index j = 0; j < table.cols(); ++j) {
      const Parameter& p = parameters[j];
      names += (j > 0 ? " " : "") + p.name;
      table.col(j) << static_cast<int>(p.kind), p.value, p.fixed ? 1 : 0, p.lower, p.upper;
    }
    (*this)(name + "_names", names);
    (*this)(name, table);
    if constexpr (!Writing) {
      std::vector<std::string> split;
      boost::split(split, names, boost::is_space());
      for (Index j = 0; j < table.cols() && table.rows() == 5; ++j) {
        parameters.push_back({split.at(j), static_cast<Kind>(table(0, j)), table(1, j),
                              table(2, j) != 0, table(3, j), table(4, j)});
      }
    }
  }

 private:
  Transfer inside(const std::string& name) {
    return {Writing ? group_.add_group(name) : group_.group(name), checksum_, version_};
  }

  template <class T>
  void array(const std::string& name, std::span<const T> values, std::size_t columns,
             const auto& assign) {
    if constexpr (Writing) {
      group_.write(name, values, columns);
      checksum_.add(values);
    } else {
      const std::vector<T> read = group_.read<T>(name, &columns);
      checksum_.add<T>(read);
      assign(read, columns);
    }
  }

  Hdf5Group group_;
  Checksum& checksum_;
  long version_;
};

/// Keys and values by turns, each ended by a zero byte.
std::string pack(const Identity& identity) {
  std::string packed;
  for (const auto& [key, value] : identity)
    packed.append(key).append(1, '\0').append(value).append(1, '\0');
  return packed;
}

Checkpoint read_checkpoint(const fs::path& path) {
  const Hdf5Group root = Hdf5Group::open(path);
  Checkpoint checkpoint;
  Checksum checksum;
  Transfer<false> transfer(root, checksum, root.integer("format_version"));
  std::string packed;
  transfer("identity", packed);
  transfer("state", checkpoint.state);
  transfer("journal", checkpoint.journal);
  if (checksum.value() != root.integer("checksum"))
    throw std::runtime_error("its checksum is wrong");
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

}  // namespace

void save_checkpoint(const fs::path& folder, const Identity& identity, InversionState& state,
                     std::vector<JournalEntry>& journal) {
  const Hdf5Group root = Hdf5Group::create();
  Checksum checksum;
  Transfer<true> transfer(root, checksum);
  std::string packed = pack(identity);
  transfer("identity", packed);
  transfer("state", state);
  transfer("journal", journal);
  root.set("checksum", checksum.value());
  write_atomically(folder / current_name, root.image(), folder / previous_name);
}

std::optional<Checkpoint> load_checkpoint(const fs::path& folder, const Identity& identity,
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
    require_same_run(folder, checkpoint->identity, identity);
    // The next save would otherwise make the damaged file the fallback.
    if (damaged) fs::rename(folder / current_name, folder / "checkpoint.damaged.h5");
    return checkpoint;
  }
  if (!damaged) return std::nullopt;
  throw InputError(
      fmt::format("every checkpoint in {} is damaged; restore one, or start again with --fresh",
                  printable(folder.string())));
}

}  // namespace pairinv
