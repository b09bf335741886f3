// A remedy is only offered after the target has passed its checks with it.

#include <fmt/format.h>

#include <cmath>

#include "data/diagnosis.h"
#include "data/diagnosis/table_checks.h"
#include "data/realizability.h"
#include "io/input/target_context.h"
#include "io/text.h"

namespace pairinv {
namespace {

/// The logarithm of the factor by which a liquid's main peak may miss its mean spacing.
constexpr double misplaced = 0.45;
/// Up to this offset a plateau needs no `scale`, and up to this drift it is one.
constexpr double tolerated_offset = 0.1;
/// A function tends to 0 if its plateau is below this share of its depth.
constexpr double vanishing_level = 0.2;

/// By Quantity.
constexpr std::array meanings{"g2 times a constant",
                              "g2 - 1",
                              "the reduced G(r), in 3D 4 pi r rho (g2 - 1)",
                              "the neighbours in a shell, in 3D 4 pi r^2 rho g2",
                              "T(r), in 3D 4 pi r rho g2",
                              "S times a constant",
                              "S - 1",
                              "k (S - 1)"};

const RadialTable& table_of(const Target& target, bool structure_factor) {
  return structure_factor ? target.structure_factor : target.g2;
}

/// Over the outer part of a table, or as much again further in.
double plateau_of(const RadialTable& table, bool further_in = false) {
  constexpr double width = 0.4;
  constexpr double shift = 0.2;
  const double end = (further_in ? 1 - shift : 1) * table.x.back();
  return level_between(table, end - width * table.x.back(), end);
}

class RemedySearch {
 public:
  RemedySearch(const InputNode& section, TargetContext& context)
      : section_(section), context_(context), given_(overall({})) {}

  /// Empty if none is found.
  std::string find() {
    if (!given_) return "";
    std::vector<Functions> choices;
    for (const Functions& one : {Functions{true, false}, {false, true}, {true, true}}) {
      if ((!one[0] || section_["g2"]) && (!one[1] || section_["structure_factor"]))
        choices.push_back(one);
    }
    if (std::string swap = other_function(); !swap.empty()) return swap;
    for (const auto search : {&RemedySearch::other_columns, &RemedySearch::other_arguments,
                              &RemedySearch::other_values}) {
      for (const Functions& functions : choices) {
        if (std::string remedy = (this->*search)(functions); !remedy.empty()) return remedy;
      }
    }
    return "";
  }

 private:
  using Functions = std::array<bool, 2>;  ///< whether g₂ and S are amended
  using Change = std::function<void(TableOptions&)>;

  static Amendment amend(const Functions& functions, const Change& change) {
    return {[=](TableOptions& options) {
      if (functions.at(options.is_structure_factor ? 1 : 0)) change(options);
    }};
  }

  [[nodiscard]] std::string place(const Functions& functions) const {
    const std::string names = functions[0] && functions[1] ? "g2 and of S"
                              : functions[0]               ? "g2"
                                                           : "S";
    return fmt::format("beside {} `file` of {}",
                       context_.experiment.channels.is_mixture() ? "each" : "the", names);
  }

  std::optional<Target> overall(const Amendment& amendment, bool must_pass = false) {
    const ExperimentSettings& experiment = context_.experiment;
    try {
      Targets targets = read_tables(section_, context_, amendment).tables;
      const Target as_read = overall_target(experiment.channels, targets);
      if (must_pass) {
        diagnose_targets(experiment.channels, targets, experiment.state, context_.notes);
        check_realizability(overall_target(experiment.channels, targets), experiment.state);
      }
      return as_read;
    } catch (const InputError&) {
      return std::nullopt;
    }
  }
  bool passes(const Amendment& amendment) { return overall(amendment, true).has_value(); }

  /// Of the worse of the functions; NaN if neither has the peak of a liquid.
  [[nodiscard]] double misplacement(const std::optional<Target>& target,
                                    const Functions& functions = {true, true}) const {
    double worst = std::nan("");
    for (const bool structure : {false, true}) {
      if (!target || !functions.at(structure ? 1 : 0)) continue;
      const double ratio =
          neighbours_by_peak(table_of(*target, structure), structure, context_.experiment.state);
      worst = std::fmax(worst, std::abs(std::log(ratio)));
    }
    return worst;
  }

  std::string other_function() {
    constexpr double empty_core = 1e-3;
    const Amendment swap{{}, true};
    const std::optional<Target> swapped = overall(swap);
    if (!swapped || !(misplacement(given_) > misplaced / 2 && misplacement(swapped) < misplaced) ||
        (!swapped->g2.empty() && swapped->g2.y.front() > empty_core) ||
        (!swapped->structure_factor.empty() && swapped->structure_factor.y.front() == 0) ||
        !passes(swap))
      return "";
    if (section_["g2"] && section_["structure_factor"]) return "if g2 and S change places";
    return section_["g2"] ? "as target.structure_factor" : "as target.g2";
  }

  std::string other_columns(const Functions& functions) {
    bool had_columns = false;
    const Amendment amendment = amend(functions, [&](TableOptions& options) {
      had_columns = had_columns || !options.columns.empty();
      options.columns.clear();
    });
    return overall(amendment) && had_columns && passes(amendment)
               ? "without `columns` " + place(functions)
               : "";
  }

  std::string other_values(const Functions& functions) {
    if (functions[0] == functions[1]) {
      const Amendment both = amend(functions, [](TableOptions& options) {
        options.quantity = options.is_structure_factor ? Quantity::f : Quantity::h;
      });
      return passes(both) ? "with `kind: h` beside the `file` of g2, and `kind: F` for S" : "";
    }
    const bool structure = functions[1];
    for (const Quantity kind : likely_kinds(structure)) {
      const auto read_as = [&](double scale) {
        return amend(functions, [=](TableOptions& options) {
          options.quantity = kind;
          options.scale = scale;
        });
      };
      const std::optional<Target> trial = overall(read_as(0));
      if (!trial) continue;
      const RadialTable& table = table_of(*trial, structure);
      const double level = plateau_of(table);
      if (!(std::abs(plateau_of(table, true) / level - 1) < tolerated_offset)) continue;
      const bool is_plain = kind == Quantity::g || kind == Quantity::s;
      const bool may_scale = is_plain || kind == Quantity::shells || kind == Quantity::total_pdf;
      const std::string scale = fmt::format("{:.4g}", level);
      const bool needs_scale = may_scale && level > 0 && std::abs(level - 1) > tolerated_offset;
      if (!passes(read_as(needs_scale ? parse_number(scale).value_or(0) : 0))) continue;
      const auto index = static_cast<std::size_t>(kind);
      return fmt::format("with `kind: {}`{} {}, if that holds {}", quantity_names.at(index),
                         needs_scale ? fmt::format(" and `scale: {}`", scale) : "",
                         place(functions), meanings.at(index));
    }
    return "";
  }

  /// G and QF start from 0, and h and F from their lowest values. Either may pass for the other.
  [[nodiscard]] std::vector<Quantity> likely_kinds(bool structure) const {
    if (!given_) return {};
    const RadialTable& table = table_of(*given_, structure);
    const double level = plateau_of(table);
    const double lowest = std::ranges::min(table.y);
    if (std::abs(level - 1) < tolerated_offset) return {};
    const bool starts_from_zero = table.y.front() > lowest / 2;
    if (std::abs(level) < -vanishing_level * lowest) {
      return {structure ? (starts_from_zero ? Quantity::reduced_structure : Quantity::f)
                        : (starts_from_zero ? Quantity::reduced_pdf : Quantity::h)};
    }
    if (structure) return {Quantity::s};
    return {Quantity::g, Quantity::shells, Quantity::total_pdf};
  }

  std::string other_arguments(const Functions& functions) {
    if (!(misplacement(given_, functions) > 2 * misplaced)) return "";
    std::string remedy;
    double best = misplaced;
    const auto attempt = [&](const std::string& advice, const Change& change) {
      const Amendment amendment = amend(functions, change);
      const double own = misplacement(overall(amendment), functions);
      if (!(own < best) || !passes(amendment)) return;
      best = own;
      remedy = advice;
    };
    for (const char* unit : {"angstrom", "nm", "pm", "um", "bohr"}) {
      if (context_.units.reduced()) break;
      attempt(fmt::format("with `unit: {}` {}", unit, place(functions)),
              [&](TableOptions& options) { options.length_unit = unit; });
    }
    for (const auto& [factor, meaning] :
         {std::pair{6.283185, "k / 2 pi"}, {12.56637, "sin(theta) / lambda"}}) {
      if (functions[0]) break;
      attempt(fmt::format("with `argument_factor: {}` {}, if its argument is {}", factor,
                          place(functions), meaning),
              [factor = factor](TableOptions& options) { options.argument_factor = factor; });
    }
    return remedy;
  }

  const InputNode& section_;
  TargetContext& context_;
  std::optional<Target> given_;
};

}  // namespace

void diagnose_with_remedy(const InputNode& section, bool are_tables, TargetContext& context) {
  ExperimentSettings& experiment = context.experiment;
  const auto check = [&](const Targets& targets) {
    check_realizability(overall_target(experiment.channels, targets), experiment.state);
  };
  const Targets as_read = experiment.targets;
  try {
    if (context.diagnose)
      diagnose_targets(experiment.channels, experiment.targets, experiment.state, context.notes);
    check(experiment.targets);
  } catch (const InputError& error) {
    std::string message = error.what();
    if (const std::string remedy = are_tables ? RemedySearch(section, context).find() : "";
        !remedy.empty())
      message += ". It passes all checks " + remedy;
    try {
      check(as_read);
      message += ". If the target is meant so, set target.diagnose: false";
    } catch (const InputError&) {
      // That key would only lead to the next refusal.
    }
    throw InputError(error.key(), "{}", message);
  }
}

}  // namespace pairinv
