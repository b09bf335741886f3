#include "liquid/reference_structure.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "liquid/bridge.h"
#include "liquid/cells.h"
#include "liquid/completion.h"
#include "liquid/continuation.h"
#include "liquid/hnc.h"
#include "liquid/site_theory.h"

namespace pairinv {
namespace {

/// In structure lengths, by dimension: h has died out by then, and does so later in fewer.
constexpr std::array usual_reach{16.0, 16.0, 10.0};
/// Near a critical point the cells span so many correlation lengths, within the longest reach.
constexpr double reach_in_correlation_lengths = 8;
constexpr double longest_reach_of_cells = 40;
/// In inverse structure lengths. The transform of γ = h - c is negligible beyond, even with a core.
constexpr double wavenumber_range = 45;
/// A table hands over to the transform of g₂ from this share of its range, and g₂ fades from that.
constexpr double table_handover = 0.9;
constexpr double fading_share = 0.7;
/// The error of a g₂ derived from S is how it changes if S is cut to this share of its range.
constexpr double shortened_share = 0.75;
/// No eigenvalue of S lies below this, unless the tail says so: noise must not make 1/S infinite.
constexpr double least_structure = 1e-3;
/// If the transform of g₂ falls below zero, its errors are that large. Its S is then kept above so
/// much, up to the S(0) of a liquid that freezes.
constexpr double freezing_structure = 0.02;
constexpr double least_singular_structure = 1e-12;
/// In no direction does S fall below this share of its mean, for the same reason.
constexpr double least_directional_share = 0.1;
constexpr int directional_passes = 3;
/// A fitted amplitude starts from the small-k limit if that is known to this share.
constexpr double useful_limit = 0.1;

/// `value` is S at k, from a table; the fit of small k replaces it there.
double with_small_wavenumbers(double value, double k, const Tail& tail) {
  if (k >= tail.model_end) return value;
  const bool singular = tail.alpha > 0;
  return std::lerp(value, tail.model(k), singular ? taper(k / tail.model_end, fading_share, 1) : 1);
}

void find_short_distances(ReferenceStructure& reference) {
  reference.short_distance = inspect_short_distance(reference.overall().g2, reference.state);
  for (int c = 0; c < reference.channels.size(); ++c)
    reference.parts[c].short_distance = inspect_short_distance(
        reference.parts[reference.channels.radial_of(c)].target.g2, reference.state);
  // If the sizes differ much, the sum of a dilute mixture's partials rises too slowly to show any.
  double& length = reference.short_distance.structure_length;
  if (length < reference.state.spacing()) return;
  for (const ChannelStructure& part : reference.parts)
    length = std::min(length, part.short_distance.structure_length);
}

void set_coulomb_tails(ReferenceStructure& reference) {
  const Charges& charges = reference.charges;
  const Vector amplitudes =
      screening_of(charges, reference.channels, reference.state, reference.length()).amplitudes;
  for (int c = 0; c < reference.channels.size(); ++c) {
    if (amplitudes[c] == 0) continue;
    Tail& tail = reference.parts[c].tail;
    tail.kind = TailKind::hyperuniform;
    tail.s_at_zero = 0;
    tail.alpha = charges.alpha;
    tail.amplitude = amplitudes[c];
  }
  if (!reference.channels.is_mixture()) reference.tail = reference.parts[0].tail;
}

void find_screening(ReferenceStructure& reference) {
  Charges& charges = reference.charges;
  if (reference.parts[0].target.structure_factor.given()) {
    const ScreeningLimit limit = screening_limit(charges, reference.channels, reference.targets(),
                                                 reference.state, reference.length());
    if (charges.is_fitted && limit.error < useful_limit * limit.ratio)
      charges.amplitude *= limit.ratio;
    reference.limit = limit;
  }
  set_coulomb_tails(reference);
}

void find_tail(ReferenceStructure& reference, TailChoice choice, double alpha) {
  const Channels& channels = reference.channels;
  const RadialTable overall = reference.overall().structure_factor;
  // The sum of several partials says little of their tails.
  reference.tail.s_at_zero = channels.has_molecules()
                                 ? std::max(overall.y.front(), freezing_structure)
                                 : overall.y.front();
  if (!reference.charges.empty()) {
    find_screening(reference);
  } else if (!channels.is_mixture() && !channels.has_molecules()) {
    reference.tail = classify_tail(overall, reference.state, reference.length(), choice, alpha);
    reference.parts[0].tail = reference.tail;
  }
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const double first = reference.parts[channels.channel(pair)].target.structure_factor.y.front();
    reference.deficits.push_back(
        channels.deficit(pair, first - overall.y.front() + reference.tail.s_at_zero));
  }
}

void derive_radial_g2(ReferenceStructure& reference) {
  for (int pair = 0; pair < reference.channels.pairs(); ++pair) {
    ChannelStructure& part = reference.parts[reference.channels.channel(pair)];
    const RadialTable& table = part.target.structure_factor;
    const RadialFunction curve = [&, smooth = smooth_interpolant(table.x, table.y)](double k) {
      return with_small_wavenumbers(smooth(k), k, part.tail);
    };
    RadialTable& g2 = part.target.g2;
    g2 = derive_pair_correlation(curve, table.x.back(), reference.state);
    const RadialTable shorter =
        derive_pair_correlation(curve, shortened_share * table.x.back(), reference.state);
    for (std::size_t i = 0; i < g2.x.size(); ++i)
      g2.error.push_back(std::abs(g2.y[i] - interpolate_linearly(shorter.x, shorter.y, g2.x[i])));
  }
}

/// A harmonic of g₂ from that of S, kept within what the angular mean leaves room for.
RadialTable derived_harmonic(const ReferenceStructure& reference, int c) {
  const RadialTable& table = reference.parts[c].target.structure_factor;
  const RadialTransform& transform = reference.space->transform(c);
  const Vector values = transform.inverse(transform.wavenumbers().unaryExpr([&](double k) {
    return interpolate_linearly(table.x, table.y, k) * taper(k / table.x.back(), fading_share, 1) /
           reference.state.density;
  }));
  const RadialFunction curve = smooth_interpolant(to_std(transform.centres()), to_std(values));
  RadialTable g2 = reference.parts[reference.channels.radial_of(c)].target.g2;
  for (std::size_t i = 0; i < g2.x.size(); ++i)
    g2.y[i] = std::clamp(curve(g2.x[i]), -g2.y[i], g2.y[i]);
  return g2;
}

void lay_out_cells(ReferenceStructure& reference) {
  const double length = reference.length();
  const double reach =
      std::max(usual_reach.at(reference.state.dimension - 1) * length,
               std::min(reach_in_correlation_lengths * reference.tail.correlation_length,
                        longest_reach_of_cells * length));
  reference.edges = cell_edges(reference.overall().g2, reference.short_distance, reference.cores(),
                               reach, widest_cell * length);
  reference.space = std::make_shared<ChannelSpace>(reference.channels, reference.state,
                                                   reference.edges, wavenumber_range / length);
}

/// S - 1 from g₂ alone.
Matrix transformed_excess(const ReferenceStructure& reference) {
  const ChannelSpace& space = *reference.space;
  const double end = std::min(reference.overall().g2.x.back(), reference.edges.back());
  const Vector fading =
      reference.centres().unaryExpr([&](double r) { return taper(r / end, fading_share, 1); });
  return reference.state.density *
         space.forward(fading.asDiagonal() * space.to_coordinates(reference.g2));
}

double least_eigenvalue(const ReferenceStructure& reference) {
  if (reference.channels.has_molecules()) return freezing_structure;
  if (reference.tail.alpha > 0) return least_singular_structure;
  if (!reference.parts[0].target.g2.given() || reference.parts[0].target.structure_factor.given())
    return least_structure;
  const Matrix lacking =
      reference.space->apply(transformed_excess(reference).rowwise() + reference.space->identity(),
                             [](double s) { return std::max(-s, 0.0); });
  return std::clamp(lacking.maxCoeff(), least_structure, freezing_structure);
}

/// The tables of S where they have data, and elsewhere the transform of g₂.
Matrix tabulated_structure(const ReferenceStructure& reference) {
  const ChannelSpace& space = *reference.space;
  const Vector& k = space.transform().wavenumbers();
  Matrix waves = transformed_excess(reference);
  for (int c = 0; c < reference.channels.size(); ++c) {
    const RadialTable& table = reference.parts[c].target.structure_factor;
    if (table.empty()) continue;
    const RadialFunction curve = smooth_interpolant(table.x, table.y);
    for (Index j = 0; j < k.size(); ++j) {
      const double given = reference.channels.is_radial(c)
                               ? curve(k[j]) - 1
                               : curve(k[j]) * std::min(square(k[j] / table.x.front()), 1.0);
      waves(j, c) = std::lerp(waves(j, c), space.scales()[c] * given,
                              taper(k[j] / table.x.back(), table_handover, 1));
    }
  }
  return waves.rowwise() + space.identity();
}

/// With the tail's form at small k, and positive in every direction.
Matrix realizable_structure(const ReferenceStructure& reference, const Matrix& tabulated) {
  const ChannelSpace& space = *reference.space;
  const Vector& k = space.transform().wavenumbers();
  const Vector& radial = space.radial();
  const Vector density_mode = radial.cwiseProduct(space.scales());
  Matrix mean = tabulated * radial.asDiagonal();
  const Matrix harmonics = tabulated - mean;
  for (Index j = 0; j < k.size(); ++j) {
    const double overall = mean.row(j).dot(density_mode);
    mean.row(j) += (with_small_wavenumbers(overall, k[j], reference.tail) - overall) * density_mode;
  }
  const double least = least_eigenvalue(reference);
  mean = space.apply(mean, [&](double s) { return std::max(s, least); });
  Matrix structure = mean + harmonics;
  for (int pass = 0; pass < directional_passes; ++pass) {
    structure =
        least_directional_share * mean + space.apply(structure - least_directional_share * mean,
                                                     [](double s) { return std::max(s, 0.0); });
    structure.array().colwise() *=
        Vector((mean * density_mode).cwiseQuotient(structure * density_mode)).array();
  }
  return structure;
}

}  // namespace

ReferenceStructure::ReferenceStructure(Channels given_channels, Targets given,
                                       const StatePoint& given_state, TailChoice choice,
                                       double alpha, Charges given_charges)
    : channels(std::move(given_channels)), state(given_state), charges(std::move(given_charges)) {
  for (Target& target : given) parts.push_back({std::move(target)});
  const bool has_g2 = !parts[0].target.g2.empty();
  short_distance.structure_length = state.spacing();
  if (has_g2) find_short_distances(*this);
  if (parts[0].target.structure_factor.empty()) derive_structure_factors(*this);
  find_tail(*this, choice, alpha);
  if (!has_g2) {
    derive_radial_g2(*this);
    find_short_distances(*this);
  }
  lay_out_cells(*this);
  for (int c = 0; c < channels.size(); ++c) {
    if (parts[c].target.g2.empty()) parts[c].target.g2 = derived_harmonic(*this, c);
  }
  g2 = g2_on(edges, deficits);
  // No table is precise enough for the inverse of a screened S.
  structure = charges.empty() || channels.has_molecules()
                  ? realizable_structure(*this, tabulated_structure(*this))
                  : continued_structure(*this);
  const Matrix partials = space->to_partials(structure);
  for (int c = 0; c < channels.size(); ++c) {
    RadialTable& table = parts[c].target.structure_factor;
    if (table.empty())
      table = {to_std(space->transform().wavenumbers()), to_std(partials.col(c)), {}, false, true};
  }
  channels.has_molecules() ? take_mean_forces(*this) : solve_hnc(*this);
  add_bridges(*this);
}

Screening ReferenceStructure::screening() const {
  Screening found = screening_of(charges, channels, state, length());
  if (!charges.empty() || !hyperuniform()) return found;
  found.alpha = tail.alpha;
  found.amplitudes[0] = tail.amplitude;
  return found;
}

Targets ReferenceStructure::targets() const {
  Targets all;
  all.reserve(parts.size());
  for (const ChannelStructure& part : parts) all.push_back(part.target);
  return all;
}

std::vector<double> ReferenceStructure::cores() const {
  std::vector<double> diameters;
  for (const ChannelStructure& part : parts) {
    if (part.short_distance.hard_core > 0) diameters.push_back(part.short_distance.hard_core);
  }
  return diameters;
}

Matrix ReferenceStructure::g2_on(const std::vector<double>& cell_edges,
                                 const std::vector<double>& pair_deficits) const {
  Matrix means(cell_edges.size() - 1, channels.size());
  for (int c = 0; c < channels.size(); ++c)
    means.col(c) = cell_means(parts[c].target, channels.is_radial(c), parts[c].contact(),
                              pair_deficits[channels.pair_of(c)], cell_edges, state.dimension);
  return means;
}

std::string describe_tail(const ReferenceStructure& reference) {
  if (reference.charges.empty()) return describe(reference.tail, reference.state.dimension);
  std::string text = fmt::format("screened charges, alpha = {:.4g}", reference.charges.alpha);
  if (const std::optional<ScreeningLimit>& limit = reference.limit; limit && limit->ratio > 0)
    text += fmt::format("; at small k, S gives {:.4g} +- {:.1g} of their stated amplitude",
                        limit->ratio, limit->error);
  return text;
}

}  // namespace pairinv
