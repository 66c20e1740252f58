// Finds totals, parts and twins from their values before the treatment, whatever their names are.
#include <algorithm>
#include <cmath>

#include "base/portable_math.hpp"
#include "design/relatives.hpp"
#include "panel/printed_digits.hpp"

namespace synthctl {
namespace {

constexpr Index kPeriodsCompared = 16;
constexpr Index kVariablesCompared = 4;
constexpr Index kTreatedSearched = 5;
constexpr Index kSubsetSteps = 20'000;
constexpr Index kRunSteps = 2'000'000;
// How unlikely a match must be by chance, in powers of ten. The more sets of units a search tries, the more it needs.
constexpr double kEvidenceForOneSet = 5;
constexpr double kEvidenceForSearch = 9;

// Searches one variable for units that are the sum of others.
class SumSearch {
 public:
  SumSearch(const Panel& panel, Index variable, const Indices& periods, Relatives& relatives)
      : panel_(panel),
        variable_(variable),
        periods_(periods.size()),
        relatives_(relatives),
        evidence_(fmt::format("the sums of {}", in_quotes(panel.variables[variable]))) {
    for (Index unit = 0; unit < panel.units.size(); ++unit) {
      for (const Index period : periods) {
        const double value = panel.value(unit, period, variable);
        values_.push_back(std::isfinite(value) ? value : 0);
      }
    }
    Vector sample(values_.begin(), values_.begin() + static_cast<long>(std::min<Index>(values_.size(), 160)));
    std::erase(sample, 0.0);
    if (!sample.empty()) step_ = std::ranges::max(rounding_steps(sample));
  }

  // Looks for the total or the mean of a set of units, within the set or outside it. A table with subtotals counts
  // each unit two or three times. If `is_loose`, a total may be off by half a percent, as for a small unlisted rest.
  void search_set(const Indices& set, bool is_loose) {
    if (set.size() < 3) return;
    const Vector total = sum_of(set);
    std::vector<bool> is_member(panel_.units.size());
    for (const Index unit : set) is_member[unit] = true;
    Vector rest(periods_);
    for (Index whole = 0; whole < panel_.units.size(); ++whole) {
      const Index count = set.size() - (is_member[whole] ? 1 : 0);
      for (Index t = 0; t < periods_; ++t) rest[t] = total[t] - (is_member[whole] ? at(whole, t) : 0);
      const Index other = set[set[0] == whole ? 1 : 0];
      bool is_found = is_loose && count >= 4 && is_nearly(whole, rest);
      for (const Index divisor : {Index{1}, Index{2}, Index{3}, count}) {
        if (divisor > 1 && relatives_.is_treated(whole) && !stays_a_share(whole, set, divisor)) continue;
        if (divisor == 1 || count >= std::max<Index>(divisor == count ? 0 : 2 * divisor, 4))
          is_found = is_found || matches(whole, rest, divisor, count, other, kEvidenceForOneSet);
      }
      if (is_found) link(whole, set);
    }
  }

  // Looks for subtotals that stand just above or below their parts in the file. The second pass skips the subtotals
  // that the first found, and so finds those of the next level.
  void search_runs() {
    Indices first_lines;
    for (const Panel::Block& block : panel_.blocks) {
      const auto found = std::ranges::find_if(block.lines, [](std::uint32_t line) { return line != 0; });
      first_lines.push_back(found == block.lines.end() ? 0 : *found);
    }
    Indices order = first_indices(panel_.units.size());
    std::ranges::stable_sort(order, {}, [&](Index unit) { return first_lines[unit]; });
    steps_left_ = kRunSteps;
    for (int pass = 0; pass < 2; ++pass) {
      std::set<Index> subtotals;
      for (Index k = 0; k < order.size(); ++k) {
        if (search_run(order, k, true) || search_run(order, k, false)) subtotals.insert(order[k]);
      }
      if (std::erase_if(order, [&](Index unit) { return subtotals.contains(unit); }) == 0) break;
    }
  }

  // Tries sets of units in any place, the smallest sets first, for a limited number of steps: as the parts of the
  // treated unit, and as the other parts of a unit that holds it.
  void search_subsets(Index treated) {
    ascending_ = first_indices(panel_.units.size());
    std::erase_if(ascending_, [&](Index unit) { return unit == treated || !(last(unit) > 0); });
    if (!(last(treated) > 0)) return;
    std::ranges::stable_sort(ascending_, {}, [&](Index unit) { return last(unit); });
    steps_left_ = kSubsetSteps;
    for (Index size = 1; size < ascending_.size() + 1 && steps_left_ > 0; ++size) {
      parts_.clear();
      if (size > 1) extend_subset(treated, last(treated), size, ascending_.size());
      for (Index k = 0; k < ascending_.size(); ++k) {
        parts_ = {treated};
        extend_subset(ascending_[k], last(ascending_[k]) - last(treated), size, k);
      }
    }
  }

 private:
  [[nodiscard]] double at(Index unit, Index period) const { return values_[unit * periods_ + period]; }
  [[nodiscard]] double last(Index unit) const { return at(unit, periods_ - 1); }

  [[nodiscard]] Vector sum_of(const Indices& units) const {
    Vector sum(periods_);
    for (const Index unit : units) {
      for (Index t = 0; t < periods_; ++t) sum[t] += at(unit, t);
    }
    return sum;
  }

  // How far a total may be from the sum of `count` rounded terms.
  [[nodiscard]] double tolerance(double total, Index count) const {
    const auto terms = static_cast<double>(count);
    const double rounding = step_ * std::min((terms + 1) / 2, 0.5 + std::sqrt(terms));
    return std::min(rounding, 0.005 * std::abs(total)) + 1e-9 * std::abs(total);
  }

  // Whether a unit is still the others' sum over `divisor` in the panel's last period, as far as values show. A treated
  // unit that is its donors' mean only until the treatment is no group: the donors fit it exactly.
  [[nodiscard]] bool stays_a_share(Index whole, const Indices& set, Index divisor) const {
    const Index period = panel_.axis.size() - 1;
    double sum = 0;
    for (const Index unit : set) sum += unit == whole ? 0 : panel_.value(unit, period, variable_);
    const double own = panel_.value(whole, period, variable_);
    return !(std::abs(own - sum / static_cast<double>(divisor)) > tolerance(own, set.size()));
  }

  [[nodiscard]] bool is_nearly(Index whole, const Vector& sum) const {
    for (Index t = 0; t < periods_; ++t) {
      if (!(std::abs(at(whole, t) - sum[t]) < 0.005 * std::abs(sum[t]))) return false;
    }
    return true;
  }

  // Whether `whole` equals sum / divisor up to rounding, and chance is no explanation. Series that are smooth, or in
  // fixed proportions, match easily. So the evidence of each period is how much larger than the error the whole's own
  // movement is: its second difference, and that of what is left after taking off a multiple of the unit `other`.
  [[nodiscard]] bool matches(Index whole, const Vector& sum, Index divisor, Index count, Index other,
                             double needed) const {
    double error = std::max(step_ / 2, 1e-12 * std::abs(last(whole)));
    for (Index t = 0; t < periods_; ++t) {
      const double gap = std::abs(at(whole, t) - sum[t] / static_cast<double>(divisor));
      if (!(gap <= tolerance(at(whole, t), count))) return false;
      error = std::max(error, gap);
    }
    if (last(whole) == 0) return false;
    const auto digits = [&](double size) {
      return portable::log(std::max(1.0, std::abs(size) / (2 * error))) / portable::log(10);
    };
    const auto bend = [&](Index unit, Index t) { return at(unit, t) - 2 * at(unit, t - 1) + at(unit, t - 2); };
    const double ratio = last(other) == 0 ? 0 : last(whole) / last(other);
    double evidence = std::min(digits(last(whole)), needed - 1);
    for (Index t = 2; t < periods_; ++t)
      evidence += std::min(digits(bend(whole, t)), digits(bend(whole, t) - ratio * bend(other, t)));
    return evidence >= needed;
  }

  void link(Index whole, const Indices& parts) {
    for (const Index part : parts) {
      if (part != whole && last(part) != 0) relatives_.link(whole, part, evidence_);
    }
  }

  bool link_if_sum(Index whole, const Indices& parts) {
    const bool is_sum = matches(whole, sum_of(parts), 1, parts.size(), parts.front(), kEvidenceForSearch);
    if (is_sum) link(whole, parts);
    return is_sum;
  }

  bool search_run(const Indices& order, Index position, bool is_downwards) {
    const Index whole = order[position];
    double left = last(whole);
    parts_.clear();
    for (Index k = position; left > 0 && steps_left_ > 0 && (is_downwards ? ++k < order.size() : k-- > 0);
         --steps_left_) {
      parts_.push_back(order[k]);
      left -= last(order[k]);
      if (parts_.size() > 1 && std::abs(left) <= tolerance(last(whole), parts_.size()) && link_if_sum(whole, parts_))
        return true;
    }
    return false;
  }

  // Adds `more` units from the first `end` of `ascending_` to `parts_`, so that their last values add up to `left`.
  void extend_subset(Index whole, double left, Index more, Index end) {
    const double slack = tolerance(last(whole), parts_.size() + more);
    // The largest of the units to come is at least their mean, and at most their sum.
    const auto begin = ascending_.begin();
    const auto first = std::partition_point(begin, begin + static_cast<long>(end), [&](Index unit) {
      return last(unit) * static_cast<double>(more) < left - slack;
    });
    for (Index k = std::max(static_cast<Index>(first - begin), more - 1); k < end && steps_left_ > 0; ++k) {
      const Index unit = ascending_[k];
      if (last(unit) + static_cast<double>(more - 1) * last(ascending_[0]) > left + slack) break;
      --steps_left_;
      parts_.push_back(unit);
      if (more > 1) {
        extend_subset(whole, left - last(unit), more - 1, k);
      } else {
        link_if_sum(whole, parts_);
      }
      parts_.pop_back();
    }
    steps_left_ -= steps_left_ > 0 && parts_.size() < 2 ? 1 : 0;
  }

  const Panel& panel_;
  Index variable_;
  Index periods_;
  Relatives& relatives_;
  std::string evidence_;
  Vector values_;      // by unit and period; a missing value adds nothing to a sum, and is 0 here
  double step_ = 0;    // to which the values were rounded
  Indices ascending_;  // the units with a positive last value, in the order of that value
  Indices parts_;
  Index steps_left_ = 0;
};

// The sets of units that may have a total: those of the study, all of the file, all but the known groups, and those
// that share a treated unit's label.
std::set<Indices> sets_with_totals(const Panel& panel, Indices pool, const Relatives& relatives) {
  std::ranges::sort(pool);
  Indices others = first_indices(panel.units.size());
  std::set<Indices> sets{pool, others};
  std::erase_if(others, [&](Index unit) { return relatives.reasons().contains(unit); });
  sets.insert(others);
  for (const Panel::UnitLabel& label : panel.unit_labels) {
    for (Index k = 0; k < std::min(relatives.treated().size(), kTreatedSearched); ++k) {
      Indices same = others;
      std::erase_if(same, [&](Index unit) { return label.texts[unit] != label.texts[relatives.treated()[k]]; });
      sets.insert(std::move(same));
    }
  }
  return sets;
}

// Whether equal values in these periods are too many, or too precise, to be chance.
bool is_distinctive(Vector values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const auto is_precise = [](double value) { return std::ranges::count_if(exact_text(value), is_digit) >= 5; };
  return values.size() >= 5 || (values.size() >= 3 && std::ranges::all_of(values, is_precise));
}

}  // namespace

void find_relatives_by_sums(const Panel& panel, const Indices& pool, const Indices& periods, Relatives& relatives) {
  const std::set<Indices> sets = sets_with_totals(panel, pool, relatives);
  for (Index variable = 0; variable < std::min(panel.variables.size(), kVariablesCompared); ++variable) {
    Indices observed = panel.observed_periods(variable, relatives.treated(), periods);
    observed.erase(observed.begin(), observed.end() - static_cast<long>(std::min(observed.size(), kPeriodsCompared)));
    if (observed.size() < 2 || panel.variable_faults.contains(variable)) continue;
    SumSearch search(panel, variable, observed, relatives);
    for (const Indices& set : sets) search.search_set(set, variable == 0 && set.size() >= pool.size() / 2);
    search.search_runs();
    for (Index k = 0; k < std::min(relatives.treated().size(), kTreatedSearched); ++k)
      search.search_subsets(relatives.treated()[k]);
  }
}

// A twin may differ in early periods, as Germany does with and without its east. If several units have the treated
// unit's values, these come from a common rule, such as a national minimum wage, and the units are no twins.
void find_twins(const Panel& panel, Index variable, const Indices& periods, Relatives& relatives) {
  for (const Index treated : relatives.treated()) {
    const Indices observed = panel.observed_periods(variable, {treated}, periods);
    Indices twins;
    for (Index unit = 0; unit < panel.units.size() && !observed.empty() && twins.size() <= 2; ++unit) {
      Index first = observed.size();
      while (unit != treated && first > 0 &&
             panel.value(unit, observed[first - 1], variable) == panel.value(treated, observed[first - 1], variable))
        --first;
      if (2 * first > observed.size()) continue;
      Vector shared;
      for (Index k = first; k < observed.size(); ++k) shared.push_back(panel.value(unit, observed[k], variable));
      if (is_distinctive(std::move(shared))) twins.push_back(unit);
    }
    for (Index k = 0; k < twins.size() && twins.size() <= 2; ++k)
      relatives.add(twins[k],
                    fmt::format("has the values of {} before the treatment", in_quotes(panel.units[treated])));
  }
}

}  // namespace synthctl
