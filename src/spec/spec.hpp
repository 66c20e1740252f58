#pragma once

#include "base/diagnostics.hpp"
#include "panel/request.hpp"
#include "spec/catalogue.hpp"
#include "spec/expression.hpp"

/// The spec as typed values. spec/keys.hpp names and describes each of them.
namespace synthctl {

/// One period, or a range of them.
struct PeriodRange {
  std::optional<TimeText> at{};
  std::optional<TimeText> from{};
  std::optional<TimeText> to{};
};

struct PeriodSpec {
  std::vector<TimeText> times;  ///< a list; if empty, the range below
  std::optional<TimeText> from;
  std::optional<TimeText> to;
  bool relative = false;  ///< the times count periods from the start of treatment, which is 0
  OneOrMore<PeriodRange> exclude{};
};

enum class Aggregate : std::uint8_t { mean, median, sum, min, max, each, series };

struct TrainingSpec {
  std::optional<std::string> variable;
  std::optional<PeriodSpec> period;
};

enum class InTimeAction : std::uint8_t { shift, keep, drop };

struct InTimeSpec {
  InTimeAction action = InTimeAction::shift;
  std::optional<std::string> variable;
  std::optional<PeriodSpec> period;
  std::optional<TrainingSpec> training;
};

struct PredictorSpec {
  std::string variable;
  std::optional<std::string> name;
  std::optional<PeriodSpec> period;
  Aggregate aggregate = Aggregate::mean;
  std::optional<TrainingSpec> training;
  std::optional<bool> special;
  std::optional<InTimeSpec> in_time;
};

enum class Fill : std::uint8_t { zero, linear };

enum class OutcomeTransform : std::uint8_t { log, index };

struct OutcomeSpec {
  std::string variable;
  double weight = 1;
  std::optional<OutcomeTransform> transform{};
  std::optional<bool> is_log{};

  [[nodiscard]] bool is_in_logs() const { return is_log.value_or(false) || transform == OutcomeTransform::log; }
};

struct DonorSpec {
  std::optional<Names> include;
  Names exclude;
  ByName<Condition> where;
  bool not_yet_treated = false;
  std::optional<std::string> same;
};

enum class WeightRule : std::uint8_t { optimal, equal, regression };

/// One value for all, or one for each name.
template <class Common, class Each>
struct CommonOrEach {
  std::optional<Common> common;
  ByName<Each> each{};
};

using CombineSpec = CommonOrEach<CombineRule, CombineRule>;

enum class Rounding : std::uint8_t { keep, remove };

enum class Strategy : std::uint8_t { exact, heuristic };

struct SearchSpec {
  Strategy strategy = Strategy::exact;
  std::optional<Index> node_limit;
  Index seed = 1;
};

enum class Response : std::uint8_t { growth, log, level };
enum class Transform : std::uint8_t { none, lag, difference, growth, log };

struct CovariateSpec {
  std::string variable;
  Transform transform = Transform::none;
  std::optional<std::string> name;
};

struct OutcomeModelSpec {
  Response response = Response::growth;
  std::vector<CovariateSpec> covariates;
  ByName<std::string> shap;
  std::optional<PeriodSpec> period;
  std::optional<PeriodSpec> explain_period;
  std::optional<std::string> weights;
  std::optional<double> significance;
};

struct AnalysisSpec {
  const AnalysisInfo* info;
  bool is_on;
  Options options;
  bool is_declined = false;  ///< the spec says false to one that it would imply
};

/// One entry for each analysis there is.
struct AnalysesSpec : std::vector<AnalysisSpec> {
  AnalysesSpec();

  /// Null if the analysis that has such options is off.
  template <class Own>
  [[nodiscard]] const Own* find() const {
    for (const AnalysisSpec& analysis : *this) {
      if (analysis.is_on && analysis.options.get<Own>() != nullptr) return analysis.options.get<Own>();
    }
    return nullptr;
  }
};

struct FigureText {
  std::optional<std::string> title;
  std::optional<std::string> x_label;
  std::optional<std::string> y_label;
};

struct LabelSpec {
  std::optional<std::string> title;
  std::optional<std::string> outcome;
  std::optional<std::string> time;
  std::optional<std::string> treatment;
  ByName<FigureText> figures;
};

enum class IncompleteDonors : std::uint8_t { error, drop };
enum class TreatmentEnds : std::uint8_t { error, stop };

std::vector<Options> default_method_options();

struct Spec {
  std::optional<std::string> schema;
  std::optional<std::string> description;
  std::string data;  ///< relative to the spec file
  std::optional<ReadOptions> read;
  ByName<Condition> where;
  OneOrMore<std::string> unit;
  OneOrMore<std::string> time;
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
  std::vector<Options> method_options = default_method_options();  ///< one for each method there is
  AnalysesSpec analyses;
  std::optional<LabelSpec> labels;
  std::optional<Detail> detail;

  // Not keys:
  std::string source;     ///< the spec file, for messages
  std::string data_path;  ///< as this process can open it
  Warnings warnings;

  /// The options of the spec's method.
  template <class Own>
  [[nodiscard]] const Own& own() const {
    return *method_options[method_position()].get<Own>();
  }
  template <class Own>
  Own& own() {
    return *method_options[method_position()].get<Own>();
  }
  [[nodiscard]] Index method_position() const;
  /// Whether the donor weights depend on X.
  [[nodiscard]] bool matches_predictors() const {
    return method->ignores_predictors == nullptr ? method->takes(SpecFeature::predictor_weights)
                                                 : !method->ignores_predictors(*this);
  }
  /// Whether a column of the data says who is treated.
  [[nodiscard]] bool has_treatment_in_data() const { return treatment_column || start_column; }
  /// Whether an analysis is on that makes sense before the treatment has begun.
  [[nodiscard]] bool may_look_ahead() const;
  /// Whether its method or one of its analyses moves the study back in time.
  [[nodiscard]] bool moves_in_time() const;
  /// The file's variables from which a variable is derived; else itself.
  [[nodiscard]] Names inputs_of(const std::string& variable) const;
  /// Every column that it may read.
  [[nodiscard]] PanelRequest panel_request() const;
};

}  // namespace synthctl
