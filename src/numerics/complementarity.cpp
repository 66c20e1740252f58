#include "numerics/complementarity.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// The entries of M are about 1. A smaller pivot than this leaves too few digits for the refinement to restore.
constexpr double kLeastPivot = 1e-10;
// A basic value may lie this far outside its bounds.
constexpr double kMostExcess = 1e-12;
// A table that already has the wanted indices is kept, unless it has been through more pivots than this.
constexpr Index kMostPivotsKept = 100;

}  // namespace

Complementarity::Complementarity(const Matrix& transposed, const Vector& constants)
    : transposed_(&transposed),
      constants_(&constants),
      domains_(transposed.rows(), Domain::zero),
      is_active_(transposed.rows()),
      basic_(size()),
      solution_(size()),
      driving_(size()),
      column_(size()) {
  basic_.values = constants;
}

void Complementarity::set_bounds(Index i) {
  const Domain domain = domains_[i];
  const Domain pinned = is_active_[i] != 0 ? Domain::zero : Domain::free;
  basic_.lower[i] = domain == Domain::nonnegative || domain == pinned ? 0 : -kInfinity;
  basic_.upper[i] = domain == Domain::nonpositive || domain == pinned ? 0 : kInfinity;
}

// How the basic values change with the non-basic variable of index i. A rise in an inactive z_i would change the
// active y, and the stored columns undo that.
void Complementarity::find_column(Index i, Vector& column) {
  if (is_active_[i] != 0) {
    std::copy_n(stored(static_cast<Index>(std::ranges::find(active_, i) - active_.begin())), size(), column.data());
    return;
  }
  const double* own = transposed_->row(i).data();
  factors_.resize(active_.size() + 1);
  for (Index k = 0; k < active_.size(); ++k) factors_[k] = -own[active_[k]];
  factors_.back() = 1;
  const Index count = active_.size();
  const double* table = table_.data();
  const Index stride = size();
  simd::combine(
      column.data(), 0.0, factors_.data(), count + 1, [=](Index k) { return k < count ? table + k * stride : own; },
      stride);
  for (const Index k : active_) column[k] -= own[k];
}

// Exchanges z_i and y_i. `column` is that of the non-basic one, and becomes that of the other.
void Complementarity::exchange(Index i, Vector& column) {
  ++pivots_;
  const Index stride = size();
  if (is_active_[i] != 0) {
    const auto place = std::ranges::find(active_, i);
    std::copy_n(stored(active_.size() - 1), stride, stored(static_cast<Index>(place - active_.begin())));
    *place = active_.back();
    active_.pop_back();
    table_.resize(active_.size() * stride);
  }
  pivoting::invert(column.data(), i, stride);
  for (Index k = 0; k < active_.size(); ++k) pivoting::eliminate(table_.data() + k * stride, column.data(), i, stride);
  if (is_active_[i] == 0) {
    active_.push_back(i);
    table_.insert(table_.end(), column.begin(), column.end());
  }
  is_active_[i] ^= 1U;
  set_bounds(i);
}

void Complementarity::start_from(const Indices& active) {
  if (pivots_ <= kMostPivotsKept && active.size() == active_.size() &&
      std::ranges::all_of(active, [this](Index i) { return is_active_[i] != 0; })) {
    return;
  }
  for (const Index i : active_) {
    is_active_[i] = 0;
    set_bounds(i);
  }
  active_.clear();
  table_.clear();
  pivots_ = 0;
  simd::run_widest([&] {
    for (const Index i : active) {
      find_column(i, column_);
      if (column_[i] > kLeastPivot) exchange(i, column_);
    }
    std::ranges::fill(basic_.values, 0);
    refine();
  });
}

void Complementarity::read_solution() {
  std::ranges::fill(solution_, 0);
  for (const Index i : active_) solution_[i] = basic_.values[i];
}

// One step of iterative refinement: y is computed from M, and the table takes the active y back to zero.
void Complementarity::refine() {
  const Index stride = size();
  factors_.resize(active_.size());
  for (Index k = 0; k < active_.size(); ++k) factors_[k] = basic_.values[active_[k]];
  const double* matrix = transposed_->row(0).data();
  simd::combine(
      basic_.values.data(), 0.0, factors_.data(), active_.size(), [&](Index k) { return matrix + active_[k] * stride; },
      stride);
  basic_.move(1, constants_->data());
  for (Index k = 0; k < active_.size(); ++k) std::swap(factors_[k], basic_.values[active_[k]]);
  simd::combine(
      column_.data(), 0.0, factors_.data(), active_.size(), [&](Index k) { return table_.data() + k * stride; },
      stride);
  basic_.move(-1, column_.data());
}

// The index whose basic value lies furthest outside its bounds, or size() if none does.
Index Complementarity::furthest_out() const {
  using simd::at;
  simd::Doubles largest = {};
  for (Index i = 0; i < size(); i += 4) {
    const simd::Doubles below = at(&basic_.lower[i]).lanes - at(&basic_.values[i]).lanes;
    const simd::Doubles above = at(&basic_.values[i]).lanes - at(&basic_.upper[i]).lanes;
    largest = below > largest ? below : largest;
    largest = above > largest ? above : largest;
  }
  const double most = std::max(std::max(largest[0], largest[1]), std::max(largest[2], largest[3]));
  if (most <= kMostExcess) return size();
  Index i = 0;
  while (basic_.excess(i) != most) ++i;
  return i;
}

Complementarity::Outcome Complementarity::solve() {
  Outcome outcome = Outcome::solved;
  simd::run_widest([&] {
    const Index most_pivots = pivots_ + 4 * size();
    for (bool is_refined = true; outcome == Outcome::solved;) {
      const Index target = furthest_out();
      if (target == size() && is_refined) return read_solution();
      is_refined = target == size();
      if (is_refined) {
        refine();
      } else {
        outcome = pivots_ < most_pivots ? drive(target) : Outcome::failed;
      }
    }
  });
  if (outcome != Outcome::solved) pivots_ = kMostPivotsKept + 1;  // the basic values are those of a point on the way
  return outcome;
}

// Moves the target's non-basic variable until its basic one reaches zero. Every index whose basic value reaches a bound
// on the way changes sides. If that needs too small a pivot, the target changes sides first. Its roles are then
// reversed: the non-basic variable is the one that has to reach zero.
Complementarity::Outcome Complementarity::drive(Index target) {
  double& value = basic_.values[target];
  const double sign = value < 0 ? 1 : -1;
  double non_basic = 0;
  bool is_reversed = false;
  find_column(target, driving_);
  for (Index left = 2 * size(); left > 0; --left) {
    const double own_rate = driving_[target];
    const double to_end = is_reversed ? -sign * non_basic : (own_rate > 0 ? -sign * value / own_rate : kInfinity);
    driving_[target] = 0;
    const pivoting::Block block =
        pivoting::first_block(basic_, driving_.data(), sign,
                              {.rate = tolerance::kCancelled, .overshoot = kMostExcess / 16, .excess = kMostExcess});
    driving_[target] = own_rate;
    const double step = std::min(to_end, block.step);
    if (!(step < kInfinity)) return Outcome::failed;
    basic_.move(sign * step, driving_.data());
    non_basic += sign * step;

    double level = is_active_[target] != 0 ? 0 : (*constants_)[target] * non_basic;
    for (const Index i : active_) level += (*constants_)[i] * basic_.values[i];
    if (step > 0 && std::abs(level) < tolerance::kSameWeights) {
      read_solution();
      if (is_active_[target] == 0) solution_[target] = non_basic;
      return Outcome::at_origin;
    }
    if (to_end <= block.step) {
      if (is_reversed) return Outcome::solved;
      if (own_rate < kLeastPivot / 4) return Outcome::failed;
      exchange(target, driving_);
      value = non_basic;
      return Outcome::solved;
    }
    const Index blocking = block.position;
    find_column(blocking, column_);
    if (column_[blocking] < 1e3 * kLeastPivot && own_rate > std::max(kLeastPivot, column_[blocking])) {
      exchange(target, driving_);
      std::swap(value, non_basic);
      is_reversed = !is_reversed;
      find_column(blocking, column_);
    }
    if (!(column_[blocking] > kLeastPivot)) return Outcome::failed;
    exchange(blocking, column_);
    pivoting::eliminate(driving_.data(), column_.data(), blocking, size());
    basic_.values[blocking] = 0;
  }
  return Outcome::failed;
}

double Complementarity::cost_of_zero(Index i) {
  simd::run_widest([&] { find_column(i, column_); });
  return basic_.values[i] * basic_.values[i] / std::max(column_[i], tolerance::kLastBits);
}

}  // namespace synthctl
