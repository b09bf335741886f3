#include "fit/ties.h"

#include <fmt/format.h>
#include <algorithm>
#include <utility>

#include "fit/parameters.h"

namespace pairinv {
namespace {

/// Calls visit(channel, parameter) for the members of a tie.
template <class List, class Visit>
void for_each_member(List& potentials, const std::string& label, const Visit& visit) {
  for (int c = 0; c < std::ssize(potentials); ++c) {
    for (auto& term : potentials[c].terms) {
      for (auto& parameter : term.parameters) {
        if (parameter.tie == label) visit(c, parameter);
      }
    }
  }
}

/// The length that scales the tie's positions: that of its first channel.
double tie_length(const PotentialGrid& grids, const Potentials& potentials,
                  const std::string& label) {
  double length = 0;
  for_each_member(potentials, label, [&](int c, const Parameter&) {
    if (length == 0) length = grids[c].length();
  });
  return length;
}

std::string unused_label(const Potentials& potentials) {
  const std::vector<std::string> used = tie_labels(potentials);
  for (int number = 1;; ++number) {
    std::string label = fmt::format("exponent{}", number);
    if (std::ranges::count(used, label) == 0) return label;
  }
}

}  // namespace

const Parameter& tied_parameter(const Potentials& potentials, const std::string& label) {
  const Parameter* first = nullptr;
  for_each_member(potentials, label, [&](int, const Parameter& parameter) {
    if (first == nullptr || (!first->is_set() && parameter.is_set())) first = &parameter;
  });
  return *first;
}

std::vector<Parameter*> members_of_tie(Potentials& potentials, const std::string& label) {
  std::vector<Parameter*> members;
  for_each_member(potentials, label, [&](int, Parameter& one) { members.push_back(&one); });
  return members;
}

void equalise_ties(Potentials& potentials) {
  for (const std::string& label : tie_labels(potentials)) {
    const double value = tied_parameter(potentials, label).value;
    for_each_member(potentials, label, [&](int, Parameter& parameter) { parameter.value = value; });
  }
}

void release_single_ties(Potentials& potentials) {
  for (const std::string& label : tie_labels(potentials)) {
    const std::vector<Parameter*> members = members_of_tie(potentials, label);
    if (members.size() == 1) members[0]->tie.clear();
  }
}

Matrix tied_tangent(const PotentialGrid& grids, const Potentials& potentials) {
  const std::vector<std::string> labels = tie_labels(potentials);
  Matrix columns = Matrix::Zero(grids.size(), std::ssize(labels));
  for (Index j = 0; j < columns.cols(); ++j) {
    const bool is_position = tied_parameter(potentials, labels[j]).kind == Kind::position;
    for (const int c : grids.fitted()) {
      Potential only = potentials[c];
      for (Term& term : only.terms) {
        for (Parameter& parameter : term.parameters)
          parameter.fixed = std::exchange(parameter.tie, "") != labels[j];
      }
      const double scale =
          is_position ? tie_length(grids, potentials, labels[j]) / grids[c].length() : 1;
      columns.col(j)(grids.range(c)) = scale * tangent(grids[c], only).rowwise().sum();
    }
  }
  return columns;
}

Potentials with_ties_moved(const PotentialGrid& grids, Potentials potentials, const Vector& step) {
  const std::vector<std::string> labels = tie_labels(potentials);
  for (Index j = 0; j < step.size(); ++j) {
    const Parameter& first = tied_parameter(potentials, labels[j]);
    const double length = tie_length(grids, potentials, labels[j]);
    double value = from_scaled(first, to_scaled(first, length) + step[j], length);
    for_each_member(potentials, labels[j], [&](int, const Parameter& parameter) {
      value = std::clamp(value, parameter.lower, parameter.upper);
    });
    for_each_member(potentials, labels[j],
                    [&](int, Parameter& parameter) { parameter.value = value; });
  }
  return potentials;
}

std::optional<Potentials> with_exponents_tied(const PotentialGrid& grids, Potentials potentials,
                                              int channel, int donor, bool free_cutoff) {
  if (grids[channel].inner_radius() == 0 || grids[donor].inner_radius() == 0) return std::nullopt;
  const double stretch = grids[channel].inner_radius() / grids[donor].inner_radius();
  Potential& own = potentials[channel];
  std::erase_if(own.terms, is_short_ranged);
  bool has_exponent = false;
  for (Term& theirs : potentials[donor].terms) {
    if (!is_short_ranged(theirs)) continue;
    if (!takes_cosine(theirs.form)) return std::nullopt;
    for (Parameter& parameter : theirs.parameters) {
      if (parameter.kind == Kind::exponent && parameter.is_free())
        parameter.tie = unused_label(potentials);
    }
    for (Parameter& parameter : own.terms.emplace_back(theirs).parameters) {
      has_exponent = has_exponent || parameter.kind == Kind::exponent;
      if (parameter.kind == Kind::exponent) continue;
      parameter.tie.clear();
      if (parameter.kind != Kind::position) parameter.fixed = false;
      if (parameter.kind != Kind::length && parameter.kind != Kind::position) continue;
      for (double* length : {&parameter.value, &parameter.lower, &parameter.upper})
        *length *= stretch;
    }
  }
  if (!has_exponent) return std::nullopt;
  if (free_cutoff)
    own.cutoff = std::min(stretch * potentials[donor].cutoff, grids[channel].largest_cutoff());
  return potentials;
}

}  // namespace pairinv
