#include "io/tables/distribution_table.h"

#include <fmt/format.h>

#include <boost/algorithm/string.hpp>

#include "core/linear_algebra.h"
#include "io/tables/header.h"
#include "io/tables/samples.h"
#include "io/text.h"
#include "model/bonded.h"

namespace pairinv {
namespace {

constexpr std::size_t fewest_bonded_rows = 8;
/// In bins. Arguments are printed with few digits.
constexpr double grid_tolerance = 0.3;

/// The keys of one &RDF section of MagiC, with small letters and without blanks.
using MagicKeys = std::map<std::string, std::string>;

MagicKeys magic_keys(const std::vector<std::string>& lines) {
  MagicKeys keys;
  for (const std::string& line : lines) {
    const std::string plain = boost::erase_all_copy(lower_case(trim(line)), " ");
    if (plain == "&rdf") keys.clear();
    if (const std::size_t equals = plain.find('='); equals != std::string::npos)
      keys[plain.substr(0, equals)] = plain.substr(equals + 1);
  }
  return keys;
}

/// Keeps the section of this type that names one of the links, or else the only one.
void keep_magic_section(NumericTable& table, const DistributionOptions& options) {
  if (options.coordinate == Coordinate::dihedral) table.fail(0, "MagiC's files have no dihedrals");
  table.captions.insert(table.captions.begin(), {0, table.header});
  table.captions.push_back({std::numeric_limits<int>::max(), {}});
  const bool is_bond = options.coordinate == Coordinate::bond;
  std::vector<std::size_t> sections;
  std::vector<std::size_t> named;
  for (std::size_t i = 0; i < table.captions.size(); ++i) {
    MagicKeys keys = magic_keys(table.captions[i].lines);
    if (keys["type"] != (is_bond ? "b" : "a")) continue;
    sections.push_back(i);
    const std::string& links = keys[is_bond ? "pairs" : "triplets"];
    if (std::ranges::count(options.links, links.substr(0, links.find(','))) > 0) named.push_back(i);
  }
  if (options.block > 0 && options.block <= std::ssize(sections))
    named = {sections[options.block - 1]};
  if (named.empty()) named = sections;
  if (named.size() != 1 || options.block > std::ssize(sections))
    table.fail(0, fmt::format("it has {} tables of {}; choose one with `block`", sections.size(),
                              coordinate_key(options.coordinate)));
  std::erase_if(table.rows, [&](const NumericRow& row) {
    return row.line < table.captions[named[0]].next_line ||
           row.line >= table.captions[named[0] + 1].next_line;
  });
  table.header.clear();
}

/// Empty unless the header names one argument and one value, and perhaps an error.
std::vector<int> named_columns(const NumericTable& table) {
  constexpr std::array arguments{"r",     "length", "distance", "bond",    "angle",
                                 "theta", "phi",    "dihedral", "degrees", "x"};
  for (const ColumnNames& names : header_rows(table)) {
    std::array<std::vector<int>, 3> roles;
    for (int column = 1; const ColumnName& name : names) {
      const bool is_argument = std::ranges::count(arguments, name.symbol) > 0;
      roles.at(is_argument ? 0 : name.is_error() ? 2 : 1).push_back(column++);
    }
    if (roles[0].size() != 1 || roles[1].size() != 1 || roles[2].size() > 1) continue;
    roles[2].insert(roles[2].begin(), {roles[0][0], roles[1][0]});
    return roles[2];
  }
  return {};
}

/// Of a plain table. A third column must be small enough to be an error.
std::vector<int> plain_columns(const NumericTable& table) {
  if (table.width() == 2) return {1, 2};
  Gaps gaps;
  const Samples all = extract_samples(table, {1, 2, 3}, gaps);
  if (std::ranges::min(all, {}, &Sample::error).error < 0 ||
      2 * std::ranges::max(all, {}, &Sample::error).error > std::ranges::max(all, {}, &Sample::y).y)
    table.fail(0,
               "its third column is no error; give `columns` as [argument, value] or [argument, "
               "value, error]");
  return {1, 2, 3};
}

struct DistributionSource {
  std::string name = "table";
  std::vector<int> columns{};
  std::string length_unit{};
  bool has_blocks = false;  ///< of one distribution, in time
};

DistributionSource recognised(NumericTable& table, const DistributionOptions& options) {
  if (table.header_has("&RDF") || table.header_has("&rdf")) {
    keep_magic_section(table, options);
    return {"MagiC", {1, 2}, "angstrom"};
  }
  if (options.block > 0) table.fail(0, "`block` chooses among MagiC's tables; delete it");
  if (table.header_has("Histogrammed data")) {
    constexpr std::size_t row_width = 4;  // a block opens with six numbers
    std::erase_if(table.rows, [](const NumericRow& row) { return row.values.size() != row_width; });
    return {"LAMMPS", {2, 4}, "", true};
  }
  if (table.rows.front().flag != 0) {
    std::erase_if(table.rows, [](const NumericRow& row) { return row.flag == 'u'; });
    return {"VOTCA", {}, "nm"};
  }
  return table.header_has("@TYPE") ? DistributionSource{"gmx", {1, 2}, "nm"} : DistributionSource();
}

/// One row for each argument, in order. The errors of blocks come from their scatter.
Samples distinct_rows(const NumericTable& table, const Samples& samples, bool has_blocks) {
  std::map<double, Samples> by_argument;
  for (const Sample& sample : samples) {
    if (!(std::abs(sample.x) + std::abs(sample.y) + sample.error < largest_table_value) ||
        sample.error < 0)
      table.fail(sample.line, "a value is infinite, or an error negative; mend or delete the row");
    by_argument[sample.x].push_back(sample);
  }
  Samples rows;
  for (const auto& [argument, same] : by_argument) {
    Sample& row = rows.emplace_back(same.front());
    const Eigen::ArrayXd values =
        Vector::NullaryExpr(std::ssize(same), [&all = same](Index i) { return all[i].y; });
    if (!has_blocks && values.maxCoeff() > values.minCoeff())
      table.fail(same[1].line, fmt::format("{} has another value on line {}; keep one table",
                                           argument, row.line));
    row.y = values.mean();
    const auto count = static_cast<double>(same.size());
    if (has_blocks && same.size() >= fewest_bonded_rows)
      row.error = std::sqrt((values - row.y).square().sum() / (count * (count - 1)));
  }
  if (rows.size() < fewest_bonded_rows)
    table.fail(0, fmt::format("only {} usable rows; at least {} are needed", rows.size(),
                              fewest_bonded_rows));
  return rows;
}

RadialTable on_even_bins(const NumericTable& table, const Samples& rows) {
  std::vector<double> gaps(rows.size() - 1);
  for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = rows[i + 1].x - rows[i].x;
  const double usual = median(gaps);
  double steps = 0;
  for (const double gap : gaps) steps += std::round(gap / usual);
  if (steps > most_table_rows) table.refuse_length(most_table_rows);
  const auto bins = static_cast<Index>(steps) + 1;
  const std::vector<double> empty(bins, unset);
  RadialTable even{to_std(Vector::LinSpaced(bins, rows.front().x, rows.back().x)), empty,
                   std::vector<double>(bins), true};
  for (const Sample& row : rows) {
    const double place = (row.x - rows.front().x) / (rows.back().x - rows.front().x) * steps;
    if (std::abs(place - std::round(place)) > grid_tolerance)
      table.fail(row.line, "the bins are not all of one width; make the histogram again");
    even.y[std::lround(place)] = row.y;
    even.error[std::lround(place)] = row.error;
  }
  return even;
}

/// Bins that fill the whole range of an angle show by which edge they are labelled.
Sampling evident_sampling(const RadialTable& table, Coordinate coordinate) {
  const Interval domain = domain_of(coordinate);
  const double width = table.spacing();
  const auto is_at = [&](double x, double place) {
    return std::abs(x - place) < grid_tolerance * width;
  };
  if (!is_at(table.x.back() - table.x.front() + width, domain.width())) return Sampling::bins;
  if (is_at(table.x.front(), domain.from) || is_at(table.x.front(), 0)) return Sampling::left_edges;
  return is_at(table.x.back(), domain.to) ? Sampling::right_edges : Sampling::bins;
}

void require_possible(const NumericTable& table, const RadialTable& read, Coordinate coordinate) {
  constexpr double stray_share = 1e-3;  // of the peak; smoothing leaves less
  const double width = read.spacing();
  const double peak = to_vector(read.y).maxCoeff<Eigen::PropagateNumbers>();
  if (!(peak > 0)) table.fail(0, "no value is above 0; check the columns");
  const Interval domain = domain_of(coordinate);
  if (coordinate == Coordinate::dihedral && read.x.back() - read.x.front() > domain.width() + width)
    table.fail(0, "it spans more than one turn; check `unit` and the columns");
  for (std::size_t i = 0; i < read.x.size(); ++i) {
    constexpr double lowest_share = -0.05;
    if (read.y[i] < lowest_share * peak)
      table.fail(
          0, fmt::format("the value at {:.5g} is negative, so this is no distribution", read.x[i]));
    if (coordinate != Coordinate::dihedral && read.y[i] > stray_share * peak &&
        (read.x[i] < domain.from - width / 2 || read.x[i] > domain.to + width / 2))
      table.fail(0, fmt::format("no {} can be {:.5g}; check which file is which, and `unit`",
                                coordinate_name(coordinate), read.x[i]));
  }
}

}  // namespace

double angle_factor(double lowest, double highest) {
  constexpr double radian_limit = 2.1 * pi;
  return std::max(std::abs(lowest), std::abs(highest)) < radian_limit ? 1 / degree : 1;
}

RadialTable read_distribution_table(const NumericTable& file, const DistributionOptions& options,
                                    const Units& units, std::vector<std::string>& notes) {
  NumericTable table = file;
  const Coordinate coordinate = options.coordinate;
  DistributionSource source = recognised(table, options);
  if (table.rows.empty()) table.fail(0, "it has no rows of a distribution");
  if (!options.columns.empty()) source.columns = options.columns;
  if (source.columns.empty()) source.columns = named_columns(table);
  if (source.columns.empty()) source.columns = plain_columns(table);
  Gaps gaps = table.gaps;
  RadialTable read = on_even_bins(
      table, distinct_rows(table, extract_samples(table, source.columns, gaps), source.has_blocks));

  if (const std::string unit = header_unit(table, source.columns[0] - 1, false); !unit.empty())
    source.length_unit = unit;
  double factor = options.factor;
  if (factor == 0 && coordinate != Coordinate::bond)
    factor = angle_factor(read.x.front(), read.x.back());
  if (factor == 0)
    factor = source.length_unit.empty() || units.reduced()
                 ? 1
                 : length_units().at(source.length_unit) / units.metres();
  for (double& x : read.x) x *= factor;
  const Sampling sampling = options.sampling.value_or(
      source.name == "table" ? evident_sampling(read, coordinate) : Sampling::bins);
  const double half = read.spacing() / 2;
  const bool has_edges = sampling == Sampling::left_edges || sampling == Sampling::right_edges;
  for (std::size_t i = 0; i < read.x.size(); ++i) {
    if (has_edges) read.x[i] += sampling == Sampling::left_edges ? half : -half;
    const double jacobian =
        options.lacks_jacobian ? ideal_density(coordinate, options.dimension, read.x[i]) : 1;
    read.y[i] *= jacobian;
    read.error[i] *= jacobian;
  }
  require_possible(table, read, coordinate);
  if (std::ranges::max(read.error) == 0) read.error.clear();
  notes.push_back(fmt::format(
      "read a distribution of {} from {} ({}, columns {}{}{}): {} bins from {:.5g} to {:.5g}, {} "
      "errors",
      coordinate_key(coordinate), table.name, source.name, fmt::join(source.columns, ", "),
      coordinate != Coordinate::bond && factor != 1 ? ", in radians" : "",
      has_edges ? ", labelled by edges" : "", read.x.size(), read.x.front(), read.x.back(),
      read.error.empty() ? "without" : "with"));
  return read;
}

}  // namespace pairinv
