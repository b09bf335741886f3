#include "basis/selection.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace pairinv {
namespace {

/// Further bases add nothing to an average.
constexpr std::size_t most_bases = 8;

bool is_same(const Basis& one, const Basis& other) {
  return std::ranges::is_permutation(one.kinds, other.kinds);
}

}  // namespace

std::vector<Basis> search_bases(const BasisFits& fits, const std::vector<Basis>& starts,
                                const std::vector<Basis>& terms, int rounds,
                                const FitRunner& runner) {
  std::vector<Basis> found;
  const auto run = [&](const std::vector<FitTask>& tasks) {
    for (Basis& basis : runner(fits, tasks)) {
      if (!std::isfinite(basis.log_evidence)) continue;
      const auto same =
          std::ranges::find_if(found, [&](const Basis& one) { return is_same(one, basis); });
      if (same == found.end()) {
        found.push_back(std::move(basis));
      } else if (basis.log_evidence > same->log_evidence) {
        *same = std::move(basis);
      }
    }
    std::ranges::stable_sort(found, std::greater(), &Basis::log_probability);
  };
  std::vector<FitTask> tasks;
  tasks.reserve(starts.size());
  for (const Basis& start : starts) tasks.push_back({start});
  run(tasks);
  if (found.empty()) throw std::runtime_error("the likelihood of the potential is not finite");
  std::vector<Basis> extended;
  for (std::uint64_t stream = 0; std::ssize(extended) < rounds;) {
    const auto is_new = [&](const Basis& basis) {
      return std::ranges::none_of(extended, [&](const Basis& one) { return is_same(one, basis); });
    };
    // A wall and a tail are poor one at a time, so the walls do not have to be the best.
    auto parent = std::ranges::find_if(found, [&](const Basis& basis) {
      return starts.size() <= 2 && basis.kinds.size() == 1 && basis.kinds[0] < wall_kinds &&
             is_new(basis);
    });
    if (parent == found.end()) parent = std::ranges::find_if(found, is_new);
    if (parent == found.end()) break;
    tasks.clear();
    for (const Basis& term : terms) tasks.push_back({*parent, term, stream++});
    for (std::size_t term = 0; parent->kinds.size() > 1 && term < parent->kinds.size(); ++term)
      tasks.push_back({parent->without(term)});
    extended.push_back(*parent);
    run(tasks);
  }
  found.resize(std::min(found.size(), most_bases));
  return found;
}

std::string basis_signature(const Potential& potential) {
  std::multiset<std::string> forms;
  for (const Term& term : potential.terms) {
    forms.insert(fmt::format("{}{}{}", form_name(term.form), term.order, term.cosine ? "cos" : ""));
  }
  return fmt::format("{}", fmt::join(forms, " "));
}

std::string basis_signature(const Potentials& potentials) {
  std::string signature;
  for (const Potential& potential : potentials) signature += basis_signature(potential) + ";";
  return signature;
}

}  // namespace pairinv
