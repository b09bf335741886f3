// A remedy is only offered after the target has passed its checks with it.

#include <fmt/ranges.h>

#include <cmath>

#include "data/diagnosis/core_depth.h"
#include "data/diagnosis/diagnosis.h"
#include "data/realizability.h"
#include "data/table_checks.h"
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

/// Scales of the pairs that agree to this share are one.
constexpr double same_scale = 0.03;

/// By Quantity.
constexpr std::array meanings{"g2",
                              "g2 - 1",
                              "the reduced G(r), in 3D 4 pi r rho (g2 - 1)",
                              "the neighbours in a shell, in 3D 4 pi r^2 rho g2",
                              "T(r), in 3D 4 pi r rho g2",
                              "S",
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

/// As it is printed, so that what passes is what the user will type.
double advised(double scale) { return parse_number(fmt::format("{:.4g}", scale)).value_or(scale); }

/// How the values of one function might be read.
struct ValueReading {
  Quantity kind;
  std::vector<double> scales{};  ///< by pair; empty for none

  void apply(TableOptions& options, int pair) const {
    options.quantity = kind;
    options.scale = scales.empty() ? 0 : scales[pair];
  }
};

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
    if (std::string convention = other_convention(); !convention.empty()) return convention;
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
    return {[=](TableOptions& options, int) {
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

  /// Empty if the tables cannot be read so.
  Targets read(const Amendment& amendment) {
    try {
      return read_tables(section_, context_, amendment).tables;
    } catch (const InputError&) {
      return {};
    }
  }

  std::optional<Target> overall(const Amendment& amendment) {
    const Targets targets = read(amendment);
    if (targets.empty()) return std::nullopt;
    return overall_target(context_.experiment.channels, targets);
  }

  bool passes(const Amendment& amendment) {
    const ExperimentSettings& experiment = context_.experiment;
    Targets targets = read(amendment);
    if (targets.empty()) return false;
    try {
      diagnose_targets(experiment.channels, targets, experiment.state, context_.notes);
      check_realizability(overall_target(experiment.channels, targets), experiment.state);
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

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

  /// The other convention, or freud's, which divides every partial by the number of all particles.
  std::string other_convention() {
    if (!section_["convention"]) return "";
    const bool was_ashcroft = section_["convention"].text() == "ashcroft-langreth";
    if (passes({.is_ashcroft_langreth = !was_ashcroft}))
      return was_ashcroft ? "with `convention: faber-ziman`"
                          : "with `convention: ashcroft-langreth`";
    const Channels& channels = context_.experiment.channels;
    ValueReading reading{Quantity::s};
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      const auto [a, b] = channels.species_of(pair);
      reading.scales.push_back(advised(std::sqrt(channels.fractions[a] * channels.fractions[b])));
    }
    Amendment amendment = read_as({reading});
    amendment.is_ashcroft_langreth = true;
    if (!passes(amendment)) return "";
    return fmt::format(
        "with `convention: ashcroft-langreth` and {}: the like partials tend to the mole fractions "
        "{:.3g}, as freud's do, which is neither convention",
        scale_advice(reading), fmt::join(channels.fractions, " and "));
  }

  static Amendment read_as(const std::vector<ValueReading>& readings) {
    return {[=](TableOptions& options, int pair) {
      for (const ValueReading& reading : readings) {
        if ((reading.kind >= Quantity::s) == options.is_structure_factor)
          reading.apply(options, pair);
      }
    }};
  }

  [[nodiscard]] std::string scale_advice(const ValueReading& reading) const {
    const bool structure = reading.kind >= Quantity::s;
    const std::vector<double>& scales = reading.scales;
    if (std::ranges::count(scales, scales[0]) == std::ssize(scales))
      return fmt::format("`scale: {}` {}", scales[0], place({!structure, structure}));
    std::vector<std::string> entries;
    entries.reserve(scales.size());
    for (int pair = 0; pair < std::ssize(scales); ++pair) {
      entries.push_back(fmt::format("{}: {{file: ..., scale: {}}}",
                                    context_.experiment.channels.pair_name(pair), scales[pair]));
    }
    return fmt::format("an entry for each pair of {}, as in {}", structure ? "S" : "g2",
                       fmt::join(entries, ", "));
  }

  [[nodiscard]] std::string advice(const ValueReading& reading) const {
    const auto index = static_cast<std::size_t>(reading.kind);
    const bool structure = reading.kind >= Quantity::s;
    if (reading.scales.empty()) {
      return fmt::format("`kind: {}` {}, if that holds {} without a further factor",
                         quantity_names.at(index), place({!structure, structure}),
                         meanings.at(index));
    }
    return fmt::format("`kind: {}` and {}, if that holds {} times a constant{}",
                       quantity_names.at(index), scale_advice(reading), meanings.at(index),
                       has_plateau(reading.kind) ? "" : " and the core is empty");
  }

  static bool has_plateau(Quantity kind) {
    return kind == Quantity::g || kind == Quantity::s || kind == Quantity::shells ||
           kind == Quantity::total_pdf;
  }

  /// With the scales that the plateaus show, or else the empty cores. Nothing if a table of that
  /// kind would not level off.
  std::optional<ValueReading> scaled_reading(Quantity kind) {
    const bool structure = kind >= Quantity::s;
    const ExperimentSettings& experiment = context_.experiment;
    bool had_scale = false;
    const Targets trial = read(amend({!structure, structure}, [&](TableOptions& options) {
      had_scale = had_scale || options.scale > 0;
      options.quantity = kind;
      options.scale = 1;
    }));
    if (trial.empty()) return std::nullopt;
    const RadialTable sum = table_of(overall_target(experiment.channels, trial), structure);
    if (!(std::abs(plateau_of(sum, true) / plateau_of(sum) - 1) < tolerated_offset))
      return std::nullopt;
    // The reader itself puts G on its scale.
    if (kind == Quantity::reduced_pdf && !had_scale) return ValueReading{kind};
    std::vector<double> scales;
    for (const Target& target : trial) {
      const RadialTable& table = table_of(target, structure);
      scales.push_back(has_plateau(kind)
                           ? plateau_of(table)
                           : core_depth(table, structure, experiment.state).value_or(1));
      if (!(scales.back() > 0)) return std::nullopt;
    }
    const auto [least, most] = std::ranges::minmax(scales);
    if (least > 1 - tolerated_offset && most < 1 + tolerated_offset)
      return ValueReading{kind, std::vector(had_scale ? scales.size() : 0, 1.0)};
    const double common = median(scales);
    for (double& scale : scales) scale = advised(most < (1 + same_scale) * least ? common : scale);
    return ValueReading{kind, scales};
  }

  std::string other_values(const Functions& functions) {
    std::vector<std::vector<ValueReading>> choices(1);
    for (const bool structure : {false, true}) {
      if (!functions.at(structure ? 1 : 0)) continue;
      std::vector<std::vector<ValueReading>> longer;
      for (const Quantity kind : likely_kinds(structure)) {
        const std::optional<ValueReading> reading = scaled_reading(kind);
        for (std::size_t i = 0; reading && i < choices.size(); ++i)
          longer.emplace_back(choices[i]).push_back(*reading);
      }
      choices = std::move(longer);
    }
    for (const std::vector<ValueReading>& readings : choices) {
      if (!passes(read_as(readings))) continue;
      return "with " + advice(readings.front()) +
             (readings.size() > 1 ? "; and with " + advice(readings.back()) : "");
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
      throw InputError(error.key(), "{}. It passes all checks {}", message, remedy);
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
