#pragma once

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <map>

#include "core/error.h"
#include "io/input/input.h"
#include "io/tables/potential_table.h"
#include "io/trajectories/frame_source.h"
#include "io/trajectories/trajectory.h"

// Each parser takes any bytes, and must read them or throw InputError. The number of bytes chooses
// among its options, so that any file can serve as a seed.

namespace pairinv::fuzz {

class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes) : file_(memfd_create("fuzzed", 0)) {
    if (write(file_, bytes.data(), bytes.size()) < 0) throw std::runtime_error("no memory file");
  }
  ~MemoryFile() { close(file_); }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  [[nodiscard]] std::string path() const { return fmt::format("/proc/self/fd/{}", file_); }

 private:
  int file_;
};

/// In each input, @ stands for the file.
inline void read_target(std::string_view bytes, const std::vector<std::string>& inputs) {
  const MemoryFile file(bytes);
  std::string input = inputs[bytes.size() % inputs.size()];
  input.replace(input.find('@'), 1, file.path());
  read_input(InputNode::parse(input, "fuzzed.yaml"), "fuzzed.yaml", Purpose::invert);
}

inline void parse_table(std::string_view bytes) {
  const std::string units = "units: {length: nm}\n";
  const std::string system = "system: {dimension: 3, density: 0.75, temperature: 1";
  const std::string pure = system + "}\ntarget: ";
  if (bytes.size() % 11 == 0) read_potential_table(read_numeric_table(MemoryFile(bytes).path()));
  read_target(bytes, {pure + "{g2: @, particles: 30000}", units + pure + "{g2: @}",
                      units + pure + "{structure_factor: @}",
                      pure + "{g2: {file: @, columns: [2, 3], block: [2, last], kind: G}}",
                      pure + "{g2: {file: @, pair: A-B, sampling: left-edges}}",
                      pure + "{structure_factor: {file: @, scale: 2, range: [0.2, 9]}}",
                      units + system + ", species: {A: 0.5, B: 0.5}}\ntarget: {g2: @}"});
}

inline void parse_grid(std::string_view bytes) {
  const std::string flat = "system: {dimension: 2, density: 0.3, temperature: 1}\ntarget: ";
  read_target(bytes, {flat + "{g2: @}", "units: {length: nm}\n" + flat + "{structure_factor: @}",
                      flat + "{g2: {file: @, grid: polar, kind: h}}",
                      "system: {dimension: 3, density: 0.3}\ntarget: {g2: @}"});
}

inline void parse_trajectory(std::string_view bytes) {
  // Other people's libraries read the binary formats.
  if (trajectory_format(bytes) > TrajectoryFormat::gro) return;
  TrajectoryOptions options;
  if (bytes.size() % 2 == 0) options.density = 0.2;
  if (bytes.size() % 3 == 0) options.species = {{"A", "A"}, {"B", "B"}};
  std::vector<std::string> notes;
  measure_trajectory({MemoryFile(bytes).path()}, options, notes);
}

inline void parse_input(std::string_view bytes) {
  // The input may name files, and must not leave its empty folder.
  if (bytes.find_first_of("/\\") != std::string_view::npos) return;
  InputNode document = InputNode::load(MemoryFile(bytes).path());
  if (bytes.size() % 5 == 0) document.set(std::string(bytes.substr(bytes.rfind('#') + 1)));
  InputNode::parse(document.to_yaml(), "again.yaml");
  read_input(document, "nowhere/fuzzed.yaml",
             bytes.find("target") == std::string_view::npos ? Purpose::simulate : Purpose::invert);
}

/// By the names of their folders of seeds.
inline const std::map<std::string, void (*)(std::string_view)> parsers{
    {"table", parse_table},
    {"grid", parse_grid},
    {"trajectory", parse_trajectory},
    {"input", parse_input}};

/// Whether the bytes were read, and not refused.
inline bool accepts(const std::string& parser, std::string_view bytes) {
  try {
    parsers.at(parser)(bytes);
  } catch (const InputError&) {
    return false;
  }
  return true;
}

}  // namespace pairinv::fuzz
