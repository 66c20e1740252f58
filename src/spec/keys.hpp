// The name and meaning of every key of a spec, apart from the keys that a method or an analysis declares itself. Each
// overload of `visit_keys` calls visit(Key, member) for each key of one struct. The parser, the writer and the schema
// all use these lists, each with its own visitor, so a key is declared only once.
#pragma once

#include "spec/spec.hpp"

namespace synthctl {

// The names by which a spec writes the values of each enumeration, in the enumeration's order. The argument serves only
// to choose the overload.
inline Names names_of(Aggregate /*unused*/) { return {"mean", "median", "sum", "min", "max", "each", "series"}; }
inline Names names_of(InTimeAction /*unused*/) { return {"shift", "keep", "drop"}; }
inline Names names_of(WeightRule /*unused*/) { return {"optimal", "equal", "regression"}; }
inline Names names_of(Rounding /*unused*/) { return {"keep", "remove", "exact"}; }
inline Names names_of(Strategy /*unused*/) { return {"exact", "heuristic"}; }
inline Names names_of(Response /*unused*/) { return {"growth", "log", "level"}; }
inline Names names_of(Transform /*unused*/) { return {"none", "lag", "difference", "growth", "log"}; }
inline Names names_of(IncompleteDonors /*unused*/) { return {"error", "drop"}; }
inline Names names_of(IncompleteTreated /*unused*/) { return {"error", "skip"}; }
inline Names names_of(TreatmentEnds /*unused*/) { return {"error", "stop", "skip"}; }
inline Names names_of(DateOrder /*unused*/) { return {"dmy", "mdy"}; }
inline Names names_of(Combination /*unused*/) { return {"sum", "mean"}; }
inline Names names_of(Frequency /*unused*/) { return {"week", "month", "quarter", "year"}; }
inline Names names_of(TimeKind /*unused*/) { return time_kind_names(); }
inline Names names_of(Fill /*unused*/) { return {"zero", "linear"}; }
inline Names names_of(OutcomeTransform /*unused*/) { return {"log", "index"}; }
inline Names names_of(Layout /*unused*/) { return {"long", "column-per-period", "column-per-unit"}; }
inline Names method_names() {
  Names names;
  for (const MethodInfo* method : all_methods()) names.emplace_back(method->name);
  return names;
}

/// The name by which a spec writes this value.
template <class Enumeration>
std::string name_of(Enumeration value) {
  return names_of(value).at(static_cast<Index>(value));
}

/// Whether a spec may write the value of the object's first key in place of the object. The predictor "gdp" is short
/// for {"variable": "gdp"}.
template <class Object>
inline constexpr bool kHasShortForm = std::is_same_v<Object, PredictorSpec> || std::is_same_v<Object, OutcomeSpec> ||
                                      std::is_same_v<Object, CovariateSpec> || std::is_same_v<Object, InTimeSpec> ||
                                      std::is_same_v<Object, DonorSpec> || std::is_same_v<Object, PeriodRange>;

void visit_keys(auto& visit, PeriodRange& range) {
  visit({"at", "One period."}, range.at);
  visit({"from", "The first period of a range."}, range.from);
  visit({"to", "Its last period."}, range.to);
}

void visit_keys(auto& visit, PeriodSpec& period) {
  visit({"from", "The first period; default: the first there is."}, period.from);
  visit({"to", "The last period; default: the last there is."}, period.to);
  visit({"at", "A list of periods, in place of from and to."}, period.times);
  visit({"relative", "Count periods from the start of treatment, which is 0."}, period.relative);
  visit({"exclude", "Periods to leave out, each alone or as a range."}, period.exclude);
}

void visit_keys(auto& visit, ReadOptions& read) {
  visit({.name = "delimiter", .meaning = "What separates fields.", .characters = ",;\t| :^~"}, read.delimiter);
  visit({.name = "decimal", .meaning = "The decimal mark.", .characters = ".,"}, read.decimal);
  visit({"encoding", "The file's encoding, as iconv names it."}, read.encoding);
  visit({"header_line", "The line of the header, from 1.", {.least = 1, .most = 1000}}, read.header_line);
  visit({"last_line", "The table's last line, if others follow it.", {.least = 2, .most = 1e15}}, read.last_line);
  visit({"skip_columns", "Columns that are not to be read."}, read.skip_columns);
  visit({"missing", "Further texts or numbers that mean a missing value."}, read.missing);
  visit({"zero", "Texts that mean zero, such as a dash."}, read.zero);
  visit({"periods", "The kind of period to keep, if the file has several kinds."}, read.periods);
  visit({"date_order", "Whether the day or the month comes first in dates."}, read.date_order);
  visit({"layout", "The shape of the table."}, read.layout);
  visit({"variable_column", "The column that names each row's variable."}, read.variable_column);
  visit({"sheet", "The sheet of a workbook. Default: the first that holds a panel."}, read.sheet);
  visit({"member", "The file within a zip archive. Default: the largest table."}, read.member);
}

void visit_keys(auto& visit, TrainingSpec& training) {
  visit({"variable", "The column for the training step."}, training.variable);
  visit({"period", "Default: the predictor's period, moved back by the validation period's length."}, training.period);
}

void visit_keys(auto& visit, InTimeSpec& in_time) {
  visit({"action", "Move the predictor's period back, keep it, or drop the predictor."}, in_time.action);
  visit({"variable", "Another column."}, in_time.variable);
  visit({"period", "Another period, which is not moved."}, in_time.period);
  visit({"training", "Another column or period for the training step."}, in_time.training);
}

void visit_keys(auto& visit, PredictorSpec& predictor) {
  visit({.name = "variable", .meaning = "The column.", .required = true}, predictor.variable);
  visit({"name", "Default: the variable, made unique by its period where needed."}, predictor.name);
  visit({"period", "Default: the fit or validation period."}, predictor.period);
  visit({"aggregate", "How the period's values become a predictor."}, predictor.aggregate);
  visit({"training", "Overrides for the training step of cross-validation."}, predictor.training);
  visit({"special", "Whether outcome_share protects it. Default: if its variable is an outcome."}, predictor.special);
  visit({"in_time", "What placebo_in_time does with it."}, predictor.in_time);
}

void visit_keys(auto& visit, OutcomeSpec& outcome) {
  visit({.name = "variable", .meaning = "The column.", .required = true}, outcome.variable);
  visit({"weight", "Its weight in the fit, among several outcomes. With 0 it is only reported.", kNonNegative},
        outcome.weight);
  visit({"transform", "Its log, or an index that is 100 in the last period before the treatment."}, outcome.transform);
  visit({"is_log", "Whether the column is in natural logs already."}, outcome.is_log);
}

void visit_keys(auto& visit, DonorSpec& donors) {
  visit({"include", "The donors. Default: all untreated units."}, donors.include);
  visit({"exclude", "Units to leave out."}, donors.exclude);
  visit({"where", "Conditions on columns that are constant within a unit."}, donors.where);
  visit({"not_yet_treated", "A treated unit is a donor for those whose horizon ends well before its start."},
        donors.not_yet_treated);
  visit({"same", "A column: each treated unit draws only on donors with its value."}, donors.same);
}

void visit_keys(auto& visit, SearchSpec& search) {
  visit({"strategy", "The exact search where it applies, or always the numerical one."}, search.strategy);
  visit({.name = "node_limit",
         .meaning = "The most nodes of the exact search. Default: by the pool's size.",
         .range = kCount,
         .shows_null = true},
        search.node_limit);
  visit(kSeed, search.seed);
}

void visit_keys(auto& visit, CovariateSpec& covariate) {
  visit({.name = "variable", .meaning = "The column.", .required = true}, covariate.variable);
  visit({"transform", "Applied within each unit."}, covariate.transform);
  visit({"name", "Default: the variable and its transform."}, covariate.name);
}

void visit_keys(auto& visit, OutcomeModelSpec& model) {
  visit({"response", "What is regressed: the outcome's growth, log or level."}, model.response);
  visit({"covariates", "The regressors."}, model.covariates);
  visit({"shap", "In their place: for each covariate, the column of its SHAP values from any model."}, model.shap);
  visit({"period", "The periods of the regression. Default: the fit period."}, model.period);
  visit({"explain_period", "The periods of the SHAP values. Default: period."}, model.explain_period);
  visit({"weights", "A column of regression weights."}, model.weights);
  visit({"significance", "Drop covariates with a larger p-value.", kProbability}, model.significance);
}

/// Visits the keys that a method or an analysis declares itself. `owner` is the method, and null for an analysis.
void visit_keys(auto& visit, Options& options, const MethodInfo* owner = nullptr) {
  for (OwnKey& own : options.keys()) {
    own.key.owner = owner;
    std::visit(
        [&]<class Member>(Member& member) {
          if constexpr (std::is_pointer_v<Member>) {
            visit(own.key, *member);
          } else {
            visit(own.key, member);
          }
        },
        own.member);
  }
}

void visit_keys(auto& visit, AnalysesSpec& analyses) {
  for (AnalysisSpec& analysis : analyses) visit({analysis.info->name, analysis.info->meaning}, analysis);
}

/// Restricts a key to the methods that take the feature.
constexpr Key only_if(SpecFeature feature, Key key) {
  key.feature = feature;
  return key;
}

void visit_keys(auto& visit, FigureText& text) {
  visit({"title", "A title above the figure."}, text.title);
  visit({"x_label", "The horizontal axis."}, text.x_label);
  visit({"y_label", "The vertical axis."}, text.y_label);
}

void visit_keys(auto& visit, LabelSpec& labels) {
  visit({"title", "The report's title."}, labels.title);
  visit({"outcome", "The outcome's name on axes."}, labels.outcome);
  visit({"time", "The time axis."}, labels.time);
  visit({"treatment", "The text at the treatment's line."}, labels.treatment);
  visit({"figures", "Texts of single figures, by file name without .svg."}, labels.figures);
}

void visit_keys(auto& visit, FigureSettings& figure) {
  visit({.name = "width", .meaning = "In inches. Default: 6.5.", .range = {.least = 1, .most = 40}, .unit = "inches"},
        figure.width);
  visit({.name = "height",
         .meaning = "In inches. Default: by the width, the texts and the number of rows.",
         .range = {.least = 0.5, .most = 40},
         .unit = "inches"},
        figure.height);
  visit({.name = "font_size",
         .meaning = "In points. Default: from 7 up, by the width.",
         .range = {.least = 5, .most = 72},
         .unit = "points"},
        figure.font_size);
  visit({"y_range",
         "The ends of the vertical axis, as [low, high]. An end that is null follows from the values.",
         {.least = -1e150, .most = 1e150}},
        figure.y_range);
  visit({"greyscale", "Draw without colour."}, figure.greyscale);
  visit({"legend", "Whether to draw the legend."}, figure.legend);
  visit({"donor_average", "Whether to draw the donors' plain average. Default: unless it would flatten the paths."},
        figure.donor_average);
}

void visit_keys(auto& visit, Spec& spec) {
  visit({"$schema", "Free text, for editors."}, spec.schema);
  visit({"description", "Free text."}, spec.description);
  visit({"data", "The panel, relative to the spec file."}, spec.data);
  visit({"read", "Overrides for what is guessed about the data file."}, spec.read);
  visit({"where", "The rows to keep, by a condition on each of some columns."}, spec.where);
  visit({"unit", "The column of units, or several to be joined."}, spec.unit);
  visit({"time", "The column of periods, or a year and a part of it."}, spec.time);
  visit({"derive_rows", "New variables, computed on each row before rows are combined."}, spec.derive_rows);
  visit({"combine_rows", "What to make of several rows in one unit and period."}, spec.combine_rows);
  visit({"frequency", "Coarser periods, formed by combine_rows."}, spec.frequency);
  visit({"fill", "What takes the place of each variable's missing values."}, spec.fill);
  visit({"derive", "New variables, each from an expression."}, spec.derive);
  visit({"outcome", "The outcome's column, or several."}, spec.outcome);
  visit({"treated", "The treated unit, or several."}, spec.treated);
  visit({"treatment_start", "The first treated period; or one for each treated unit."}, spec.treatment_start);
  visit({"treatment_column", "A 0/1 column, in place of treated and treatment_start."}, spec.treatment_column);
  visit({"start_column", "A column of each unit's first treated period, in their place."}, spec.start_column);
  visit({"anticipation", "Periods just before each start that count neither as before nor as after.", kPeriodCount},
        spec.anticipation);
  visit({"horizon", "The last period analysed, counted from each start, which is 0.", kPeriodCount}, spec.horizon);
  visit({"treatment_ends",
         "What to do if the treatment column switches off: refuse it, stop there, or skip those periods."},
        spec.treatment_ends);
  visit({"treated_weights", "Weights of treated units in averages: a column, or a number for each.", kPositive},
        spec.treated_weights);
  visit({"cluster", "A column of groups that are treated together. Tests and standard errors take them whole."},
        spec.cluster);
  visit({"groups", "A column that sorts the treated units into groups, each of which gets its own effect."},
        spec.groups);
  visit({"min_pre_periods",
         "Treated units with fewer periods before their start are left out.",
         {.least = 2, .most = limits::kPeriods}},
        spec.min_pre_periods);
  visit({"incomplete_treated", "What to do with the periods that a treated unit lacks. Default: error."},
        spec.incomplete_treated);
  visit({"donors", "The donor pool."}, spec.donors);
  visit({"incomplete_donors", "What to do with donors that lack data."}, spec.incomplete_donors);
  visit({"period", "The periods of the outcome that are analysed. Default: all."}, spec.period);
  visit({"method", "Default: standard, or outcome-only without predictors."}, spec.method);
  visit({"covariates", "Columns whose effect is estimated on untreated units, and taken off the outcome."},
        spec.covariates);
  visit({"predictors", "What the synthetic control should match."}, spec.predictors);
  visit(only_if(SpecFeature::fit_period,
                {"fit_period", "Where the outcome's fit is measured. Default: all before the treatment."}),
        spec.fit_period);
  visit(only_if(SpecFeature::validation_period, {"validation_period", "The same, for the cross-validated methods."}),
        spec.validation_period);
  visit(only_if(SpecFeature::predictor_weights,
                {"predictor_weights", "A rule, or a weight for each predictor.", kNonNegative}),
        spec.predictor_weights);
  visit(only_if(SpecFeature::predictor_weights,
                {"rounding", "Which identities among predictors are made exact: the fine ones, all, or none."}),
        spec.rounding);
  visit(only_if(SpecFeature::search, {.name = "weight_floor",
                                      .meaning = "The least ratio of smallest to largest predictor weight.",
                                      .range = {.least = 1e-16, .most = 1},
                                      .shows_null = true}),
        spec.weight_floor);
  visit(only_if(SpecFeature::search, {"search", "How predictor weights are searched for."}), spec.search);
  visit(only_if(SpecFeature::demean, {"demean", "Remove each unit's fit-period mean first."}), spec.demean);
  visit(only_if(SpecFeature::outcome_model, {"outcome_model", "The regression behind the distance between units."}),
        spec.outcome_model);
  for (Index k = 0; k < all_methods().size(); ++k) visit_keys(visit, spec.method_options[k], all_methods()[k]);
  visit({"analyses", "Tests and robustness checks."}, spec.analyses);
  visit({"labels", "Titles and axis labels."}, spec.labels);
  visit({"figures", "The size and look of all figures, or of one under its file name without .svg."}, spec.figures);
  visit({"detail", "brief leaves out the path and the zero weights of each of several treated units."}, spec.detail);
}

/// These two keys are not members of Spec, because they are applied to the JSON before it is parsed.
inline constexpr Key kExtendsKey{"extends", "Another spec file, whose keys this one overrides."};
inline constexpr Key kGridKey{"grid", "For batch: alternatives for any keys, each as a list or as {label: value}."};

/// A visitor that does nothing, which HasKeys needs to test for an overload.
struct IgnoreKeys {
  void operator()(const Key& /*key*/, auto& /*member*/) const {}
};
/// A struct whose keys an overload of `visit_keys` lists, and which a spec therefore writes as a JSON object.
template <class Object>
concept HasKeys = requires(IgnoreKeys visit, Object object) {
  visit_keys(visit, object);
};

}  // namespace synthctl
