#include "fit/study.hpp"

#include <algorithm>
#include <cmath>
#include <compare>
#include <tuple>

#include "design/donor_rules.hpp"
#include "fit/rounding.hpp"

namespace synthctl {
namespace {

double aggregate(Values values, Aggregate kind) {
  switch (kind) {
    case Aggregate::median: return median(Vector(values.begin(), values.end()));
    case Aggregate::sum: return sum(values);
    case Aggregate::min: return std::ranges::min(values);
    case Aggregate::max: return std::ranges::max(values);
    default: return mean(values);
  }
}

// Reads a variable for the treated unit and the donors. Unless it is a series, each unit's values are aggregated into
// one row, skipping the missing ones.
Block read_block(const Study& study, const Panel& panel, const Source& source, Aggregate kind) {
  const Index rows = kind == Aggregate::series ? source.periods.size() : 1;
  Block block{.treated = Column(rows), .donors = Dense(rows, study.donors.size())};
  Vector values(source.periods.size());
  const Index stride = panel.variables.size();
  for (Index j = 0; j <= study.donors.size(); ++j) {
    const bool is_treated = j == study.donors.size();
    const Index unit = is_treated ? study.treated.unit : study.donors[j];
    const double* cells = panel.blocks[unit].values.data() + source.variable;
    double* own_rows = is_treated ? block.treated.data() : block.donors.col(j).data();
    if (kind == Aggregate::series) {
      for (Index i = 0; i < rows; ++i) own_rows[i] = cells[source.periods[i] * stride];
      continue;
    }
    Index count = 0;
    for (const Index period : source.periods) {
      values[count] = cells[period * stride];
      count += std::isnan(values[count]) ? 0 : 1;
    }
    *own_rows = aggregate({values.data(), count}, kind);
  }
  return block;
}

// An outcome with the weight 0 must not change the fit, so a predictor of that variable keeps the covariates' part.
Block read_predictor(const Study& study, const Source& source, Aggregate kind) {
  const Design& design = *study.design;
  const auto outcome =
      static_cast<Index>(std::ranges::find(design.outcomes, source.variable) - design.outcomes.begin());
  const bool is_only_reported = outcome < design.outcomes.size() && study.spec().outcome[outcome].weight == 0;
  return read_block(study, is_only_reported ? *design.stages.unadjusted : *design.panel, source, kind);
}

// The block's rows of X: donor minus treated, divided by the block's scale. There are none if all units have the same
// values.
std::optional<Dense> scaled_differences(const Block& block) {
  for (Index j = 0; j < columns_of(block.donors); ++j) {
    for (Index i = 0; i < rows_of(block.donors); ++i) {
      if (clean_difference(block.donors(i, j), block.treated[i]) != 0) return unmoved_rows(block);
    }
  }
  return std::nullopt;
}

// Orders two units by their cells, with missing ones last.
std::weak_ordering compare_units(const Panel& panel, const std::vector<Source>& keys, Index left, Index right) {
  for (const Source& key : keys) {
    for (const Index period : key.periods) {
      const double first = panel.value(left, period, key.variable);
      const double second = panel.value(right, period, key.variable);
      if (std::isnan(first) != std::isnan(second)) return std::isnan(first) <=> std::isnan(second);
      if (first != second && !std::isnan(first))
        return first < second ? std::weak_ordering::less : std::weak_ordering::greater;
    }
  }
  return std::weak_ordering::equivalent;
}

// The predictors' cells, as keys that break ties between donors with equal outcomes. `groups` gives such donors the
// same number. The keys are sorted by how each ranks those groups, so that neither the spec's order nor units of
// measure decide which key comes first.
std::vector<Source> predictor_keys(const Study& study, const Indices& groups) {
  const Panel& panel = *study.design->panel;
  std::vector<std::pair<Indices, Source>> ranked;
  for (const PredictorPlan& plan : study.treated.schedule->predictors) {
    for (const Source& source : {plan.main, plan.training.value_or(Source{})}) {
      const std::vector<Source> key{source};
      Indices order = first_indices(study.donors.size());
      std::ranges::stable_sort(order, [&](Index a, Index b) {
        return std::is_lt(compare_units(panel, key, study.donors[a], study.donors[b]));
      });
      for (Index& position : order) position = groups[position];
      ranked.emplace_back(std::move(order), source);
    }
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return std::tie(entry.first, entry.second.periods); });
  std::vector<Source> keys;
  for (auto& entry : ranked) keys.push_back(std::move(entry.second));
  return keys;
}

// Sorts the donors by their outcomes, the earliest period first. Ties are broken by the predictors' cells.
void sort_donors(Study& study) {
  const Panel& panel = *study.design->panel;
  std::vector<Source> keys;
  Indices outcomes = first_indices(study.design->outcomes.size());
  std::stable_partition(outcomes.begin(), outcomes.end(), [&](Index k) { return study.spec().outcome[k].weight > 0; });
  for (const Index k : outcomes)
    keys.push_back({.variable = study.design->outcomes[k], .periods = study.treated.schedule->periods});
  const auto is_before = [&](Index left, Index right) { return std::is_lt(compare_units(panel, keys, left, right)); };
  // The first outcome nearly always decides the order, so it is read only once for each donor.
  std::vector<std::pair<double, Index>> by_first;
  by_first.reserve(study.donors.size());
  for (const Index unit : study.donors)
    by_first.emplace_back(panel.value(unit, keys.front().periods.front(), keys.front().variable), unit);
  std::ranges::stable_sort(by_first, [&](const auto& left, const auto& right) {
    return left.first < right.first || (!(right.first < left.first) && is_before(left.second, right.second));
  });
  for (Index j = 0; j < by_first.size(); ++j) study.donors[j] = by_first[j].second;
  Indices groups{0};
  for (Index j = 1; j < study.donors.size(); ++j) {
    groups.push_back(
        groups.back() +
        (by_first[j - 1].first < by_first[j].first || is_before(study.donors[j - 1], study.donors[j]) ? 1 : 0));
  }
  if (groups.back() + 1 == study.donors.size()) return;
  std::ranges::move(predictor_keys(study, groups), std::back_inserter(keys));
  std::ranges::stable_sort(study.donors, is_before);
}

// Orders predictors by their scaled values, each rounded to the type Real.
template <class Real>
bool comes_before(const StudyPredictor& left, const StudyPredictor& right) {
  for (const auto block : {&StudyPredictor::scaled, &StudyPredictor::training}) {
    const Dense& first = left.*block;
    const Dense& second = right.*block;
    for (Index i = 0; i < std::min(rows_of(first), rows_of(second)); ++i) {
      for (Index j = 0; j < columns_of(first); ++j) {
        const auto order = static_cast<Real>(first(i, j)) <=> static_cast<Real>(second(i, j));
        if (std::is_neq(order)) return std::is_lt(order);
      }
    }
    if (first.rows() != second.rows()) return first.rows() < second.rows();
  }
  return left.plan->spec->special < right.plan->spec->special;
}

void add_predictor(Study& study, const PredictorPlan& plan) {
  StudyPredictor predictor{.plan = &plan,
                           .raw = read_predictor(study, plan.main, plan.spec->aggregate),
                           .scaled = {},
                           .raw_training = {},
                           .training = {}};
  if (plan.training) predictor.raw_training = read_predictor(study, *plan.training, plan.spec->aggregate);
  auto scaled = scaled_differences(predictor.raw);
  auto training = plan.training ? scaled_differences(predictor.raw_training) : Dense{};
  if (!scaled || !training) {
    warn(study.warnings, WarningCode::constant_predictor,
         "The predictor {} is constant over the units{} and was dropped.", in_quotes(plan.name()),
         scaled ? " in its training period" : "");
    study.constant_predictors.push_back(std::move(predictor));
    return;
  }
  predictor.scaled = std::move(*scaled);
  predictor.training = std::move(*training);
  study.predictors.push_back(std::move(predictor));
}

// If indices have several base periods, the study gets a design of its own, whose panel has the study's base.
void use_own_base(Study& study) {
  if (study.design->panel_for(*study.treated.schedule) == study.design->panel) return;
  const auto rebased = std::make_shared<Design>(*study.design);
  rebased->use_base_of(*study.treated.schedule);
  study.design = rebased.get();
  study.rebased = rebased;
}

}  // namespace

Block Block::select_rows(const Indices& rows) const {
  return {.treated = column(select(values_of(treated), rows)), .donors = rows_at(donors, rows)};
}

double Block::scale() const {
  Vector cells(treated.size() + donors.size());
  auto next = std::copy_n(treated.data(), treated.size(), cells.begin());
  for (Index i = 0; i < rows_of(donors); ++i) {
    for (Index j = 0; j < columns_of(donors); ++j) *next++ = donors(i, j);
  }
  return std::sqrt(static_cast<double>(treated.size()) * sample_variance(cells));
}

Indices Study::post_rows() const {
  Indices rows = first_indices(periods() - pre_periods);
  for (Index& row : rows) row += pre_periods;
  return rows;
}

Dense Study::outcome_differences(const Indices& rows) const {
  const auto differences_of = [&](const Block& block) {
    return spec().demean ? centred(block.differences()) : block.differences();
  };
  if (outcomes.size() == 1) return differences_of(outcomes.front().select_rows(rows));
  const Indices fitted = spec().fitted_outcomes();
  if (fitted.size() == 1) return differences_of(outcomes[fitted.front()].select_rows(rows));
  // Scaled so that the mean square of Zw is the weighted mean of each outcome's MSPE over its variance.
  Vector weights;
  for (const OutcomeSpec& outcome : spec().outcome) weights.push_back(outcome.weight);
  weights = shares(std::move(weights));
  Dense all;
  for (const Index k : fitted) {
    const Block block = outcomes[k].select_rows(rows);
    const double factor = std::sqrt(weights[k] * static_cast<double>(rows.size() * fitted.size())) / block.scale();
    all = stacked(all, differences_of(block) * (std::isfinite(factor) ? factor : 0));
  }
  return all;
}

void check_given_weights(const Study& study) {
  for (const StudyPredictor& predictor : study.predictors) {
    if (study.spec().predictor_weights.common || predictor.plan->given_weight) continue;
    fail("\"predictor_weights\" lacks {}. Give every predictor a weight; 0 is allowed.",
         in_quotes(predictor.plan->name()));
  }
}

Study make_study(const Design& design, const TreatedUnit& treated) {
  const Indices pool = sorted_by_value(design, treated, donors_of(design, treated));
  return make_study(design, treated, pool, pool);
}

Study make_study(const Design& design, const TreatedUnit& treated, Indices pool, Indices donors) {
  const Schedule& schedule = *treated.schedule;
  Study study{.design = &design,
              .treated = treated,
              .donors = std::move(donors),
              .outcomes = {},
              .pre_periods = schedule.pre_periods(),
              .fit = {},
              .predictors = {},
              .constant_predictors = {},
              .warnings = {},
              .pool = std::move(pool)};
  use_own_base(study);
  for (const Index outcome : design.outcomes) {
    study.outcomes.push_back(
        read_block(study, *study.design->panel, {.variable = outcome, .periods = schedule.periods}, Aggregate::series));
  }
  study.fit = schedule.fit_rows();
  for (const PredictorPlan& plan : schedule.predictors) add_predictor(study, plan);
  // Single precision keeps a change of units from reordering predictors that share their first values. Predictors that
  // it cannot tell apart are ordered by their last digits, so that the spec's order changes no bit of the fit.
  std::ranges::stable_sort(study.predictors, comes_before<double>);
  std::ranges::stable_sort(study.predictors, comes_before<float>);
  settle_identities(study);
  return study;
}

Indices sorted_by_value(const Design& design, const TreatedUnit& treated, Indices units) {
  Study study{.design = &design,
              .treated = treated,
              .donors = std::move(units),
              .outcomes = {},
              .fit = {},
              .predictors = {},
              .constant_predictors = {},
              .warnings = {}};
  use_own_base(study);
  if (!study.donors.empty()) sort_donors(study);
  return study.donors;
}

}  // namespace synthctl
