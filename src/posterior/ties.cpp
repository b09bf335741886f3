#include "posterior/ties.h"

#include <fmt/format.h>
#include <algorithm>
#include <utility>

#include "posterior/parameters.h"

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

}  // namespace pairinv
