#pragma once

#include "base/diagnostics.hpp"
#include "numerics/matrix.hpp"
#include "panel/read_options.hpp"
#include "spec/method.hpp"

/// The spec as typed values. spec/keys.hpp names and describes each of them.
namespace synthctl {

/// A time as the spec wrote it. Only the data can say which period it is.
struct TimeText {
  std::string text;
  bool is_number = false;
};

struct PeriodSpec {
  std::vector<TimeText> times;  ///< a list; if empty, the range below
  std::optional<TimeText> from;
  std::optional<TimeText> to;
  bool relative = false;  ///< the times count periods from the start of treatment, which is 0
};

/// A value that a spec may write alone, or as a list.
template <class Item>
struct OneOrMore : std::vector<Item> {
  using std::vector<Item>::vector;
};

/// A JSON object with keys of the user's choice.
template <class Item>
struct ByName : std::vector<std::pair<std::string, Item>> {};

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

struct OutcomeSpec {
  std::string variable;
  double weight = 1;
};

struct DonorSpec {
  std::optional<Names> include;
  Names exclude;
};

enum class WeightRule : std::uint8_t { optimal, equal, regression };

/// One value for all, or one for each name.
template <class Common, class Each>
struct CommonOrEach {
  std::optional<Common> common;
  ByName<Each> each{};
};

enum class Rounding : std::uint8_t { keep, remove };

enum class Strategy : std::uint8_t { exact, heuristic };

struct SearchSpec {
  Strategy strategy = Strategy::exact;
  std::optional<Index> node_limit;
  Index seed = 1;
};

enum class Response : std::uint8_t { growth, log, level };
enum class Transform : std::uint8_t { none, lag, difference, growth, log };
enum class Distance : std::uint8_t { shap, predictors };

struct CovariateSpec {
  std::string variable;
  Transform transform = Transform::none;
  std::optional<std::string> name;
};

struct OutcomeModelSpec {
  Response response = Response::growth;
  std::vector<CovariateSpec> covariates;
  std::optional<PeriodSpec> period;
  std::optional<PeriodSpec> explain_period;
  std::optional<std::string> weights;
  std::optional<double> significance;
};

struct PlaceboSpec {
  bool include_treated = true;
  std::optional<double> max_pre_mspe_ratio;
  double level = 0.95;
  Index draws = 10'000;
  Index seed = 1;
};

struct PlaceboInTimeSpec {
  OneOrMore<TimeText> start;
};

struct NoOptions {};

struct SparseSpec {
  Index max_size = 10;
  Index node_limit = 50'000;
};

struct StabilitySpec {
  Index drop = 3;
  Index runs = 100;
  Index seed = 1;
};

struct AmbiguitySpec {
  Index samples = 400;
  Index seed = 1;
};

struct ConformalSpec {
  double null_effect = 0;
  double level = 0.95;
};

/// An analysis's options, if it is switched on.
template <class Options>
struct Switch : std::optional<Options> {};

struct AnalysesSpec {
  Switch<PlaceboSpec> placebo;
  Switch<PlaceboInTimeSpec> placebo_in_time;
  Switch<NoOptions> leave_one_out;
  Switch<SparseSpec> sparse;
  Switch<NoOptions> regression_weights;
  Switch<StabilitySpec> stability;
  Switch<AmbiguitySpec> ambiguity;
  Switch<ConformalSpec> conformal;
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

struct Spec {
  std::optional<std::string> schema;
  std::optional<std::string> description;
  std::string data;  ///< relative to the spec file
  std::optional<ReadOptions> read;
  std::optional<std::string> unit;
  std::optional<std::string> time;
  OneOrMore<OutcomeSpec> outcome;
  OneOrMore<std::string> treated;
  std::optional<CommonOrEach<OneOrMore<TimeText>, TimeText>> treatment_start;
  std::optional<std::string> treatment_column;
  std::optional<CommonOrEach<std::string, double>> treated_weights;
  DonorSpec donors;
  IncompleteDonors incomplete_donors = IncompleteDonors::error;
  std::optional<PeriodSpec> period;
  Method method = Method::standard;
  std::vector<PredictorSpec> predictors;
  std::optional<PeriodSpec> fit_period;
  std::optional<PeriodSpec> validation_period;
  CommonOrEach<WeightRule, double> predictor_weights;
  Rounding rounding = Rounding::keep;
  std::optional<double> weight_floor;
  SearchSpec search;
  double outcome_share = 0.5;
  bool demean = false;
  std::optional<double> lambda;
  std::optional<Index> holdout;
  Index neighbours = 3;
  std::optional<OutcomeModelSpec> outcome_model;
  double min_fit_share = 0.9;
  std::optional<Index> pool_size;
  Distance distance = Distance::shap;
  AnalysesSpec analyses;
  std::optional<LabelSpec> labels;

  // Not keys:
  std::string source;     ///< the spec file, for messages
  std::string data_path;  ///< as this process can open it
  Warnings warnings;

  [[nodiscard]] const MethodInfo& info() const { return method_info(method); }
  /// Whether the donor weights depend on X.
  [[nodiscard]] bool matches_predictors() const {
    return info().accepts("predictor_weights") && (!info().accepts("distance") || distance == Distance::predictors);
  }
  /// Every column that it may read.
  [[nodiscard]] PanelRequest panel_request() const;
};

}  // namespace synthctl
