#include "numerics/tableau.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {

Tableau::Tableau(Matrix transposed, Tolerances tolerances)
    : transposed_(std::move(transposed)),
      tolerances_(tolerances),
      bounds_(rows() + unknowns(), {.lower = -kInfinity, .upper = kInfinity}),
      places_(bounds_.size()),
      in_slot_(rows()),
      basic_(rows()),
      columns_(unknowns()) {
  restart();
}

void Tableau::restart(Values point) {
  table_ = transposed_;
  pivots_ = 0;
  deferred_.clear();
  std::ranges::fill(basic_.values, 0);
  for (Index j = 0; j < unknowns(); ++j) {
    const Interval& range = bounds_[unknown(j)];
    const double* rates = table_.row(j).data();
    place(j, unknown(j), std::clamp(point.empty() ? 0 : point[j], range.lower, range.upper));
    columns_[j].squares = 1 + simd::dot(rates, rates, padded(rows()));
    if (columns_[j].value != 0) basic_.move(columns_[j].value, rates);
  }
  for (Index i = 0; i < rows(); ++i) {
    places_[i] = in_slot_[i] = i;
    hold_or_defer(i);
  }
}

// Makes a variable the non-basic one of a column.
inline void Tableau::place(Index column, Index variable, double value) {
  NonBasic& entry = columns_[column];
  entry.variable = variable;
  entry.value = value;
  entry.may_rise = value < bounds_[variable].upper ? 1 : 0;
  entry.may_fall = value > bounds_[variable].lower ? 1 : 0;
  places_[variable] = rows() + column;
}

inline double Tableau::excess(Index variable) const {
  const double present = basic_.values[places_[variable]];
  return std::max(bounds_[variable].lower - present, present - bounds_[variable].upper);
}

// Lets a basic variable's bounds limit every step from here on.
inline void Tableau::hold(Index variable) {
  basic_.lower[places_[variable]] = bounds_[variable].lower;
  basic_.upper[places_[variable]] = bounds_[variable].upper;
}

inline void Tableau::hold_or_defer(Index variable) {
  if (excess(variable) <= tolerances_.bound) return hold(variable);
  basic_.lower[places_[variable]] = -kInfinity;
  basic_.upper[places_[variable]] = kInfinity;
  deferred_.push_back(variable);
}

void Tableau::set_bounds(Index variable, double lower, double upper) {
  bounds_[variable] = {.lower = lower, .upper = upper};
  if (is_basic(variable)) {
    if (!deferred_.empty()) std::erase(deferred_, variable);
    return hold_or_defer(variable);
  }
  const Index column = places_[variable] - rows();
  const double before = columns_[column].value;
  place(column, variable, std::clamp(before, lower, upper));
  if (columns_[column].value == before) return;
  basic_.move(columns_[column].value - before, table_.row(column).data());
  deferred_.clear();
  for (const Index basic : in_slot_) hold_or_defer(basic);
}

void Tableau::set_free_row(Index row, Values coefficients) {
  const Index slot = places_[row];
  basic_.values[slot] = 0;
  for (Index j = 0; j < unknowns(); ++j) {
    transposed_(j, row) = coefficients[j];
    basic_.values[slot] += coefficients[j] * value(unknown(j));
  }
  for (Index k = 0; k < unknowns(); ++k) {
    double total = non_basic(k) < rows() ? 0 : coefficients[non_basic(k) - rows()];
    for (Index j = 0; j < unknowns(); ++j) total += is_basic(unknown(j)) ? coefficients[j] * rate(unknown(j), k) : 0;
    table_(k, slot) = total;
    columns_[k].squares = 1 + simd::dot(table_.row(k).data(), table_.row(k).data(), padded(rows()));
  }
}

// Brings the variable that is furthest out to its bound, without letting go of any that is held, and so on. A variable
// that comes within its bounds by chance stays deferred until the end, as holding it would only lengthen the path.
Tableau::Outcome Tableau::find_feasible() {
  while (!deferred_.empty()) {
    auto furthest = deferred_.end();
    double most = tolerances_.bound;
    for (auto each = deferred_.begin(); each != deferred_.end(); ++each) {
      const double own = excess(*each);
      furthest = own > most ? each : furthest;
      most = std::max(most, own);
    }
    if (furthest == deferred_.end()) break;
    culprit_ = *furthest;
    const Interval& range = bounds_[culprit_];
    const bool is_below = value(culprit_) < range.lower;
    Outcome outcome = Outcome::failed;
    simd::run_widest([&] { outcome = drive(culprit_, is_below ? 1 : -1, is_below ? range.lower : range.upper); });
    if (outcome != Outcome::solved) return outcome;
    deferred_.erase(furthest);
    if (is_basic(culprit_)) hold(culprit_);
  }
  for (const Index variable : deferred_) hold(variable);
  deferred_.clear();
  return Outcome::solved;
}

Tableau::Outcome Tableau::maximise(Index row) {
  Outcome outcome = find_feasible();
  if (outcome != Outcome::solved) return outcome;
  simd::run_widest([&] { outcome = drive(row, 1, kInfinity); });
  return outcome == Outcome::infeasible ? Outcome::solved : Outcome::failed;  // the maximum is short of infinity
}

// The column along whose edge the variable in `slot` moves fastest in the direction of `sign`, or unknowns() for none.
Index Tableau::steepest_edge(Index slot, double sign) const {
  Index best = unknowns();
  double steepest = tolerances_.pivot * tolerances_.pivot;
  for (Index k = 0; k < unknowns(); ++k) {
    const NonBasic& column = columns_[k];
    const double entry = sign * table_(k, slot);
    const double slope = (column.may_rise * std::max(entry, 0.0) + column.may_fall * std::min(entry, 0.0)) * entry;
    const double squared_cosine = slope / column.squares;
    best = squared_cosine > steepest ? k : best;
    steepest = std::max(steepest, squared_cosine);
  }
  return best;
}

// Primal simplex steps that move a basic variable towards `goal`, in the direction of `sign`.
Tableau::Outcome Tableau::drive(Index variable, double sign, double goal) {
  const Index slot = places_[variable];
  for (Index left = 20 * unknowns() + 50; left > 0; --left) {
    const double distance = sign * (goal - basic_.values[slot]);
    if (distance <= tolerances_.bound) return Outcome::solved;
    const Index k = steepest_edge(slot, sign);
    if (k == unknowns()) return Outcome::infeasible;
    NonBasic& entering = columns_[k];
    const double* rates = table_.row(k).data();
    const double way = std::copysign(1.0, sign * rates[slot]);
    const pivoting::Block block = pivoting::first_block(
        basic_, rates, way,
        {.rate = tolerances_.pivot * std::sqrt(entering.squares), .overshoot = tolerances_.bound / 64});
    const double to_goal = distance / std::abs(rates[slot]);
    const double own_bound = way > 0 ? bounds_[entering.variable].upper : bounds_[entering.variable].lower;
    const double step = std::min({to_goal, block.step, way * (own_bound - entering.value)});
    if (!(step < kInfinity)) return Outcome::failed;
    basic_.move(way * step, rates);
    entering.value += way * step;
    if (step == to_goal) {
      pivot(slot, k, goal);
      return Outcome::solved;
    }
    if (step == block.step) {
      pivot(block.position, k, (way * rates[block.position] > 0 ? basic_.upper : basic_.lower)[block.position]);
    } else {
      place(k, entering.variable, own_bound);
    }
  }
  return Outcome::failed;
}

// Exchanges the variables of a slot and a column. The one that becomes non-basic gets the value `left_at`.
void Tableau::pivot(Index slot, Index column, double left_at) {
  ++pivots_;
  const Index size = padded(rows());
  double* const table = table_.row(0).data();
  double* const inverted = table + column * size;
  pivoting::invert(inverted, slot, size);
  columns_[column].squares = 1 + simd::dot(inverted, inverted, size);
  for (Index k = 0, count = unknowns(); k < count; ++k) {
    if (k != column) columns_[k].squares = 1 + pivoting::eliminate(table + k * size, inverted, slot, size);
  }
  const Index entering = columns_[column].variable;
  basic_.values[slot] = columns_[column].value;
  place(column, in_slot_[slot], left_at);
  in_slot_[slot] = entering;
  places_[entering] = slot;
  hold(entering);
}

}  // namespace synthctl
