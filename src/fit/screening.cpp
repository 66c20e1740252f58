#include "fit/screening.hpp"

#include <algorithm>

#include "design/donor_rules.hpp"
#include "numerics/simplex_fit.hpp"

namespace synthctl {
namespace {

// A donor is out if moving towards it would worsen the fit by more than this share of the terms involved.
constexpr double kClearlyOut = 1e-6;

// Fits a few donors, and takes in those that the gaps of that fit point to, until there are none.
class Sieve {
 public:
  Sieve(const Dense& donors, Column treated)
      : donors_(donors), treated_(std::move(treated)), lengths_(donors.cols()), is_in_(donors.cols()) {
    for (Index j = 0; j < lengths_.size(); ++j) lengths_[j] = (donors_.col(j) - treated_).norm();
  }

  /// Positions in the pool, ascending.
  Indices run() {
    std::vector<std::pair<double, Index>> wanted;
    for (Index j = 0; j < lengths_.size(); ++j) wanted.emplace_back(lengths_[j], j);
    while (!wanted.empty()) {
      take_most_wanted(wanted);
      const Column misfit = fit_members();
      const double level = misfit.squaredNorm();
      wanted.clear();
      for (Index j = 0; j < lengths_.size(); ++j) {
        const double slope = (donors_.col(j) - treated_).dot(misfit) - level;
        if (slope <= kClearlyOut * lengths_[j] * (std::sqrt(level) + kClearlyOut * lengths_[j]) && !is_in_[j])
          wanted.emplace_back(slope / (lengths_[j] + std::sqrt(level)), j);
      }
      // Near a perfect fit, any donor may take part in a tie.
      if (std::sqrt(level) <= kClearlyOut * lengths_[members_.front()] || 4 * members_.size() > lengths_.size())
        return first_indices(lengths_.size());
    }
    std::ranges::sort(members_);
    return members_;
  }

 private:
  void take_most_wanted(std::vector<std::pair<double, Index>>& wanted) {
    const Index count = std::min<Index>(wanted.size(), 20 + rows_of(donors_));
    std::partial_sort(wanted.begin(), wanted.begin() + static_cast<std::ptrdiff_t>(count), wanted.end());
    for (Index k = 0; k < count; ++k) {
      members_.push_back(wanted[k].second);
      is_in_[wanted[k].second] = true;
    }
  }

  Column fit_members() {
    Matrix rows(rows_of(donors_), members_.size());
    for (Index k = 0; k < members_.size(); ++k) {
      for (Index t = 0; t < rows.rows(); ++t) rows(t, k) = donors_(t, members_[k]) - treated_[t];
    }
    weights_ = minimise_over({first_indices(members_.size())}, {&rows}, weights_).value().weights;
    return column(rows.times(weights_));
  }

  const Dense& donors_;
  Column treated_;
  Vector lengths_;
  std::vector<bool> is_in_;
  Indices members_;
  Vector weights_;
};

}  // namespace

bool DonorScreen::applies(const Design& design, const TreatedUnit& treated) {
  const Spec& spec = *design.spec;
  return spec.method->criterion == Criterion::outcome_fit && spec.predictors.empty() && spec.outcome.size() == 1 &&
         design.donors.size() > 300 + 10 * treated.schedule->fit.size();
}

DonorScreen::DonorScreen(const Design& design, const TreatedUnit& treated)
    : design_(design),
      pool_(sorted_by_value(design, treated, donors_of(design, treated))),
      outcomes_(treated.schedule->fit.size(), pool_.size()),
      totals_(Column::Zero(std::ssize(treated.schedule->periods))) {
  const Indices& periods = treated.schedule->periods;
  for (Index j = 0; j < pool_.size(); ++j) {
    outcomes_.col(j) = fitted_outcomes(pool_[j], *treated.schedule);
    for (Index t = 0; t < periods.size(); ++t)
      totals_[t] += design.panel->value(pool_[j], periods[t], design.outcomes.front());
  }
}

Column DonorScreen::fitted_outcomes(Index unit, const Schedule& schedule) const {
  Column values(schedule.fit.size());
  for (Index t = 0; t < schedule.fit.size(); ++t)
    values[t] = design_.panel->value(unit, schedule.fit[t], design_.outcomes.front());
  if (design_.spec->demean) values.array() -= values.mean();
  return values;
}

Study DonorScreen::study_of(const TreatedUnit& treated) const {
  Indices donors = Sieve(outcomes_, fitted_outcomes(treated.unit, *treated.schedule)).run();
  for (Index& position : donors) position = pool_[position];
  Study study = make_study(design_, treated, pool_, std::move(donors));
  study.pool_totals = totals_;
  return study;
}

}  // namespace synthctl
