#include "cli/starter_spec.hpp"

#include <algorithm>
#include <cmath>

#include "design/bind.hpp"
#include "design/data_check.hpp"
#include "design/suspect_donors.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// Sets the spec's `period` to run from the treated unit's first observed outcome to its last.
void narrow_to_treated(Spec& spec, const Panel& panel) {
  if (spec.period || spec.treated.empty()) return;
  const auto unit = panel.find_unit(spec.treated.front());
  const auto outcome = find_name(panel.variables, spec.outcome.front().variable);
  if (!unit || !outcome) return;  // bind_spec will report the unknown name
  const Indices observed = panel.observed_periods(*outcome, {*unit}, first_indices(panel.axis.size()));
  if (observed.empty()) return;
  spec.period = {.times = {},
                 .from = time_text(panel.axis.times[observed.front()]),
                 .to = time_text(panel.axis.times[observed.back()])};
}

// Whether a variable is a code for the units: a whole number that never changes within a unit, and that no two share.
bool is_identifier(const Design& design, const Source& source) {
  Vector codes;
  for (const Index unit : design.donors) {
    const double code = design.panel->value(unit, source.periods.front(), source.variable);
    const auto is_code = [&](Index period) { return design.panel->value(unit, period, source.variable) == code; };
    if (code != std::floor(code) || !std::ranges::all_of(source.periods, is_code)) return false;
    codes.push_back(code);
  }
  std::ranges::sort(codes);
  return std::ranges::adjacent_find(codes) == codes.end();
}

// False if all donors have the same values, as in a column that marks the treatment or the treated units.
bool varies_among_donors(const Design& design, const Source& source) {
  const auto values_of_unit = [&](Index unit) {
    Vector values;
    for (const Index period : source.periods) values.push_back(design.panel->value(unit, period, source.variable));
    std::erase_if(values, [](double value) { return std::isnan(value); });
    return values;
  };
  return std::ranges::any_of(design.donors,
                             [&](Index unit) { return values_of_unit(unit) != values_of_unit(design.donors.front()); });
}

// A candidate for a predictor has usable values for every unit, differs between donors, and is not a code.
bool can_predict(const Design& design, Index variable) {
  const Panel& panel = *design.panel;
  const Source source{.variable = variable, .periods = design.schedules().front()->fit};
  FaultList faults;
  for (const Index unit : design.all_units()) {
    check_cells(panel, unit, source, faults);
    if (!faults.empty() || !has_values(panel, unit, source, Aggregate::mean)) return false;
  }
  return !panel.variable_faults.contains(variable) && !is_identifier(design, source) &&
         varies_among_donors(design, source);
}

Names candidate_predictors(const Design& design) {
  Names names;
  for (Index variable = 0; variable < design.panel->variables.size(); ++variable) {
    if (variable != design.outcomes.front() && !design.panel->variables[variable].ends_with(" (as read)") &&
        can_predict(design, variable))
      names.push_back(design.panel->variables[variable]);
  }
  return names;
}

// Whether the file looks like an advertising platform's export, with a count or a sum as the outcome. Such a file has
// a row for each campaign, and no row for a day on which nothing happened.
bool counts_advertising(const Spec& spec, const Panel& panel) {
  const auto has_word = [](const std::string& name, std::string_view words) {
    return std::ranges::any_of(words_in(name), [&](const std::string& word) { return is_among(word, words); });
  };
  const std::string& outcome = spec.outcome.front().variable;
  return has_word(outcome, "|conversions|clicks|impressions|impr|cost|spend|spent|purchases|leads|installs|") &&
         !has_word(outcome, "|rate|per|avg|share|") && outcome.find('/') == std::string::npos &&
         std::ranges::any_of(panel.available,
                             [&](const std::string& column) { return has_word(column, "|campaign|"); });
}

class StarterMaker {
 public:
  StarterMaker(Spec spec, const std::function<Panel(const PanelRequest&)>& read) : spec_(std::move(spec)), read_(read) {
    spec_.method = &method_without_predictors();
    spec_.predictor_weights.common = WeightRule::optimal;
    read_data();
  }

  Starter make() {
    if (spec_.outcome.empty()) guess_outcome();
    if (!spec_.outcome.empty()) prepare_advertising();
    if (!spec_.outcome.empty()) apply_multiplier();
    if (ask_for_what_is_missing()) {
      ask_which_rows();
      return {.spec = std::move(spec_), .hints = hints_};
    }
    exclude_groups();
    narrow_to_treated(spec_, *panel_);
    spec_.incomplete_donors = IncompleteDonors::drop;
    try {
      Warnings ignored;
      const Design design = bind_spec(spec_, panel_, ignored);
      if (design.donors.size() == design.spec->donors.include->size())
        spec_.incomplete_donors = IncompleteDonors::error;
      return {.spec = std::move(spec_), .hints = hints_, .predictors = candidate_predictors(design)};
    } catch (const InputError& error) {
      spec_.incomplete_donors = IncompleteDonors::error;
      if (ask_which_rows()) return {.spec = std::move(spec_), .hints = hints_};
      const auto place = [](const std::string& column) { return column.empty() ? "the header" : in_quotes(column); };
      fail(
          "{}\n"
          "Units were taken from {} and periods from {}; --unit and --time choose others, and --set any other key.",
          error.what(), place(panel_->unit_column()), place(panel_->time_column()));
    }
  }

 private:
  void read_data() {
    PanelRequest request = spec_.panel_request();
    request.all_variables = request.guess_keys = true;
    panel_ = std::make_shared<const Panel>(read_(request));
    if (!panel_->unit_columns.empty()) spec_.unit.assign(panel_->unit_columns.begin(), panel_->unit_columns.end());
    if (!panel_->time_columns.empty()) spec_.time.assign(panel_->time_columns.begin(), panel_->time_columns.end());
  }

  // The outcome is guessed only if the file leaves no choice: it has one variable, or a column called "value".
  void guess_outcome() {
    const Names names = variables_with_values();
    const auto values =
        std::ranges::find_if(names, [](const std::string& name) { return is_among(fold(name), "|value|obs_value|"); });
    if (names.size() != 1 && values == names.end()) return;
    spec_.outcome.push_back({values == names.end() ? names.front() : *values});
    read_data();
  }

  // For an advertising export, sums the campaigns' rows and takes a period without a row as zero.
  void prepare_advertising() {
    if (!counts_advertising(spec_, *panel_)) return;
    const std::string& outcome = spec_.outcome.front().variable;
    if (!panel_->splits.empty() && !spec_.panel_request().rows.combines()) {
      hints_.push_back(fmt::format("The rows differ by {}, and are summed. \"where\" can choose among them.",
                                   in_quotes(panel_->splits.front().column)));
      spec_.combine_rows.common = {Combination::sum};
      read_data();
    }
    const auto lacks_rows = [](const Panel::Block& block) { return std::ranges::count(block.lines, 0U) > 0; };
    if (!spec_.fill.empty() || std::ranges::none_of(panel_->blocks, lacks_rows)) return;
    hints_.emplace_back("A period with no row is taken as zero. If that is not what it means, remove \"fill\".");
    spec_.fill.emplace_back(outcome, Fill::zero);
  }

  // Agencies such as the OECD give some values in thousands, with the power of ten in another column. If that power
  // varies, the outcome is multiplied by it.
  void apply_multiplier() {
    const std::string& outcome = spec_.outcome.front().variable;
    const auto variable = find_name(panel_->variables, outcome);
    if (!variable || !panel_->variable_faults.contains(*variable) || panel_->row_per_variable || !spec_.derive.empty())
      return;
    for (const char* column : {"UNIT_MULT", "PowerCode Code", "SCALAR_ID"}) {
      if (!find_name(panel_->variables, column)) continue;
      spec_.derive.emplace_back(outcome, parse_expression(fmt::format("`{}` * 10^`{}`", outcome, column), "derive"));
      return read_data();
    }
  }

  [[nodiscard]] Names variables_with_values() const {
    Names names;
    for (Index variable = 0; variable < panel_->variables.size(); ++variable) {
      const auto has_value = [&](Index unit) {
        return !panel_->observed_periods(variable, {unit}, first_indices(panel_->axis.size())).empty();
      };
      if (std::ranges::any_of(first_indices(panel_->units.size()), has_value))
        names.push_back(panel_->variables[variable]);
    }
    return names;
  }

  // Puts in a placeholder and a hint for the outcome, the treated unit or the start. Returns whether any was missing.
  bool ask_for_what_is_missing() {
    const Index before = hints_.size();
    if (spec_.outcome.empty()) {
      spec_.outcome.push_back({"<outcome>"});
      hints_.push_back("Choose --outcome from: " + printable(listing(variables_with_values(), 20)));
    }
    if (spec_.treated.empty() && !spec_.has_treatment_in_data()) {
      spec_.treated.emplace_back("<treated unit>");
      hints_.push_back("Choose --treated from: " + printable(listing(panel_->units, 20)));
    }
    if (!spec_.treatment_start && !spec_.has_treatment_in_data()) {
      spec_.treatment_start.emplace().common = {TimeText{"<first treated period>"}};
      hints_.push_back("Choose --start from: " + panel_->axis.describe(first_indices(panel_->axis.size())));
    }
    return hints_.size() > before;
  }

  // If a unit has several rows in one period, puts in a `where` with a placeholder for each column that tells them
  // apart. Returns whether there is such a column.
  bool ask_which_rows() {
    for (auto [column, values] : panel_->splits) {
      std::ranges::sort(values);
      std::erase_if(spec_.where, [&name = column](const auto& condition) { return condition.first == name; });
      spec_.where.emplace_back(column, Condition{.values = {{.text = "<one value>"}}, .from = {}, .to = {}});
      hints_.push_back(
          fmt::format("Rows of one unit and period differ in {0}. Choose --set 'where.{1}=VALUE' from such as: {2}; "
                      "or add them up with --set combine_rows=sum",
                      in_quotes(column), printable(column), printable(listing(values, 20))));
    }
    return !panel_->splits.empty();
  }

  // Excludes totals and groups, such as "World", from the donors, unless the user has chosen the donors.
  void exclude_groups() {
    const auto treated = spec_.treated.empty() ? std::nullopt : panel_->find_unit(spec_.treated.front());
    if (spec_.donors.include || !spec_.donors.exclude.empty()) return;
    Indices others = first_indices(panel_->units.size());
    if (treated) std::erase(others, *treated);
    const Indices groups = groups_among(*panel_, others, treated ? Indices{*treated} : Indices{});
    if (groups.empty() || groups.size() == others.size()) return;
    for (const Index unit : groups) spec_.donors.exclude.push_back(panel_->units[unit]);
    hints_.push_back(fmt::format("Totals and groups are no donors, so \"donors\" excludes {}.",
                                 printable(listing(spec_.donors.exclude, 4))));
  }

  Spec spec_;
  const std::function<Panel(const PanelRequest&)>& read_;
  std::shared_ptr<const Panel> panel_;
  Names hints_;
};

}  // namespace

Starter starter_spec(Spec spec, const std::function<Panel(const PanelRequest&)>& read) {
  return StarterMaker(std::move(spec), read).make();
}

}  // namespace synthctl
