#include "basis/variable_projection.h"

#include <algorithm>
#include <utility>

namespace pairinv {

VariableProjection::VariableProjection(const ChannelGrid& grid, const Goal& goal, Potential start,
                                       const ParameterPrior& prior)
    : grid_(grid), goal_(goal), potential_(std::move(start)) {
  std::vector<Index> of_amplitudes;
  std::vector<Index> of_shapes;
  for (Index j = 0; const ParameterIndex index : free_parameters(potential_)) {
    const bool is_amplitude = index.in(potential_).kind == Kind::amplitude;
    (is_amplitude ? amplitudes_ : shapes_).push_back(index);
    (is_amplitude ? of_amplitudes : of_shapes).push_back(j++);
  }
  usual_ = prior.usual(of_shapes);
  stiffness_ = prior.spread(of_shapes).cwiseInverse();
  const Index count = std::ssize(amplitudes_);
  design_ = Matrix::Zero(goal.data.size() + count, count);
  sizes_ = Vector::Ones(count);
  held_ = Matrix::Zero(design_.rows(), std::ssize(potential_.terms));
  design_.bottomRows(count).diagonal() = prior.spread(of_amplitudes).cwiseInverse();
  for (std::size_t term = 0; term < potential_.terms.size(); ++term) tabulate(term);
}

Vector VariableProjection::scaled_shapes() const {
  Vector scaled(shapes_.size());
  for (Index j = 0; j < scaled.size(); ++j)
    scaled[j] = to_scaled(shapes_[j].in(potential_), grid_.length());
  return scaled;
}

Vector VariableProjection::residuals(const Vector& scaled) {
  std::vector<bool> changed(potential_.terms.size());
  for (Index j = 0; j < scaled.size(); ++j) {
    Parameter& parameter = shapes_[j].in(potential_);
    const double value = from_scaled(parameter, scaled[j], grid_.length());
    if (std::exchange(parameter.value, value) != value) changed[shapes_[j].term] = true;
  }
  for (std::size_t term = 0; term < changed.size(); ++term) {
    if (changed[term]) tabulate(term);
  }
  solve_amplitudes();
  return current_residuals();
}

Matrix VariableProjection::jacobian(const Vector& scaled) {
  // In scaled units. The difference is taken backwards if a longer probe meets the upper bound.
  constexpr double difference_step = 1e-6;
  constexpr double probe = 1e-4;
  constexpr double rounding = 1e-12;  // relative, of the way to the scaled value and back
  const Vector base = residuals(scaled);
  Matrix columns(rows(), scaled.size());
  for (Index j = 0; j < scaled.size(); ++j) {
    Parameter& parameter = shapes_[j].in(potential_);
    const double value = parameter.value;
    const double centre = to_scaled(parameter, grid_.length());
    const double step = from_scaled(parameter, centre + probe, grid_.length()) > value
                            ? difference_step
                            : -difference_step;
    const Vector before = contribution(shapes_[j].term);
    parameter.value = from_scaled(parameter, centre + step, grid_.length());
    columns.col(j).setZero();
    columns.col(j).head(goal_.data.size()) =
        goal_.weigh(contribution(shapes_[j].term) - before) / step;
    columns(design_.rows() + j, j) = stiffness_[j];
    parameter.value = value;
    // A parameter that presses against its bound stays there.
    const double downhill = std::copysign(difference_step, -columns.col(j).dot(base));
    const double moved = from_scaled(parameter, centre + downhill, grid_.length());
    if (std::abs(moved - value) <= rounding * std::abs(value)) columns.col(j).setZero();
  }
  const Matrix open = design_(every, open_);
  columns.topRows(open.rows()) -=
      product(open, solve_least_squares(open, columns.topRows(open.rows())));
  return columns;
}

Vector VariableProjection::current_residuals() const {
  Vector normalised(sizes_.size());
  for (Index j = 0; j < sizes_.size(); ++j)
    normalised[j] = amplitudes_[j].in(potential_).value * sizes_[j];
  return stack(design_ * normalised - wanted(), stiffness_.cwiseProduct(scaled_shapes() - usual_));
}

Vector VariableProjection::wanted() const {
  Vector data = -held_.rowwise().sum();
  data.head(goal_.data.size()) += goal_.data;
  return data;
}

Vector VariableProjection::contribution(std::size_t term) const {
  constexpr double least_size = 1e-280;  // a profile that has underflowed gives 0, not 0 / 0
  for (const Index j : open_) {
    if (amplitudes_[j].term != term) continue;
    const Vector unit =
        unit_profile(grid_, potential_, potential_.terms[term], amplitudes_[j].parameter);
    return unit * (amplitudes_[j].in(potential_).value * sizes_[j] /
                   std::max(visible_size(grid_, unit), least_size));
  }
  return grid_.of(potential_.terms[term], potential_.cutoff, potential_.shift);
}

void VariableProjection::tabulate(std::size_t term) {
  // Between these, the square of a size is within the range of a double.
  constexpr double least_size = 1e-150;
  constexpr double largest_size = 1e150;
  const Index data = goal_.data.size();
  Term held = potential_.terms[term];
  for (Index j = 0; j < sizes_.size(); ++j) {
    if (amplitudes_[j].term != term) continue;
    const Vector unit = unit_profile(grid_, potential_, held, amplitudes_[j].parameter);
    const double size = visible_size(grid_, unit);
    const bool usable = size > least_size && size < largest_size;
    sizes_[j] = usable ? size : 1;
    design_.col(j).head(data) = usable ? Vector(goal_.weigh(unit / size)) : Vector::Zero(data);
    held.parameters[amplitudes_[j].parameter].value = 0;
  }
  const bool contributes =
      held.form == Form::hard_core ||
      std::any_of(held.parameters.begin(), held.parameters.end(),
                  [](const Parameter& p) { return p.kind == Kind::amplitude && p.value != 0; });
  if (contributes) {
    held_.col(static_cast<Index>(term)).head(data) =
        goal_.weigh(grid_.of(held, potential_.cutoff, potential_.shift));
  }
}

void VariableProjection::solve_amplitudes() {
  open_.clear();
  for (Index j = 0; j < sizes_.size(); ++j) open_.push_back(j);
  Vector data = wanted();
  for (bool clamped = true; clamped;) {
    const Vector solution = solve_least_squares(design_(every, open_), data);
    std::vector<Index> still_open;
    for (Index i = 0; i < solution.size(); ++i) {
      const Index j = open_[i];
      Parameter& parameter = amplitudes_[j].in(potential_);
      const double value = solution[i] / sizes_[j];
      parameter.value = std::clamp(value, parameter.lower, parameter.upper);
      if (value < parameter.lower || value > parameter.upper) {
        data -= design_.col(j) * (parameter.value * sizes_[j]);
      } else {
        still_open.push_back(j);
      }
    }
    clamped = still_open.size() < open_.size();
    open_ = still_open;
  }
}

}  // namespace pairinv
