#include "fit/screening.hpp"

#include <algorithm>

#include "design/donor_rules.hpp"
#include "numerics/simplex_fit.hpp"

namespace synthctl {
namespace {

// A working-set method. It fits a few donors, the members, and adds donors towards which the loss does not clearly
// rise, until there are none. With the misfit r = Zw, the slope towards donor j is Z_j'r - r'r.
class WorkingSet {
 public:
  WorkingSet(const Dense& donors, Column treated)
      : donors_(donors), treated_(std::move(treated)), lengths_(donors.cols()), is_in_(donors.cols()) {
    for (Index j = 0; j < lengths_.size(); ++j) lengths_[j] = (donors_.col(j) - treated_).norm();
  }

  // The positions in the pool of the donors that may get weight, in ascending order.
  Indices run() {
    std::vector<std::pair<double, Index>> candidates;
    for (Index j = 0; j < lengths_.size(); ++j) candidates.emplace_back(lengths_[j], j);
    while (!candidates.empty()) {
      add_most_promising(candidates);
      const Column misfit = fit_members();
      const double level = misfit.squaredNorm();
      candidates.clear();
      for (Index j = 0; j < lengths_.size(); ++j) {
        const double slope = (donors_.col(j) - treated_).dot(misfit) - level;
        if (slope <= tolerance::kClearlyOut * lengths_[j] * (std::sqrt(level) + tolerance::kClearlyOut * lengths_[j]) &&
            !is_in_[j])
          candidates.emplace_back(slope / (lengths_[j] + std::sqrt(level)), j);
      }
      // All donors are kept near a perfect fit, where any may take part in a tie, and once a quarter of them are
      // members.
      if (std::sqrt(level) <= tolerance::kClearlyOut * lengths_[members_.front()] ||
          4 * members_.size() > lengths_.size())
        return first_indices(lengths_.size());
    }
    std::ranges::sort(members_);
    return members_;
  }

 private:
  // Adds the donors with the lowest scores to the members, up to 20 more than there are periods.
  void add_most_promising(std::vector<std::pair<double, Index>>& candidates) {
    const Index count = std::min<Index>(candidates.size(), 20 + rows_of(donors_));
    std::partial_sort(candidates.begin(), candidates.begin() + static_cast<std::ptrdiff_t>(count), candidates.end());
    for (Index k = 0; k < count; ++k) {
      members_.push_back(candidates[k].second);
      is_in_[candidates[k].second] = true;
    }
  }

  // Fits the members, and returns the misfit Zw.
  Column fit_members() {
    Matrix rows(rows_of(donors_), members_.size());
    for (Index k = 0; k < members_.size(); ++k) {
      for (Index t = 0; t < rows.rows(); ++t) rows(t, k) = donors_(t, members_[k]) - treated_[t];
    }
    weights_ = minimise_over({.columns = first_indices(members_.size())}, {.rows = &rows}, weights_).value().weights;
    return column(rows.times(weights_));
  }

  const Dense& donors_;
  Column treated_;
  Vector lengths_;  // each donor's distance from the treated unit
  std::vector<bool> is_in_;
  Indices members_;
  Vector weights_;
};

}  // namespace

bool DonorScreen::applies(const Design& design, const TreatedUnit& treated) {
  const Spec& spec = *design.spec;
  return spec.method->criterion == Criterion::outcome_fit && spec.predictors.empty() && spec.outcome.size() == 1 &&
         design.stages.by_base.empty() && design.donors.size() > 300 + 10 * treated.schedule->fit.size();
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

// A unit's outcome over the fit period, less its mean if the spec has `demean`.
Column DonorScreen::fitted_outcomes(Index unit, const Schedule& schedule) const {
  Column values(schedule.fit.size());
  for (Index t = 0; t < schedule.fit.size(); ++t)
    values[t] = design_.panel->value(unit, schedule.fit[t], design_.outcomes.front());
  if (design_.spec->demean) values.array() -= values.mean();
  return values;
}

Study DonorScreen::study_of(const TreatedUnit& treated) const {
  Indices donors = WorkingSet(outcomes_, fitted_outcomes(treated.unit, *treated.schedule)).run();
  for (Index& position : donors) position = pool_[position];
  Study study = make_study(design_, treated, pool_, std::move(donors));
  study.pool_totals = totals_;
  return study;
}

}  // namespace synthctl
