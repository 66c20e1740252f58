// The spec of a study as typed values. spec/keys.hpp gives the name and the meaning of each member's key.
#pragma once

#include "base/diagnostics.hpp"
#include "panel/request.hpp"
#include "spec/catalogue.hpp"
#include "spec/expression.hpp"
#include "spec/figure_settings.hpp"

namespace synthctl {

/// One period, or a range of them.
struct PeriodRange {
  std::optional<TimeText> at{};
  std::optional<TimeText> from{};
  std::optional<TimeText> to{};
};

/// A set of periods, given as a list or as a range, less those in `exclude`.
struct PeriodSpec {
  std::vector<TimeText> times;  ///< the key `at`; if it is empty, the range `from` to `to` applies
  std::optional<TimeText> from;
  std::optional<TimeText> to;
  bool relative = false;  ///< the times count periods from the start of treatment, which is 0
  OneOrMore<PeriodRange> exclude{};
};

/// How a variable's values over a predictor's period become predictors. `each` and `series` keep every period's value,
/// and the others reduce them to one number.
enum class Aggregate : std::uint8_t { mean, median, sum, min, max, each, series };

/// What replaces a predictor's variable or period in the training step of cross-validation.
struct TrainingSpec {
  std::optional<std::string> variable;
  std::optional<PeriodSpec> period;
};

/// Whether a placebo in time moves a predictor's period back, keeps the period, or drops the predictor.
enum class InTimeAction : std::uint8_t { shift, keep, drop };

/// How one predictor is treated in a placebo in time.
struct InTimeSpec {
  InTimeAction action = InTimeAction::shift;
  std::optional<std::string> variable;
  std::optional<PeriodSpec> period;
  std::optional<TrainingSpec> training;
};

/// One entry of the key `predictors`.
struct PredictorSpec {
  std::string variable;
  std::optional<std::string> name;
  std::optional<PeriodSpec> period;
  Aggregate aggregate = Aggregate::mean;
  std::optional<TrainingSpec> training;
  std::optional<bool> special;
  std::optional<InTimeSpec> in_time;
};

/// Whether a missing value becomes zero, or is interpolated.
enum class Fill : std::uint8_t { zero, linear };

enum class OutcomeTransform : std::uint8_t { log, index };

/// One entry of the key `outcome`.
struct OutcomeSpec {
  std::string variable;
  double weight = 1;
  std::optional<OutcomeTransform> transform{};
  std::optional<bool> is_log{};

  /// Whether the analysed outcome is a log, either in the file or by its transform.
  [[nodiscard]] bool is_in_logs() const { return is_log.value_or(false) || transform == OutcomeTransform::log; }
};

/// The key `donors`, which restricts the donor pool.
struct DonorSpec {
  std::optional<Names> include;
  Names exclude;
  ByName<Condition> where;
  bool not_yet_treated = false;
  std::optional<std::string> same;
};

/// How the predictor weights are chosen, if the spec does not list them.
enum class WeightRule : std::uint8_t { optimal, equal, regression };

/// A key that has either one value for all, or an object with a value for each unit, variable or predictor.
template <class Common, class Each>
struct CommonOrEach {
  std::optional<Common> common;
  ByName<Each> each{};
};

/// The key `combine_rows`.
using CombineSpec = CommonOrEach<CombineRule, CombineRule>;

/// Whether linear identities among predictors that hold only up to the printed digits are left so, or made exact.
enum class Rounding : std::uint8_t { keep, remove, exact };

enum class Strategy : std::uint8_t { exact, heuristic };

/// The key `search`, which controls the search for predictor weights.
struct SearchSpec {
  Strategy strategy = Strategy::exact;
  std::optional<Index> node_limit;
  Index seed = 1;
};

/// The form of the outcome that the outcome model explains.
enum class Response : std::uint8_t { growth, log, level };
/// What is done to a covariate of the outcome model, within each unit.
enum class Transform : std::uint8_t { none, lag, difference, growth, log };

/// One regressor of the outcome model.
struct CovariateSpec {
  std::string variable;
  Transform transform = Transform::none;
  std::optional<std::string> name;
};

/// The key `outcome_model`: the regression from which the distance between units is derived.
struct OutcomeModelSpec {
  Response response = Response::growth;
  std::vector<CovariateSpec> covariates;
  ByName<std::string> shap;
  std::optional<PeriodSpec> period;
  std::optional<PeriodSpec> explain_period;
  std::optional<std::string> weights;
  std::optional<double> significance;
};

/// Whether one analysis runs, and with which options.
struct AnalysisSpec {
  const AnalysisInfo* info;
  bool is_on;
  Options options;
  bool is_declined = false;  ///< the spec sets it to false, although other keys would imply it
  bool is_implied = false;   ///< it runs because other keys imply it, and the spec does not name it
};

/// The key `analyses`. It has an entry for every analysis that exists, whether that is on or off.
struct AnalysesSpec : std::vector<AnalysisSpec> {
  AnalysesSpec();

  /// Returns the options of the analysis whose options have the type `Own`, or null if that analysis is off.
  template <class Own>
  [[nodiscard]] const Own* find() const {
    for (const AnalysisSpec& analysis : *this) {
      if (analysis.is_on && analysis.options.get<Own>() != nullptr) return analysis.options.get<Own>();
    }
    return nullptr;
  }
};

/// The user's texts for one figure.
struct FigureText {
  std::optional<std::string> title;
  std::optional<std::string> x_label;
  std::optional<std::string> y_label;
};

/// The key `labels`, whose texts replace the default titles and axis labels.
struct LabelSpec {
  std::optional<std::string> title;
  std::optional<std::string> outcome;
  std::optional<std::string> time;
  std::optional<std::string> treatment;
  ByName<FigureText> figures;
};

enum class IncompleteDonors : std::uint8_t { error, drop };
enum class IncompleteTreated : std::uint8_t { error, skip };
enum class TreatmentEnds : std::uint8_t { error, stop, skip };

/// Returns every method's default options, in the order of `all_methods`.
std::vector<Options> default_method_options();

/// A whole spec. Each member is the key of the same name, unless a comment says otherwise.
struct Spec {
  std::optional<std::string> schema;  ///< the key `$schema`
  std::optional<std::string> description;
  std::string data;  ///< relative to the spec file
  std::optional<ReadOptions> read;
  ByName<Condition> where;
  OneOrMore<std::string> unit;
  OneOrMore<std::string> time;
  ByName<Expression> derive_rows;
  CombineSpec combine_rows;
  std::optional<Frequency> frequency;
  ByName<Fill> fill;
  ByName<Expression> derive;
  OneOrMore<OutcomeSpec> outcome;
  OneOrMore<std::string> treated;
  std::optional<CommonOrEach<OneOrMore<TimeText>, TimeText>> treatment_start;
  std::optional<std::string> treatment_column;
  std::optional<std::string> start_column;
  std::optional<Index> anticipation;
  std::optional<Index> horizon;
  std::optional<TreatmentEnds> treatment_ends;
  std::optional<CommonOrEach<std::string, double>> treated_weights;
  std::optional<std::string> cluster;
  std::optional<std::string> groups;
  std::optional<Index> min_pre_periods;
  std::optional<IncompleteTreated> incomplete_treated;
  DonorSpec donors;
  IncompleteDonors incomplete_donors = IncompleteDonors::error;
  std::optional<PeriodSpec> period;
  const MethodInfo* method = all_methods().front();
  Names covariates;
  std::vector<PredictorSpec> predictors;
  std::optional<PeriodSpec> fit_period;
  std::optional<PeriodSpec> validation_period;
  CommonOrEach<WeightRule, double> predictor_weights;
  Rounding rounding = Rounding::keep;
  std::optional<double> weight_floor;
  SearchSpec search;
  bool demean = false;
  std::optional<OutcomeModelSpec> outcome_model;
  /// The keys that single methods declare, with one entry for each method in `all_methods`.
  std::vector<Options> method_options = default_method_options();
  AnalysesSpec analyses;
  std::optional<LabelSpec> labels;
  std::optional<FiguresSpec> figures;
  std::optional<Detail> detail;

  // The remaining members are not keys. `parse_spec` fills them.
  std::string source;     ///< the spec file's name, for messages
  std::string data_path;  ///< `data` as a path that can be opened from the working folder
  Warnings warnings;

  /// Returns the options of the spec's method, which must have the type `Own`.
  template <class Own>
  [[nodiscard]] const Own& own() const {
    return *method_options[method_position()].get<Own>();
  }
  template <class Own>
  Own& own() {
    return *method_options[method_position()].get<Own>();
  }
  /// The position of the spec's method in `all_methods`.
  [[nodiscard]] Index method_position() const;
  /// Whether the donor weights depend on the predictors.
  [[nodiscard]] bool matches_predictors() const {
    return method->ignores_predictors == nullptr ? method->takes(SpecFeature::predictor_weights)
                                                 : !method->ignores_predictors(*this);
  }
  /// The positions of the outcomes that shape the donor weights, which are those with a positive weight.
  [[nodiscard]] Indices fitted_outcomes() const;
  /// Whether a column of the data says who is treated.
  [[nodiscard]] bool has_treatment_in_data() const { return treatment_column || start_column; }
  /// Whether `groups` names a derived variable, or one behind the treatment column, and not a column of texts.
  [[nodiscard]] bool has_groups_in_variable() const;
  /// Whether some analysis is on that needs no treated periods, so that the treatment may start after the data end.
  [[nodiscard]] bool may_look_ahead() const;
  /// Whether its method or one of its analyses moves the study back in time.
  [[nodiscard]] bool moves_in_time() const;
  /// Returns the file's variables from which `derive` computes a variable, or just the variable if it is not derived.
  [[nodiscard]] Names inputs_of(const std::string& variable) const;
  /// Returns the request for every column of the data file that the spec may need.
  [[nodiscard]] PanelRequest panel_request() const;
};

}  // namespace synthctl
