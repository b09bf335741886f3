#include "io/trajectories/particle_selection.h"

#include <fmt/ranges.h>
#include <numeric>

#include "core/error.h"

namespace pairinv {
namespace {

std::string type_list(const Frame& frame) {
  const auto list = [](const std::vector<std::string>& names) {
    return printable(fmt::format("{}", fmt::join(std::set(names.begin(), names.end()), ", ")), 100);
  };
  if (frame.types.empty()) return "none (a binary file takes them from a `topology`)";
  return list(frame.types) + (frame.elements.empty() ? "" : "; or " + list(frame.elements));
}

/// Leaves these particles, in this order. Labels that some particle lacked are dropped.
void keep_particles(Frame& frame, const std::vector<std::size_t>& kept) {
  const std::size_t count = frame.positions.size();
  const auto gather = [&]<class Value>(std::vector<Value>& values) {
    std::vector<Value> gathered(values.size() == count ? kept.size() : 0);
    for (std::size_t i = 0; i < gathered.size(); ++i) gathered[i] = values[kept[i]];
    values = std::move(gathered);
  };
  if (frame.ids.size() != count) {
    frame.ids.resize(count);
    std::iota(frame.ids.begin(), frame.ids.end(), 0);
  }
  gather(frame.positions);
  gather(frame.ids);
  gather(frame.molecules);
  frame.types.clear();
  frame.elements.clear();
  frame.masses.clear();
}

}  // namespace

ParticleSelection::ParticleSelection(const FrameSource& file, const TrajectoryOptions& options,
                                     const Frame& first)
    : file_(file),
      unseen_(options.types.begin(), options.types.end()),
      first_types_(type_list(first)) {
  for (const std::string& name : options.species_names()) {
    types_.emplace_back();
    for (const auto& [species, type] : options.species) {
      if (species != name) continue;
      if (type.empty() || !unseen_.insert(type).second)
        throw InputError(
            fmt::format("the species {} needs a type of its own in the trajectory", species));
      types_.back().push_back(type);
    }
  }
  if (types_.empty()) types_.emplace_back(unseen_.begin(), unseen_.end());

  for (const std::string& type : first.types) ++shares_[type];
  if (shares_.size() > 1 && options.named_types() == 0)
    note_ = fmt::format(
        "the types {} count as one species; `type` selects one, and `species` makes a mixture",
        first_types_);
  shares_[""] = static_cast<double>(first.positions.size());
  Frame selected = first;
  select(selected, true);
  for (auto& [type, share] : shares_) share /= static_cast<double>(selected.positions.size());
}

void ParticleSelection::select(Frame& frame, bool is_open) {
  std::vector<std::size_t> kept;
  for (const std::vector<std::string>& types : types_) {
    const std::size_t before = kept.size();
    if (&types != &types_.front()) frame.species_starts.push_back(static_cast<int>(before));
    std::vector<bool> is_wanted(frame.positions.size(), types.empty());
    for (const std::string& type : types) {
      const std::vector<std::string>& names =
          std::ranges::find(frame.types, type) != frame.types.end() ? frame.types : frame.elements;
      if (std::ranges::find(names, type) != names.end()) unseen_.erase(type);
      for (std::size_t i = 0; i < names.size(); ++i) {
        if (names[i] == type) is_wanted[i] = true;
      }
    }
    for (std::size_t i = 0; i < is_wanted.size(); ++i) {
      if (is_wanted[i]) kept.push_back(i);
    }
    if (!is_open && kept.size() < before + 2) {
      file_.fail(
          types.empty()
              ? "this frame has only one particle; skip it"
              : fmt::format("this frame has fewer than two particles of type {}; its types are: {}",
                            printable(fmt::format("{}", fmt::join(types, " or ")), 40),
                            type_list(frame)));
    }
  }
  keep_particles(frame, kept);
}

void ParticleSelection::require_all_types() const {
  if (!unseen_.empty())
    file_.fail(fmt::format("no frame has the type {}; the types of the first are: {}",
                           printable(*unseen_.begin(), 40), first_types_));
}

void keep_inside(Frame& frame, const std::function<bool(const Eigen::Vector3d&)>& is_inside) {
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < frame.positions.size(); ++i) {
    if (is_inside(frame.positions[i])) kept.push_back(i);
  }
  for (int& start : frame.species_starts)
    start = static_cast<int>(std::ranges::lower_bound(kept, static_cast<std::size_t>(start)) -
                             kept.begin());
  keep_particles(frame, kept);
}

}  // namespace pairinv
