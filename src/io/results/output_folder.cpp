#include "io/results/output_folder.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <array>
#include <fstream>

#include <boost/algorithm/string.hpp>
#include "core/error.h"

namespace pairinv {
namespace {

constexpr const char* claims_name = ".files";
constexpr std::array result_files{"summary.yaml", "result.h5", "potential.dat", "g2.dat", "sk.dat"};
constexpr std::array other_files{"checkpoint.h5",
                                 "checkpoint.previous.h5",
                                 "checkpoint.damaged.h5",
                                 "report.html",
                                 "potential.pdf",
                                 "convergence.pdf",
                                 "g2.pdf",
                                 "sk.pdf",
                                 "snapshot.pdf"};

constexpr std::array state_files{"g2.dat", "sk.dat", "g2.pdf", "sk.pdf", "snapshot.pdf"};

constexpr const char* frames_file = "frames.xyz";
constexpr std::array higher_order_files{"holes.dat",    "neighbours.dat", "angles.dat",
                                        "variance.dat", "holes.pdf",      "neighbours.pdf",
                                        "angles.pdf",   "variance.pdf"};

std::vector<std::string> claimed_files(const fs::path& folder) {
  std::ifstream stream(folder / claims_name);
  std::vector<std::string> names;
  for (std::string name; std::getline(stream, name);) {
    const fs::path file(name);
    const std::string leaf = file.filename().string();
    const bool in_state = is_state_name(file.parent_path().string());
    const bool ours = leaf.starts_with("g2-") || leaf.starts_with("sk-") ||
                      leaf.starts_with("potential-") || leaf.starts_with("total-") ||
                      leaf == frames_file || std::ranges::count(higher_order_files, leaf) > 0 ||
                      (in_state && std::ranges::count(state_files, leaf) > 0);
    if (ours && (in_state || !file.has_parent_path())) names.push_back(name);
  }
  return names;
}

std::vector<std::string> channel_files(const Channels& channels,
                                       std::initializer_list<const char*> stems) {
  std::vector<std::string> files;
  const auto add = [&](const std::string& name) {
    for (const char* stem : stems) {
      for (const char* extension : {".dat", ".pdf"})
        files.push_back(suffixed(stem, name) + extension);
    }
  };
  for (int c = 0; c < channels.size(); ++c) {
    if (!channels.name(c).empty()) add(channels.name(c));
    if (channels.is_anisotropic() && channels.is_radial(c)) add(suffixed(channels.name(c), "map"));
  }
  if (channels.harmonic_count() > 1)
    files.insert(files.end(), {"g2-harmonics.pdf", "sk-harmonics.pdf"});
  return files;
}

}  // namespace

bool is_state_name(const std::string& name) {
  const auto is_letter = [](unsigned char letter) {
    return isascii(letter) != 0 && std::isalnum(letter) != 0;
  };
  const std::string extension = boost::to_lower_copy(fs::path(name).extension().string());
  constexpr std::array our_extensions{".dat", ".h5", ".html", ".partial", ".pdf", ".xyz", ".yaml"};
  return !name.empty() && is_letter(name.front()) &&
         std::ranges::count(our_extensions, extension) == 0 &&
         std::ranges::all_of(name, [&](char letter) {
           return is_letter(letter) ||
                  std::string_view("_-+=.").find(letter) != std::string_view::npos;
         });
}

bool is_run_file(const fs::path& file) {
  const fs::path name = file.filename();
  const fs::path folder = fs::absolute(file).parent_path();
  const auto is_claimed = [](const fs::path& run, const fs::path& entry) {
    return std::ranges::count(claimed_files(run), entry.string()) > 0;
  };
  if (is_claimed(folder.parent_path(), folder.filename() / name)) return true;
  return fs::exists(folder / "result.h5") &&
         (std::ranges::count(result_files, name.string()) +
                  std::ranges::count(other_files, name.string()) >
              0 ||
          is_claimed(folder, name));
}

std::vector<std::string> further_files(const Settings& settings) {
  std::vector<std::string> files = channel_files(settings.channels, {"g2", "sk", "potential"});
  for (const ExperimentSettings& experiment : settings.experiments) {
    std::vector<std::string> own;
    for (std::size_t t = 0; t < experiment.totals.size(); ++t)
      own.insert(own.end(), {total_name(t) + ".dat", total_name(t) + ".pdf"});
    if (settings.frames > 0) own.emplace_back(frames_file);
    if (settings.higher_order)
      own.insert(own.end(), higher_order_files.begin(), higher_order_files.end());
    if (!experiment.name.empty()) {
      std::ranges::move(channel_files(experiment.channels, {"g2", "sk"}), std::back_inserter(own));
      own.insert(own.end(), state_files.begin(), state_files.end());
    }
    for (const std::string& name : own)
      files.push_back((fs::path(experiment.name) / name).string());
  }
  return files;
}

bool OutputFolder::holds_results(const std::vector<std::string>& more) const {
  const auto exists = [&](const std::string& name) { return fs::exists(path_ / name); };
  return std::ranges::any_of(result_files, exists) || std::ranges::any_of(more, exists);
}

void OutputFolder::claim(const std::vector<std::string>& more) const {
  if (!more.empty())
    write_atomically(path_ / claims_name, fmt::format("{}\n", fmt::join(more, "\n")));
}

void OutputFolder::clear() const {
  for (const char* name : result_files) fs::remove(path_ / name);
  for (const char* name : other_files) fs::remove(path_ / name);
  for (const fs::path name : claimed_files(path_)) {
    fs::remove(path_ / name);
    std::error_code not_empty;
    if (name.has_parent_path() && !fs::is_symlink(path_ / name.parent_path()))
      fs::remove(path_ / name.parent_path(), not_empty);
  }
  fs::remove(path_ / claims_name);
}

}  // namespace pairinv
