// The condition mu >= |t|^2 is made a least-distance problem by scaling the whole witness, r included, by sigma. It
// then reads mu sigma >= |t|^2, and the scale is fixed by mu = 1 + delta and sigma = 1 - delta. So a relaxed witness
// exists if the least |t|^2 + delta^2 under the linear inequalities is at most 1.
//
// Each column of the system is one of those inequalities. Row 0 holds its right-hand side, row 1 the coefficient of
// delta, and row 2 + m that of predictor m's unknown. The donors' columns come first.
#include "search/relaxed_witness.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// Each predictor has this many columns: two for the limits of u_m, and three for t_m if the predictor is wide.
constexpr Index kColumnsPerPredictor = 5;
// Where u_m lies between f r_m and r_m, t_m is (u_m + q r_m) / (1 + q) up to its sign, and is the only unknown. A
// predictor is wide if u_m can be further from there than this share of |t|. It then has both t_m and u_m as unknowns.
constexpr double kWideRange = 0.3;
// A least-distance problem has no unknowns that cost nothing, so a wide predictor's u_m counts with this small weight.
constexpr double kPullWeight = 0.03;
// The solver may stop at this residual, as its multipliers then refute the mismatches by a wide margin.
constexpr double kClearRefutation = 1e-4;

// The limits of u = v r that are linear in r: f r and r if the range has one sign, and else the chords over it.
Interval pull_limits(Interval range, double mismatch, double floor) {
  const double r = std::clamp(mismatch, range.lower, range.upper);
  if (range.lower >= 0 || range.upper <= 0) return {.lower = std::min(r, floor * r), .upper = std::max(r, floor * r)};
  const double share = (r - range.lower) / (range.upper - range.lower);
  return {.lower = (1 - share) * range.lower + share * floor * range.upper,
          .upper = (1 - share) * floor * range.lower + share * range.upper};
}

}  // namespace

// Writes factor x + constant sigma >= 0, where x is the unknown of `row`.
void RelaxedWitness::set_inequality(Index column, Index row, double factor, double constant) {
  columns_(row, column) = factor;
  columns_(0, column) = columns_(1, column) = -constant;
}

// The unknown is t_m, and u_m = (1 + q) t_m - q sigma r_m.
void RelaxedWitness::add_narrow(Index m, Interval limits) {
  const Index donors = predictors_.rows.columns();
  const double shift = root_floor_ * mismatches_[m];
  const Values values = predictors_.rows.row(m);
  simd::add_multiple(columns_.row(2 + m).data(), (1 + root_floor_) * scale_, values.data(), padded(donors));
  for (const Index row : {0U, 1U})
    simd::add_multiple(columns_.row(row).data(), shift * scale_, values.data(), padded(donors));
  const Index first = donors + kColumnsPerPredictor * m;
  set_inequality(first, 2 + m, 1 + root_floor_, -shift - limits.lower);
  set_inequality(first + 1, 2 + m, -1 - root_floor_, shift + limits.upper);
  for (Index k = 2; k < kColumnsPerPredictor; ++k) columns_(2 + m, first + k) = 1;  // unused, but not of length 0
}

// The unknowns are kPullWeight u_m, and t_m in `row`. Of the four lower limits of t_m, one is never the largest.
void RelaxedWitness::add_wide(Index m, Interval limits, Index row) {
  const Index donors = predictors_.rows.columns();
  simd::add_multiple(columns_.row(2 + m).data(), scale_ / kPullWeight, predictors_.rows.row(m).data(), padded(donors));
  const Index first = donors + kColumnsPerPredictor * m;
  const double along = std::copysign(1 / kPullWeight, mismatches_[m]);
  const double shift = root_floor_ * std::abs(mismatches_[m]);
  set_inequality(first, 2 + m, 1 / kPullWeight, -limits.lower);
  set_inequality(first + 1, 2 + m, -1 / kPullWeight, limits.upper);
  set_inequality(first + 2, 2 + m, -along, -shift);
  set_inequality(first + 3, 2 + m, -along, shift);
  set_inequality(first + 4, 2 + m, along, -shift);
  columns_(row, first + 2) = 1 + root_floor_;
  columns_(row, first + 3) = columns_(row, first + 4) = 1 - root_floor_;
}

SparseWeights RelaxedWitness::refute(const Marks& marks, const Ranges& ranges, Values mismatches) {
  const Index donors = predictors_.rows.columns();
  const Index count = ranges.size();
  pulls_.clear();
  scale_ = 1 / (root_floor_ * norm(mismatches));
  if (!std::isfinite(scale_ * scale_)) return {};
  mismatches_.resize(count);
  own_rows_.resize(count);
  Index rows = 2 + count;
  for (Index m = 0; m < count; ++m) {
    mismatches_[m] = scale_ * mismatches[m];
    const auto [lower, upper] = ranges[m];
    own_rows_[m] = lower < 0 && upper > 0 && scale_ * std::max(upper, -lower) > kWideRange ? rows++ : 0;
  }
  columns_ = Matrix(rows, donors + kColumnsPerPredictor * count);
  std::ranges::fill(columns_.row(0).first(donors), 1);
  std::ranges::fill(columns_.row(1).first(donors), -1);
  for (Index m = 0; m < count; ++m) {
    const Interval range{.lower = scale_ * ranges[m].lower, .upper = scale_ * ranges[m].upper};
    const Interval limits = pull_limits(range, mismatches_[m], predictors_.floor);
    own_rows_[m] == 0 ? add_narrow(m, limits) : add_wide(m, limits, own_rows_[m]);
  }

  rows_.clear();
  for (Index i = 0; i < rows; ++i) rows_.push_back({.values = columns_.row(i).data()});
  solver_.reset(rows_, columns_.columns(), {.gradient = tolerance::kWitnessSlope, .residual = kClearRefutation});
  solver_.measure_columns();
  for (Index j = 0; j < donors; ++j) {
    if (marks[j] == Mark::tight) solver_.set_domain(j, Domain::free);
  }
  for (Index m = 0; m < count; ++m) {
    for (Index k = 2; own_rows_[m] == 0 && k < kColumnsPerPredictor; ++k)
      solver_.set_domain(donors + kColumnsPerPredictor * m + k, Domain::zero);
  }
  for (const auto& [column, value] : last_solution_) solver_.suggest(column, value);
  solver_.solve();
  if (!solver_.fits_exactly()) read_point();

  last_solution_.clear();
  SparseWeights alpha;
  // The least squared distance is 1 over the squared residual, minus 1.
  const bool is_refuted = solver_.squared_residual() < 0.5;
  for (const Index column : solver_.in_use()) {
    const double value = solver_.value(column);
    last_solution_.emplace_back(column, value);
    if (is_refuted && column < donors && allows(solver_.domain(column), value))
      alpha.push_back({.donor = column, .weight = value});
  }
  return alpha;
}

// The unknowns are minus the residual, divided by its first entry. Dividing by sigma too undoes the scaling.
void RelaxedWitness::read_point() {
  divisor_ = -(solver_.residual(0) + solver_.residual(1));
  if (!(divisor_ < 0)) return;
  t_squares_ = 0;
  for (Index m = 0; m < own_rows_.size(); ++m) {
    const double unknown = solver_.residual(2 + m) / divisor_;
    const bool is_wide = own_rows_[m] != 0;
    const double t = is_wide ? solver_.residual(own_rows_[m]) / divisor_ : unknown;
    const double u = is_wide ? unknown / kPullWeight : (1 + root_floor_) * t - root_floor_ * mismatches_[m];
    pulls_.push_back(mismatches_[m] < 0 ? -u : u);
    t_squares_ += t * t;
  }
  if (!(t_squares_ > 0 && t_squares_ < kInfinity)) pulls_.clear();
}

double RelaxedWitness::slack(Index donor) const { return solver_.gradient(donor) / divisor_ / t_squares_; }

double RelaxedWitness::sign_error(Index predictor) const {
  const double size = std::abs(mismatches_[predictor]);
  return std::max(pulls_[predictor] - size, predictors_.floor * size - pulls_[predictor]) / std::sqrt(t_squares_);
}

double RelaxedWitness::predictor_weight(Index predictor) const {
  const double size = std::abs(mismatches_[predictor]);
  return pulls_[predictor] >= size || size == 0 ? 1 : std::max(predictors_.floor, pulls_[predictor] / size);
}

}  // namespace synthctl
