#include "fit/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/identities.hpp"
#include "panel/printed_digits.hpp"

namespace synthctl {
namespace {

enum class Step : std::uint8_t { main, training };

// Among few units, rounding errors can by chance be larger than kNoisePerStep allows. This is the factor on that noise
// which they exceed once in a million, given the degrees of freedom of an identity. Their mean square follows a
// chi-squared distribution, whose quantile is taken from Wilson and Hilferty's cube-root approximation.
double room_for_chance(Index freedom) {
  constexpr double kNormalQuantile = 4.75;
  const double variance = 2 / (9 * static_cast<double>(freedom));
  const double cube_root = 1 - variance + kNormalQuantile * std::sqrt(variance);
  return std::sqrt(cube_root * cube_root * cube_root / 12) / kNoisePerStep;
}

// The rows of X for one step, leaving out the predictors that are series.
class StepRows {
 public:
  StepRows(const Study& study, Step step) : study_(study), step_(step) {
    for (Index m = 0; m < study.predictors.size(); ++m) {
      const Dense& block = step == Step::main ? study.predictors[m].scaled : study.predictors[m].training;
      if (block.rows() != 1) continue;
      members_.push_back(m);
      rows.append_row({block.data(), columns_of(block)});
    }
  }

  // Makes the identities exact in these rows, and writes the rows back into the study.
  void make_exact_in(Study& study, const Identities& identities) {
    if (identities.empty()) return;
    // A predictor made from the outcome is also exactly related to Z, so it is left unchanged if possible.
    Indices of_outcome = first_indices(members_.size());
    std::erase_if(of_outcome,
                  [&](Index i) { return std::ranges::count(study.design->outcomes, source(i).variable) == 0; });
    make_exact(rows, identities, of_outcome);
    for (Index i = 0; i < members_.size(); ++i) {
      StudyPredictor& predictor = study.predictors[members_[i]];
      Dense& row = step_ == Step::main ? predictor.scaled : predictor.training;
      row = column(rows.row(i)).transpose();
      study.predictors_moved = std::max(study.predictors_moved, (row - unmoved_rows(raw(i))).cwiseAbs().maxCoeff());
    }
  }

  // The identities that the rounding of the data's printed digits explains.
  [[nodiscard]] Identities coarse() const {
    // Measuring the rounding is slow. So a first search allows the most noise, and usually shows that there is no
    // identity.
    const Vector any_noise(rows.rows(), kInfinity);
    const Identities possible = find_identities(rows, tolerance::kHiddenRounding, any_noise);
    if (std::ranges::all_of(possible, &Identity::is_exact)) return {};
    Vector noise;
    for (Index i = 0; i < rows.rows(); ++i) noise.push_back(rounding_noise(i) / raw(i).scale());
    Identities found = find_identities(rows, tolerance::kHiddenRounding, noise);
    if (!std::ranges::all_of(found, &Identity::is_exact)) return found;
    // A wider allowance could drop a row that belongs to an identity, so it is tried only after nothing was found.
    Index most_rows = 0;
    for (const Identity& identity : possible) most_rows = std::max(most_rows, identity.rows.size());
    const double room = room_for_chance(rows.columns() + 1 - most_rows);
    for (double& value : noise) value *= room;
    return room > 1 ? find_identities(rows, tolerance::kHiddenRounding, noise) : found;
  }

  // The identity in the predictors' own units, for instance "a" + 0.5 "b" = 100.
  [[nodiscard]] std::string equation(const Identity& identity) const {
    Indices order = first_indices(identity.rows.size());
    std::ranges::sort(order, std::less{}, [&](Index k) { return predictor(identity.rows[k]).plan; });
    const auto coefficient = [&](Index k) { return identity.coefficients[k] / raw(identity.rows[k]).scale(); };
    std::string text;
    double constant = 0;
    double terms = 0;
    for (const Index k : order) {
      const double factor = coefficient(k) / coefficient(order.front());
      const bool is_one = std::abs(std::abs(factor) - 1) < 5e-3;
      if (!text.empty()) text += factor < 0 ? " - " : " + ";
      text += (is_one ? "" : rounded_text(std::abs(factor), 3) + " ") + name(identity.rows[k]);
      constant += factor * raw(identity.rows[k]).treated[0];
      terms += std::abs(factor * raw(identity.rows[k]).treated[0]);
    }
    const bool is_zero = std::abs(constant) <= 10 * (identity.miss + tolerance::kFineRounding) * terms;
    return fmt::format("{} = {}{}", text, is_zero ? "0" : rounded_text(constant, 3),
                       step_ == Step::training ? " in the training step" : "");
  }

  [[nodiscard]] Names inexact_equations(const Identities& identities) const {
    Names equations;
    for (const Identity& identity : identities) {
      if (!identity.is_exact()) equations.push_back(equation(identity));
    }
    return equations;
  }

  Matrix rows;

 private:
  [[nodiscard]] const StudyPredictor& predictor(Index row) const { return study_.predictors[members_[row]]; }
  [[nodiscard]] std::string name(Index row) const { return in_quotes(predictor(row).plan->name()); }
  [[nodiscard]] const Block& raw(Index row) const {
    return step_ == Step::main ? predictor(row).raw : predictor(row).raw_training;
  }

  [[nodiscard]] const Source& source(Index row) const {
    return step_ == Step::main ? predictor(row).plan->main : *predictor(row).plan->training;
  }

  // The standard deviation of the rounding error in a predictor's aggregated value. In a mean or a sum, the errors are
  // taken to be independent only between the periods in which a unit's value changes.
  [[nodiscard]] double rounding_noise(Index row) const {
    const PredictorPlan& plan = *predictor(row).plan;
    Indices units = study_.donors;
    units.push_back(study_.treated.unit);
    Vector cells;
    double changes = 0;
    for (const Index unit : units) {
      double last = kMissing;
      for (const Index period : source(row).periods) {
        const double value = study_.design->panel->value(unit, period, source(row).variable);
        if (std::isnan(value)) continue;
        cells.push_back(value);
        changes += value == std::exchange(last, value) ? 0 : 1;
      }
    }
    const auto count = static_cast<double>(units.size());
    const double noise = kNoisePerStep * root_mean_square(rounding_steps(cells));
    const double of_mean = noise / std::sqrt(changes / count);
    if (plan.spec->aggregate == Aggregate::sum) return of_mean * static_cast<double>(cells.size()) / count;
    return plan.spec->aggregate == Aggregate::mean ? of_mean : noise;
  }

  const Study& study_;
  Step step_;
  Indices members_;  // the position in the study of each row's predictor
};

// The steps whose predictors the method matches.
std::vector<Step> steps_of(const Study& study) {
  if (!study.spec().matches_predictors()) return {};
  return study.spec().method->cross_validates() ? std::vector{Step::main, Step::training} : std::vector{Step::main};
}

// Warns of identities that hold in the training step but not in the main step. Training cannot tell how to share weight
// among such predictors, and yet the main step depends on it.
void warn_if_only_in_training(Study& study, const StepRows& training, const Identities& identities) {
  const StepRows main(study, Step::main);
  if (main.rows.rows() != training.rows.rows()) return;
  Names equations;
  for (const Identity& identity : identities) {
    if (find_identities(main.rows.select_rows(identity.rows), tolerance::kHiddenRounding).empty()) {
      equations.push_back(training.equation(identity));
    }
  }
  if (equations.empty()) return;
  warn(study.warnings, WarningCode::collinear_in_training,
       "{}, but not in the main step. Training cannot tell these predictors apart, so the tie rule sets their weights, "
       "and the least change in the data may move the effect. Drop one of them, or see --with ambiguity.",
       listing(equations, 3));
}

}  // namespace

Dense unmoved_rows(const Block& raw) { return raw.differences() * (1 / raw.scale()); }

void settle_identities(Study& study) {
  Names equations;
  for (const Step step : steps_of(study)) {
    StepRows own(study, step);
    // The training step is searched at the wider tolerance, which its warning needs. That rarely finds anything, so a
    // second search at the fine tolerance is seldom needed.
    const Identities near =
        find_identities(own.rows, step == Step::training ? tolerance::kHiddenRounding : tolerance::kFineRounding);
    const auto settle = [&](const Identities& identities) {
      for (std::string& equation : own.inexact_equations(identities)) equations.push_back(std::move(equation));
      own.make_exact_in(study, identities);
    };
    if (!near.empty() && step == Step::training) warn_if_only_in_training(study, own, near);
    if (study.spec().rounding == Rounding::exact) continue;
    if (!near.empty()) settle(step == Step::training ? find_identities(own.rows, tolerance::kFineRounding) : near);
    if (study.spec().rounding == Rounding::remove) settle(own.coarse());
  }
  if (equations.empty()) return;
  warn(study.warnings, WarningCode::nearly_collinear,
       "Some predictors are collinear but for their last digits: {}. That was made exact, so that those digits cannot "
       "decide the weights.",
       listing(equations, 3));
}

Study with_unmoved_predictors(Study study) {
  for (StudyPredictor& predictor : study.predictors) {
    predictor.scaled = unmoved_rows(predictor.raw);
    if (predictor.plan->training) predictor.training = unmoved_rows(predictor.raw_training);
  }
  study.predictors_moved = 0;
  return study;
}

bool keeps_fine_identities(const Study& study) {
  if (study.spec().rounding != Rounding::exact) return false;
  return std::ranges::any_of(steps_of(study), [&](Step step) {
    const Identities found = find_identities(StepRows(study, step).rows, tolerance::kFineRounding);
    return !std::ranges::all_of(found, &Identity::is_exact);
  });
}

Names coarse_identities(const Study& study) {
  Names equations;
  for (const Step step : steps_of(study)) {
    const StepRows own(study, step);
    for (std::string& equation : own.inexact_equations(own.coarse())) equations.push_back(std::move(equation));
  }
  return equations;
}

}  // namespace synthctl
