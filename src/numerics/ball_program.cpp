#include "numerics/ball_program.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/simd.hpp"

namespace synthctl {

BallProgram::BallProgram(const Matrix& rows) : rows_(rows), gram_(rows.columns()) {
  const double size = typical_size(rows.column_norms());
  lift_ = size * size;
}

void BallProgram::set_ball(Values centre, double radius) {
  projections_ = rows_.transposed_times(centre);
  slack_ = radius * radius - dot(centre, centre);
}

const Vector& BallProgram::gram_row(Index column) {
  Vector& row = gram_[column];
  if (row.empty()) {
    row = rows_.transposed_times(rows_.column(column));
    for (double& entry : row) entry += lift_;
    row.resize(padded(row.size()));
  }
  return row;
}

// Adds a column to the support, and a row to the Cholesky factor. Returns false, and adds nothing, if the column is an
// affine combination of the support.
bool BallProgram::admit(Index column) {
  const Vector& row = gram_row(column);
  const Index first = factor_.size();
  double rest = row[column];
  for (Index i = 0, above = 0; i < support_.size(); above += ++i) {
    double entry = row[support_[i]];
    for (Index k = 0; k < i; ++k) entry -= factor_[above + k] * factor_[first + k];
    entry *= factor_[above + i];
    factor_.push_back(entry);
    rest -= entry * entry;
  }
  if (rest <= tolerance::kExactRank * row[column]) {
    factor_.resize(first);
    return false;
  }
  factor_.push_back(1 / std::sqrt(rest));  // the diagonal is stored as its reciprocal, which spares divisions
  support_.push_back(column);
  return true;
}

// Multiplies `start_`, `rate_` and `ones_` by inverse(H), by forward and back substitution. Each step waits for the one
// before it, so the three advance together.
void BallProgram::solve_on_support() {
  const std::array<double*, 3> sides{start_.data(), rate_.data(), ones_.data()};
  const double* row = factor_.data();
  for (Index i = 0; i < support_.size(); row += ++i) {
    double start = start_[i];
    double rate = rate_[i];
    double one = ones_[i];
    for (Index k = 0; k < i; ++k) {
      start -= row[k] * sides[0][k];
      rate -= row[k] * sides[1][k];
      one -= row[k] * sides[2][k];
    }
    start_[i] = start * row[i];
    rate_[i] = rate * row[i];
    ones_[i] = one * row[i];
  }
  for (Index i = support_.size(); i-- > 0;) {
    row -= i + 1;
    const double start = start_[i] *= row[i];
    const double rate = rate_[i] *= row[i];
    const double one = ones_[i] *= row[i];
    for (Index k = 0; k < i; ++k) {
      const double entry = row[k];
      sides[0][k] -= entry * start;
      sides[1][k] -= entry * rate;
      sides[2][k] -= entry * one;
    }
  }
}

// Computes the linear segment of the current support. There, Hw = Z'b - tau p + nu 1, where the multiplier nu makes the
// weights sum to 1. Returns nu at tau = 0.
double BallProgram::follow_segment(Values costs) {
  start_.clear();
  rate_.clear();
  for (const Index j : support_) {
    start_.push_back(projections_[j]);
    rate_.push_back(costs[j]);
  }
  ones_.assign(support_.size(), 1);
  solve_on_support();
  const double nu = (1 - sum(start_)) / sum(ones_);
  const double nu_rate = sum(rate_) / sum(ones_);
  level_.resize(padded(costs.size()));
  slope_.resize(level_.size());
  for (Index j = 0; j < costs.size(); ++j) {
    level_[j] = -projections_[j] - nu;
    slope_[j] = costs[j] - nu_rate;
  }
  simd::run_widest([&] {
    for (Index i = 0; i < support_.size(); ++i) {
      start_[i] += nu * ones_[i];
      rate_[i] -= nu_rate * ones_[i];
      simd::add_multiple(level_.data(), start_[i], gram_[support_[i]].data(), level_.size());
      simd::add_multiple(slope_.data(), -rate_[i], gram_[support_[i]].data(), slope_.size());
    }
  });
  return nu;
}

double BallProgram::least(Values costs, double enough) {
  const auto [lowest, highest] = std::ranges::minmax(costs);
  if (lowest == highest) return lowest;
  // The costs are scaled to run from 0 to 1. A tiny term that grows with the position breaks ties between them.
  costs_.clear();
  for (const double cost : costs) {
    costs_.push_back((cost - lowest) / (highest - lowest) + tolerance::kSameStatistic *
                                                                static_cast<double>(costs_.size()) /
                                                                static_cast<double>(costs.size()));
  }
  support_.clear();
  factor_.clear();
  admit(static_cast<Index>(std::ranges::min_element(costs_) - costs_.begin()));
  // These columns may not enter the support: the one that has just left, and any that depend on the support.
  Indices barred;
  double tau = kInfinity;
  double value = 0;
  for (Index step = 0; step < 50 * (costs.size() + rows_.rows()); ++step) {
    // `room` becomes radius^2 - |Zw - b|^2 at tau = 0, by way of w'Hw = w'Z'b + nu. `next` becomes the value of tau at
    // which the segment ends, because the column `changing` enters or leaves the support.
    double room = slack_ + lift_ - follow_segment(costs_);
    double curvature = 0;
    double next = 0;
    Index changing = costs.size();
    value = 0;
    for (Index i = 0; i < support_.size(); ++i) {
      const Index j = support_[i];
      room += projections_[j] * start_[i];
      curvature += costs_[j] * rate_[i];
      value += costs_[j] * start_[i];
      slope_[j] = 0;
      if (rate_[i] < 0 && start_[i] / rate_[i] > next && (i + 1 < support_.size() || !barred.empty())) {
        next = start_[i] / rate_[i];
        changing = j;
      }
    }
    for (const Index j : barred) slope_[j] = 0;
    for (Index j = 0; j < costs.size(); ++j) {
      if (-level_[j] > next * slope_[j] && slope_[j] > 0) {
        next = -level_[j] / slope_[j];
        changing = j;
      }
    }
    next = std::min(next, tau);
    // From their values at tau = 0, |Zw - b|^2 rises by tau^2 curvature, and p'w falls by tau curvature.
    curvature = std::max(curvature, 0.0);
    if (changing == costs.size() || room >= next * next * curvature) {
      if (curvature > 0) value -= curvature * std::min(tau, std::sqrt(std::max(room, 0.0) / curvature));
      break;
    }
    tau = next;
    // By weak duality, p'w + (|Zw - b|^2 - radius^2) / (2 tau) at this point of the path is a lower bound. A tiny
    // tau would magnify the rounding error of `room`, so that is allowed for first.
    room += tolerance::kMayTie * (lift_ + std::abs(slack_));
    const double bound = value - tau * curvature / 2 - room / (2 * tau) - tolerance::kFineExtreme;
    if (tau > 0 && lowest + bound * (highest - lowest) > enough) return lowest + bound * (highest - lowest);
    if (std::ranges::count(support_, changing) > 0) {
      // The factor's rows before that of the column which leaves stay as they are.
      const auto leaving = std::ranges::find(support_, changing);
      const Indices later(leaving + 1, support_.end());
      support_.erase(leaving, support_.end());
      factor_.resize(support_.size() * (support_.size() + 1) / 2);
      for (const Index j : later) admit(j);
      barred.assign(1, changing);
    } else if (admit(changing)) {
      barred.clear();
    } else {
      barred.push_back(changing);
    }
  }
  return lowest + value * (highest - lowest);
}

}  // namespace synthctl
