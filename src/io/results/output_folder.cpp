#include "io/results/output_folder.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <array>

#include <boost/algorithm/string.hpp>
#include "core/error.h"

namespace pairinv {
namespace {

std::vector<std::string> channel_files(const Channels& channels,
                                       std::initializer_list<const char*> stems) {
  std::vector<std::string> files;
  for (const char* stem : stems) {
    for (int c = 0; c < channels.size(); ++c) {
      files.push_back(suffixed(stem, channels.name(c)) + ".dat");
      if (channels.is_anisotropic() && channels.is_radial(c))
        files.push_back(suffixed(suffixed(stem, channels.name(c)), "map") + ".dat");
    }
  }
  return files;
}

}  // namespace

std::vector<std::string> result_names(const Settings& settings) {
  std::vector<std::string> files = channel_files(settings.channels, {"potential", "band", "draws"});
  for (const BondedChannel& channel : settings.channels.topology.bonded) {
    for (const char* stem : {"potential", "band", "draws"})
      files.push_back(suffixed(stem, channel.name()) + ".dat");
  }
  files.insert(files.end(), {"summary.yaml", "result.h5"});
  for (const ExperimentSettings& experiment : settings.experiments) {
    std::vector<std::string> own = channel_files(
        experiment.name.empty() ? settings.channels : experiment.channels, {"g2", "sk"});
    for (std::size_t t = 0; t < experiment.totals.size(); ++t)
      own.push_back(total_name(t) + ".dat");
    for (const BondedChannel& channel : experiment.channels.topology.bonded)
      own.push_back(channel.name() + ".dat");
    if (settings.frames > 0) own.emplace_back("frames.xyz");
    if (settings.higher_order)
      own.insert(own.end(), {"holes.dat", "neighbours.dat", "angles.dat", "variance.dat"});
    for (const std::string& name : own)
      files.push_back((fs::path(experiment.name) / name).string());
  }
  return files;
}

bool OutputFolder::is_input(const std::string& name) const {
  std::error_code absent;
  return std::ranges::any_of(
      inputs_, [&](const fs::path& input) { return fs::equivalent(input, path_ / name, absent); });
}

void OutputFolder::require_replaceable(const std::vector<std::string>& names) const {
  const FileRecord record(path_);
  for (const std::string& name : names) {
    if (is_input(name)) {
      throw InputError(
          fmt::format("{} is read by this command, and would be replaced; choose another --output",
                      printable((path_ / name).string())));
    }
    record.require_replaceable(name);
  }
}

void OutputFolder::claim(const std::vector<std::string>& names) const {
  require_replaceable(names);
  FileRecord record(path_);
  for (const std::string& name : names) {
    fs::create_directories((path_ / name).parent_path());
    record.add(name);
  }
  record.save();
}

void OutputFolder::write(const std::vector<TextFile>& files) const {
  std::vector<std::string> names(files.size());
  std::ranges::transform(files, names.begin(), &TextFile::name);
  require_replaceable(names);
  FileRecord(path_).write(files);
}

void OutputFolder::clear() const {
  // The report's list comes first: the run's may hold its files too, without their checksums.
  FileRecord report(path_, FileRecord::List::report);
  FileRecord run(path_);
  for (const std::string& name : report.names()) run.remove(name);
  for (FileRecord* record : {&report, &run}) {
    for (const std::string& name : record->names()) {
      // What `guess` wrote is no part of the run.
      const fs::path file(name);
      if (is_input(name) || name == "guess.yaml" || file.filename().string().starts_with("hnc"))
        continue;
      if (record->owns(name)) fs::remove(path_ / file);
      record->remove(name);
      std::error_code not_empty;
      if (file.has_parent_path() && !fs::is_symlink(path_ / file.parent_path()))
        fs::remove(path_ / file.parent_path(), not_empty);
    }
    record->save();
  }
}

}  // namespace pairinv
