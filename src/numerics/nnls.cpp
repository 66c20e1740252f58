#include "numerics/nnls.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

constexpr Index kNone = static_cast<Index>(-1);

}  // namespace

template <class Real>
void Nnls<Real>::reset(const std::vector<Row>& rows, Index columns, Tolerances tolerances) {
  rows_ = rows;
  columns_ = columns;
  tolerances_ = tolerances;
  const Index all = columns + rows.size();
  qr_.reset(rows.size());
  in_use_.clear();
  in_use_.reserve(rows.size());
  free_columns_.clear();
  domains_.assign(all, Domain::zero);
  std::fill_n(domains_.begin(), columns, Domain::nonnegative);
  is_in_use_.assign(all, 0);
  lifts_.assign(rows.size(), 0);
  values_.assign(all, 0);
  inverse_lengths_.assign(all, 1);
  eligibility_.assign(padded(columns), 0);
  std::fill_n(eligibility_.begin(), columns, Real{1});
  gradient_.resize(padded(all));
  residual_.resize(padded(rows.size()));
  work_.assign(padded(rows.size()), 0);
}

template <class Real>
void Nnls<Real>::measure_columns() {
  for (Index i = 0; i < rows_.size(); ++i) inverse_lengths_[slack(i)] = 1 / rows_[i].weight;
  for (Index j = 0; j < columns_; ++j) {
    Real squares = 0;
    for (const Row& row : rows_) {
      const Real entry = row.weight * (row.values[j] - row.offset);
      squares += entry * entry;
    }
    inverse_lengths_[j] = 1 / sqrt(squares);
    eligibility_[j] *= inverse_lengths_[j];
  }
}

template <class Real>
void Nnls<Real>::set_lift(Index row, Real lift) {
  if (lifts_[row] != lift && is_in_use_[slack(row)]) evict_column(slack(row));
  lifts_[row] = lift;
}

template <class Real>
void Nnls<Real>::set_domain(Index column, Domain domain) {
  if (domains_[column] == domain) return;
  if (column < columns_) {
    if (domains_[column] == Domain::free) std::erase(free_columns_, column);
    if (domain == Domain::free) free_columns_.push_back(column);
    eligibility_[column] = domain == Domain::zero || is_in_use_[column] ? 0 : inverse_lengths_[column];
  }
  domains_[column] = domain;
  if (is_in_use_[column] && !allows(domain, values_[column])) evict_column(column);
}

template <class Real>
void Nnls<Real>::suggest(Index column, Real value) {
  if (is_in_use_[column] || qr_.size() == rows_.size() || !allows(domains_[column], value)) return;
  simd::run_widest([&] {
    propose(column);
    const auto proposal = qr_.proposal();
    if (sqrt(proposal.squared_distance) * inverse_lengths_[column] <= 64 * tolerances_.gradient) return;
    admit(column, proposal);
    values_[column] = value;
  });
}

template <class Real>
void Nnls<Real>::solve() {
  simd::run_widest([this] { pivot_to_optimum(); });
}

template <class Real>
void Nnls<Real>::pivot_to_optimum() {
  // In exact arithmetic every pivot shortens the residual. After this many pivots in a row that do not, the method is
  // only following rounding error, and stops.
  const Index patience = 4 * rows_.size() + 20;
  Real shortest = 2;
  for (Index idle = 0;; ++idle) {
    move_to_least_squares();
    squared_residual_ = qr_.residual(residual_.data());
    if (fits_exactly()) return;
    if (squared_residual_ < shortest) {
      shortest = squared_residual_;
      idle = 0;
    }
    price();
    if (idle > patience || !enter_best_column()) return;
  }
}

// Hands a dense or a slack column to the factorisation, as the candidate to enter.
template <class Real>
void Nnls<Real>::propose(Index column) {
  if (column >= columns_) {
    const Index row = column - columns_;
    qr_.propose(row, rows_[row].weight, lifts_[row]);
    return;
  }
  for (Index i = 0; i < rows_.size(); ++i) work_[i] = rows_[i].weight * (rows_[i].values[column] - rows_[i].offset);
  qr_.propose(work_.data());
}

template <class Real>
void Nnls<Real>::admit(Index column, const typename UpdatedQr<Real>::Proposal& proposal) {
  qr_.accept(proposal);
  in_use_.push_back(column);
  is_in_use_[column] = 1;
  if (column < columns_) eligibility_[column] = 0;
}

template <class Real>
void Nnls<Real>::evict(Index position) {
  const Index column = in_use_[position];
  qr_.remove(position);
  in_use_.erase(in_use_.begin() + static_cast<std::ptrdiff_t>(position));
  is_in_use_[column] = 0;
  values_[column] = 0;
  if (column < columns_ && domains_[column] != Domain::zero) eligibility_[column] = inverse_lengths_[column];
}

template <class Real>
void Nnls<Real>::evict_column(Index column) {
  simd::run_widest([&] { evict(static_cast<Index>(std::ranges::find(in_use_, column) - in_use_.begin())); });
}

// Moves x towards the unconstrained least-squares solution on the columns in use. A column whose value reaches zero on
// the way is dropped, and the move starts again.
template <class Real>
void Nnls<Real>::move_to_least_squares() {
  for (;;) {
    qr_.solve(work_.data());
    Real step = 2;
    Index blocking = kNone;
    for (Index k = 0; k < in_use_.size(); ++k) {
      if (allows(domains_[in_use_[k]], work_[k])) continue;
      const Real now = abs(values_[in_use_[k]]);
      const Real reach = now == 0 ? 0 : now / (now + abs(work_[k]));
      if (reach < step) {
        step = reach;
        blocking = k;
      }
    }
    if (blocking == kNone) {
      for (Index k = 0; k < in_use_.size(); ++k) values_[in_use_[k]] = work_[k];
      return;
    }
    for (Index k = 0; k < in_use_.size(); ++k) values_[in_use_[k]] += step * (work_[k] - values_[in_use_[k]]);
    evict(blocking);
  }
}

// Computes the gradient a_j'residual of every column.
template <class Real>
void Nnls<Real>::price() {
  Real shift = 0;
  for (Index i = 0; i < rows_.size(); ++i) {
    work_[i] = residual_[i] * rows_[i].weight;
    shift -= work_[i] * rows_[i].offset;
  }
  simd::combine(
      gradient_.data(), shift, work_.data(), rows_.size(), [this](Index i) { return rows_[i].values; },
      padded(columns_));
  for (Index i = 0; i < rows_.size(); ++i) gradient_[slack(i)] = work_[i] + lifts_[i] * residual_[0];
}

// Chooses the column to enter: the one with the steepest slope above `threshold`, or kNone. Free columns take
// precedence, because they never have to leave again.
template <class Real>
Index Nnls<Real>::best_column(Real threshold) {
  Index best = kNone;
  Real steepest = threshold;
  for (const Index column : free_columns_) {
    const Real slope = abs(gradient_[column]) * eligibility_[column];
    if (slope > steepest) {
      steepest = slope;
      best = column;
    }
  }
  if (best != kNone) return best;
  const Index dense = simd::largest_product(gradient_.data(), eligibility_.data(), padded(columns_), steepest);
  if (dense < columns_) best = dense;
  for (Index column = columns_; column < domains_.size(); ++column) {
    const Real slope = abs(gradient_[column]) * inverse_lengths_[column];
    if (slope > steepest && !is_in_use_[column] && allows(domains_[column], gradient_[column])) {
      steepest = slope;
      best = column;
    }
  }
  return best;
}

// Adds the best column to the factorisation. Returns false if no column can shorten the residual.
template <class Real>
bool Nnls<Real>::enter_best_column() {
  const Real threshold = tolerances_.gradient * sqrt(squared_residual_);
  for (Index column = best_column(threshold); column != kNone; column = best_column(threshold)) {
    // The gradient is computed again from Q'a. That value decides the sign of the new coefficient, and rounding can
    // make it disagree with the one from `price`.
    propose(column);
    const auto proposal = qr_.proposal();
    if (allows(domains_[column], proposal.gradient) && abs(proposal.gradient) * inverse_lengths_[column] > threshold) {
      admit(column, proposal);
      return true;
    }
    gradient_[column] = 0;
  }
  return false;
}

template class Nnls<double>;
template class Nnls<Extended>;

}  // namespace synthctl
