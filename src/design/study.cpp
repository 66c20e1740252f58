#include "design/study.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// Means of equal values can differ in their last bits; a difference this small, relative to the values, is none.
constexpr double kRounding = 1e-14;

double aggregate(Vector& values, Aggregate kind) {
  switch (kind) {
    case Aggregate::median: return median(values);
    case Aggregate::sum: return sum(values);
    case Aggregate::min: return std::ranges::min(values);
    case Aggregate::max: return std::ranges::max(values);
    default: return mean(values);
  }
}

Block read_block(const Study& study, const Source& source, Aggregate kind) {
  const Panel& panel = *study.design->panel;
  const Index rows = kind == Aggregate::series ? source.periods.size() : 1;
  Block block{Vector(rows), Matrix(rows, study.donors.size())};
  Vector values;
  for (Index j = 0; j <= study.donors.size(); ++j) {
    const bool is_treated = j == study.donors.size();
    values.clear();
    for (const Index period : source.periods) {
      const double value = panel.value(is_treated ? study.treated.unit : study.donors[j], period, source.variable);
      if (!std::isnan(value)) values.push_back(value);
    }
    if (kind != Aggregate::series) values[0] = aggregate(values, kind);
    for (Index i = 0; i < rows; ++i) (is_treated ? block.treated[i] : block.donors(i, j)) = values[i];
  }
  return block;
}

// Nothing if all units have the same values.
std::optional<Matrix> scaled_differences(const Block& block) {
  Matrix differences = block.differences();
  if (sum(differences.column_norms()) == 0) return std::nullopt;
  return differences.scaled(1 / block.scale());
}

// By their outcomes, earliest first, and then by their predictors' cells.
void sort_donors(Study& study) {
  const Panel& panel = *study.design->panel;
  const Schedule& schedule = *study.treated.schedule;
  std::vector<Source> keys;
  for (const Index outcome : study.design->outcomes) keys.push_back({outcome, schedule.periods});
  for (const PredictorPlan& predictor : schedule.predictors) keys.push_back(predictor.main);
  std::ranges::stable_sort(study.donors, [&](Index left, Index right) {
    for (const Source& key : keys) {
      for (const Index period : key.periods) {
        const double first = panel.value(left, period, key.variable);
        const double second = panel.value(right, period, key.variable);
        if (std::isnan(first) != std::isnan(second)) return std::isnan(second);
        if (first != second && !std::isnan(first)) return first < second;
      }
    }
    return false;
  });
}

// Compared in single precision, so that a change of units does not reorder predictors that share their first values.
bool comes_before(const StudyPredictor& left, const StudyPredictor& right) {
  return std::ranges::lexicographical_compare(left.scaled.row(0), right.scaled.row(0), [](double a, double b) {
    return static_cast<float>(a) < static_cast<float>(b);
  });
}

void add_predictor(Study& study, const PredictorPlan& plan) {
  StudyPredictor predictor{&plan, read_block(study, plan.main, plan.spec->aggregate), {}, {}};
  auto scaled = scaled_differences(predictor.raw);
  auto training =
      plan.training ? scaled_differences(read_block(study, *plan.training, plan.spec->aggregate)) : Matrix{};
  if (!scaled || !training) {
    warn(study.warnings, "constant_predictor", "The predictor {} is constant over the units{} and was dropped.",
         in_quotes(plan.name()), scaled ? " in its training period" : "");
    study.constant_predictors.push_back(std::move(predictor));
    return;
  }
  predictor.scaled = std::move(*scaled);
  predictor.training = std::move(*training);
  study.predictors.push_back(std::move(predictor));
}

}  // namespace

Matrix Block::differences() const {
  Matrix result = donors;
  for (Index i = 0; i < result.rows(); ++i) {
    for (double& value : result.row(i)) {
      value = std::abs(value - treated[i]) > kRounding * std::abs(value) ? value - treated[i] : 0;
    }
  }
  return result;
}

Block Block::select_rows(const Indices& rows) const { return {select(treated, rows), donors.select_rows(rows)}; }

double Block::scale() const {
  Vector cells = treated;
  for (Index i = 0; i < donors.rows(); ++i) cells.insert(cells.end(), donors.row(i).begin(), donors.row(i).end());
  return std::sqrt(static_cast<double>(treated.size()) * sample_variance(cells));
}

Indices Study::post_rows() const {
  Indices rows = first_indices(periods());
  rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(pre_periods));
  return rows;
}

Matrix Study::outcome_differences(const Indices& rows) const {
  const auto differences_of = [&](const Block& block) {
    return spec().demean ? block.differences().centred_columns() : block.differences();
  };
  if (outcomes.size() == 1) return differences_of(outcomes.front().select_rows(rows));
  // Scaled so that the mean square of Zw is the weighted mean of each outcome's MSPE over its variance.
  Vector weights;
  for (const OutcomeSpec& outcome : spec().outcome) weights.push_back(outcome.weight);
  weights = shares(std::move(weights));
  Matrix stacked;
  for (Index k = 0; k < outcomes.size(); ++k) {
    const Block block = outcomes[k].select_rows(rows);
    const double factor = std::sqrt(weights[k] * static_cast<double>(rows.size() * outcomes.size())) / block.scale();
    const Matrix scaled = differences_of(block).scaled(std::isfinite(factor) ? factor : 0);
    for (Index i = 0; i < scaled.rows(); ++i) stacked.append_row(scaled.row(i));
  }
  return stacked;
}

void check_given_weights(const Study& study) {
  for (const StudyPredictor& predictor : study.predictors) {
    if (study.spec().predictor_weights.common || predictor.plan->given_weight) continue;
    fail("\"predictor_weights\" lacks {}. Give every predictor a weight; 0 is allowed.",
         in_quotes(predictor.plan->name()));
  }
}

Study make_study(const Design& design, const TreatedUnit& treated) {
  const Schedule& schedule = *treated.schedule;
  Study study{&design, treated, design.donors, {}, schedule.pre_periods(), {}, {}, {}, {}};
  sort_donors(study);
  for (const Index outcome : design.outcomes) {
    study.outcomes.push_back(read_block(study, {outcome, schedule.periods}, Aggregate::series));
  }
  study.fit = schedule.fit_rows();
  for (const PredictorPlan& plan : schedule.predictors) add_predictor(study, plan);
  std::ranges::stable_sort(study.predictors, comes_before);
  return study;
}

}  // namespace synthctl
