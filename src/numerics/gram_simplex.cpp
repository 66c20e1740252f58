#include "numerics/gram_simplex.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

namespace synthctl {

// The lift is the least loss of a single column. A larger one would round away the digits of the short columns.
GramSimplex::GramSimplex(GramMatrix gram)
    : gram_(std::move(gram)),
      lengths_(gram_.size()),
      eligibility_(padded(gram_.size())),
      descents_(eligibility_.size()),
      work_(2 * gram_.size() + 2),
      factors_(gram_.size() + 2),
      sources_(factors_.size()) {
  for (Index j = 0; j < gram_.size(); ++j) {
    if (gram_.diagonal(j) > 0 && (lift_ == 0 || gram_.diagonal(j) < lift_)) lift_ = gram_.diagonal(j);
  }
  if (lift_ == 0) lift_ = 1;
  for (Index j = 0; j < gram_.size(); ++j) {
    lengths_[j] = std::sqrt(gram_.diagonal(j) + lift_);
    longest_ = std::max(longest_, lengths_[j]);
    allow(j);
  }
}

void GramSimplex::allow_only(const Indices& columns) {
  std::ranges::fill(eligibility_, 0);
  for (const Index j : columns) allow(j);
}

void GramSimplex::set_costs(Values costs) {
  costs_.assign(costs.begin(), costs.end());
  costs_.resize(padded(costs.size()));
}

void GramSimplex::omit_row(Index row, double share, const Face& start) {
  omitted_row_ = row;
  omitted_share_ = share;
  face_ = start;
  const double root = std::sqrt(share);
  for (Index k = 0; k < face_.columns.size(); ++k) factors_[k] = root * gram_.rows()(row, face_.columns[k]);
  if (!face_.factor.subtract_square(factors_.data(), tolerance::kLeastLeverageGap, work_.data()))
    start_from(scatter(start.weights, start.columns, gram_.size()));
}

// An entry of H, given that row of G.
double GramSimplex::entry(const double* products, Index row, Index column) const {
  if (omitted_share_ == 0) return products[column] + lift_;
  const Values omitted = gram_.rows().row(omitted_row_);
  return products[column] + lift_ - omitted_share_ * omitted[row] * omitted[column];
}

// Returns false, and adds nothing, if the column is nearly an affine combination of the face.
bool GramSimplex::admit(Face& face, Index column, double weight) {
  const double* products = gram_.row(column);
  for (Index k = 0; k < face.columns.size(); ++k) work_[k] = entry(products, column, face.columns[k]);
  const double least_pivot = tolerance::kLeastGramPivot * lengths_[column] * lengths_[column];
  if (!face.factor.append(work_.data(), entry(products, column, column), least_pivot)) return false;
  face.columns.push_back(column);
  face.weights.push_back(weight);
  return true;
}

void GramSimplex::evict(Index position) {
  face_.factor.remove(position, work_.data());
  face_.columns.erase(face_.columns.begin() + static_cast<std::ptrdiff_t>(position));
  face_.weights.erase(face_.weights.begin() + static_cast<std::ptrdiff_t>(position));
}

void GramSimplex::start_from(Values guess) {
  face_.columns.clear();
  face_.weights.clear();
  face_.factor.clear();
  simd::run_widest([&] {
    for (Index j = 0; j < guess.size(); ++j) {
      if (guess[j] > 0 && allows(j)) admit(face_, j, guess[j]);
    }
  });
}

// Follows a failed `admit`. The column is an affine combination y of the face, so moving weight to it along y changes
// only the costs, as in a linear program. It takes the place of the first column whose weight runs out.
bool GramSimplex::exchange(Index column) {
  face_.factor.backward(work_.data());
  double step = kInfinity;
  Index leaving = face_.columns.size();
  for (Index k = 0; k < face_.columns.size(); ++k) {
    if (work_[k] <= 0 || face_.weights[k] >= step * work_[k]) continue;
    step = face_.weights[k] / work_[k];
    leaving = k;
  }
  if (leaving == face_.columns.size()) return false;
  for (Index k = 0; k < face_.columns.size(); ++k) face_.weights[k] = std::max(0.0, face_.weights[k] - step * work_[k]);
  evict(leaving);
  return admit(face_, column, step);
}

// Moves the weights towards the minimum on the face's affine hull, where Hw + c = nu 1 for the nu that makes them sum
// to 1. A column whose weight reaches zero on the way leaves, and the move starts again.
void GramSimplex::move_within_face() {
  for (;;) {
    const Index count = face_.columns.size();
    const Vector& ones = face_.factor.ones();
    double* goal = work_.data();
    for (Index k = 0; k < count; ++k) goal[k] = costs_.empty() ? 0 : costs_[face_.columns[k]];
    if (!costs_.empty()) face_.factor.forward(goal);
    double along = 1;
    double squares = 0;
    for (Index k = 0; k < count; ++k) {
      along += ones[k] * goal[k];
      squares += ones[k] * ones[k];
    }
    const double nu = along / squares;
    level_ = nu - lift_;
    for (Index k = 0; k < count; ++k) goal[k] = nu * ones[k] - goal[k];
    face_.factor.backward(goal);

    Vector& weights = face_.weights;
    double step = 1;
    Index blocking = count;
    for (Index k = 0; k < count; ++k) {
      if (goal[k] >= 0 || weights[k] > step * (weights[k] - goal[k])) continue;
      step = weights[k] / (weights[k] - goal[k]);
      blocking = k;
    }
    if (blocking == count || count == 1) {
      std::copy_n(goal, count, weights.begin());
      return;
    }
    for (Index k = 0; k < count; ++k) weights[k] = std::max(0.0, weights[k] + step * (goal[k] - weights[k]));
    evict(blocking);
  }
}

void GramSimplex::price() {
  Index count = 0;
  const auto subtract = [&](const double* source, double factor) {
    sources_[count] = source;
    factors_[count++] = -factor;
  };
  terms_ = 0;
  for (Index k = 0; k < face_.columns.size(); ++k) {
    subtract(gram_.row(face_.columns[k]), face_.weights[k]);
    terms_ += face_.weights[k] * lengths_[face_.columns[k]];
  }
  if (!costs_.empty()) subtract(costs_.data(), 1);
  if (omitted_share_ != 0) {
    const Values omitted = gram_.rows().row(omitted_row_);
    double miss = 0;
    for (Index k = 0; k < face_.columns.size(); ++k) miss += face_.weights[k] * omitted[face_.columns[k]];
    subtract(omitted.data(), -omitted_share_ * miss);
  }
  simd::combine(
      descents_.data(), level_, factors_.data(), count, [this](Index k) { return sources_[k]; }, descents_.size());
}

bool GramSimplex::pivot_to_optimum() {
  for (Index pivot = 0; pivot < 4 * gram_.size() + 20; ++pivot) {
    move_within_face();
    price();
    steepest_ = tolerance::kLevel * terms_;
    const Index best = simd::largest_product(descents_.data(), eligibility_.data(), descents_.size(), steepest_);
    if (best == descents_.size()) return std::isfinite(level_ + terms_);
    if (std::ranges::count(face_.columns, best) > 0 || (!admit(face_, best, 0) && !exchange(best))) return false;
  }
  return false;
}

bool GramSimplex::descend() {
  gram_.trim();
  for (Index k = face_.columns.size(); k-- > 0;) {
    if (!allows(face_.columns[k])) evict(k);
  }
  if (face_.columns.empty()) {
    const auto shortest = static_cast<Index>(std::ranges::max_element(eligibility_) - eligibility_.begin());
    if (!allows(shortest) || !admit(face_, shortest, 1)) return false;
  }
  bool is_done = false;
  simd::run_widest([&] { is_done = pivot_to_optimum(); });
  return is_done;
}

// The loss is convex, so no weights lower it by more than twice the largest descent.
Interval GramSimplex::loss_bounds() const {
  return {.lower = level_ - 4 * steepest_ * longest_, .upper = level_ + tolerance::kLevel * terms_ * terms_};
}

bool GramSimplex::has_twin_in_use(Index column) const {
  return std::ranges::any_of(face_.columns, [&](Index j) { return gram_.first_twin(j) == gram_.first_twin(column); });
}

// The margins are wider than those within which the general solver looks for a tie, so the two agree on every tie.
bool GramSimplex::is_clear() const {
  if (level_ <= tolerance::kClearLoss * terms_ * terms_) return false;
  if (std::ranges::min(face_.weights) <= tolerance::kNoMismatch) return false;
  const double misfit = std::sqrt(level_);
  const double least_slope = tolerance::kClearSlope * misfit + tolerance::kCancelled * terms_;
  const auto is_close = [&](Index j) {
    return !(-descents_[j] > least_slope * lengths_[j] + tolerance::kClearSlope * level_);
  };
  // Usually only the face's own columns are close, and a count shows that.
  Index close = 0;
  for (Index j = 0; j < gram_.size(); ++j) close += static_cast<Index>(is_close(j)) & static_cast<Index>(allows(j));
  if (close == static_cast<Index>(std::ranges::count_if(face_.columns, is_close))) return true;
  for (Index j = 0; j < gram_.size(); ++j) {
    if (is_close(j) && allows(j) && !has_twin_in_use(j)) return false;
  }
  return true;
}

bool GramSimplex::is_well_conditioned() const {
  for (Index k = 0; k < face_.columns.size(); ++k) {
    const double ratio = face_.factor.row(k)[k] * lengths_[face_.columns[k]];
    if (ratio * ratio * tolerance::kSoundGramPivot > 1) return false;
  }
  return true;
}

// Each round is a Newton step within the face, with the gradient A'V(Aw) in place of Gw.
bool GramSimplex::refine() {
  const Matrix& rows = gram_.rows();
  const Indices& columns = face_.columns;
  const Vector& ones = face_.factor.ones();
  const Index count = columns.size();
  Vector& weights = face_.weights;
  double* step = work_.data();
  for (int round = 0; round < 4; ++round) {
    for (Index k = 0; k < count; ++k)
      step[k] = level_ - gram_.ridge() * weights[k] - (costs_.empty() ? 0 : costs_[columns[k]]);
    for (Index i = 0; i < rows.rows(); ++i) {
      const Values row = rows.row(i);
      double miss = 0;
      for (Index k = 0; k < count; ++k) miss += row[columns[k]] * weights[k];
      miss *= gram_.row_weights()[i] - (i == omitted_row_ ? omitted_share_ : 0);
      for (Index k = 0; k < count; ++k) step[k] -= miss * row[columns[k]];
    }
    face_.factor.forward(step);
    const double shift = (1 - sum(weights) - dot(ones, {step, count})) / dot(ones, ones);
    for (Index k = 0; k < count; ++k) step[k] += shift * ones[k];
    face_.factor.backward(step);
    for (Index k = 0; k < count; ++k) weights[k] += step[k];
    const double change = norm({step, count});
    // A large step shows that G misled the descent, and so that its test of the other columns is worth nothing.
    if (!(change <= tolerance::kOtherWeights) || std::ranges::min(weights) <= tolerance::kNoWeight) return false;
    if (change <= tolerance::kLevel) return true;
  }
  return false;
}

std::optional<SimplexFit> GramSimplex::clear_fit() {
  if (!descend() || !is_clear() || !refine()) return std::nullopt;
  SimplexFit fit{.weights = Vector(gram_.size())};
  for (Index k = 0; k < face_.columns.size(); ++k) {
    const Index first = gram_.first_twin(face_.columns[k]);
    Index end = first;
    double twins = 0;
    for (; end < gram_.size() && gram_.first_twin(end) == first; ++end) twins += allows(end) ? 1 : 0;
    for (Index j = first; j < end; ++j) fit.weights[j] = allows(j) ? face_.weights[k] / twins : 0;
    fit.unique &= twins == 1;
  }
  fit.weights = shares(std::move(fit.weights));
  fit.misses = gram_.rows().times(fit.weights);
  fit.tied_objectives = fit.unique ? 0 : 1;
  fit.by_norm = !fit.unique;
  return fit;
}

// With a = inverse(L) 1, the least w'Hw on the affine hull of `kept` is 1 / a'a. Column j would add the row l_j to L,
// and the entry (1 - l_j'a) / sqrt(H_jj - l_j'l_j) to a. Its weight has the sign of that entry, and if that is
// negative, the column gains nothing. The factorisation is exact for a matrix within rounding of H, which the limit
// allows for.
Indices GramSimplex::useful_additions(const Indices& kept, double limit) {
  kept_.columns.clear();
  kept_.weights.clear();
  kept_.factor.clear();
  const bool is_independent = std::ranges::all_of(kept, [&](Index j) { return admit(kept_, j, 0); });
  const Vector& ones = kept_.factor.ones();
  const double needed = 1 / (limit + lift_ + tolerance::kLevel * longest_ * longest_) - dot(ones, ones);
  const bool rules_out = is_independent && needed > 0;

  const Index width = eligibility_.size();
  const Index count = rules_out ? kept.size() : 0;
  solved_rows_.resize((count + 2) * width);
  double* pivots = &solved_rows_[count * width];
  double* gains = pivots + width;
  Indices useful;
  simd::run_widest([&] {
    for (Index j = 0; j < gram_.size(); ++j) {
      pivots[j] = lengths_[j] * lengths_[j];
      gains[j] = 1;
    }
    for (Index k = 0; k < count; ++k) {
      const double* factor = kept_.factor.row(k);
      double* own = &solved_rows_[k * width];
      for (Index i = 0; i < k; ++i) {
        sources_[i] = &solved_rows_[i * width];
        factors_[i] = -factor[i] * factor[k];
      }
      sources_[k] = gram_.row(kept[k]);
      factors_[k] = factor[k];
      simd::combine(
          own, lift_ * factor[k], factors_.data(), k + 1, [this](Index i) { return sources_[i]; }, width);
      for (Index j = 0; j < width; j += 4) {
        simd::at(pivots + j).lanes -= simd::at(own + j).lanes * simd::at(own + j).lanes;
        simd::at(gains + j).lanes -= ones[k] * simd::at(own + j).lanes;
      }
    }
    for (Index j = 0; j < gram_.size(); ++j) {
      const double doubt = tolerance::kLeastGramPivot * lengths_[j] * lengths_[j];
      const bool is_useless = rules_out && pivots[j] > doubt && gains[j] * std::abs(gains[j]) < needed * pivots[j];
      if (!is_useless && allows(j) && std::ranges::count(kept, j) == 0) useful.push_back(j);
    }
  });
  return useful;
}

}  // namespace synthctl
