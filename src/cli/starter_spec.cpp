#include "cli/starter_spec.hpp"

#include <algorithm>
#include <cmath>

#include "cli/starter_period.hpp"
#include "design/bind.hpp"
#include "design/data_check.hpp"
#include "design/suspect_donors.hpp"
#include "panel/advice.hpp"
#include "panel/frequency.hpp"
#include "panel/time_parser.hpp"
#include "spec/keys.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

constexpr Index kUnitColumnsTried = 8;
constexpr Index kRoundsOfChoices = 6;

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
    const bool guesses_unit = spec_.unit.empty();
    read_data();
    if (guesses_unit) search_unit_column();
  }

  Starter make() {
    if (spec_.outcome.empty()) guess_outcome();
    if (!spec_.outcome.empty()) prepare_advertising();
    if (!spec_.outcome.empty()) apply_multiplier();
    const bool asks_for_rows = choose_rows();
    if (!asks_for_rows && !spec_.outcome.empty()) align_periods();
    if (ask_for_what_is_missing() || asks_for_rows) return {.spec = std::move(spec_), .hints = hints_};
    const auto outcome = find_name(panel_->variables, spec_.outcome.front().variable);
    choose_periods(outcome, exclude_overlaps(outcome));
    spec_.incomplete_donors = IncompleteDonors::drop;
    try {
      Warnings ignored;
      const Design design = bind_spec(spec_, panel_, ignored);
      if (design.donors.size() == design.spec->donors.include->size())
        spec_.incomplete_donors = IncompleteDonors::error;
      return {.spec = std::move(spec_), .hints = hints_, .predictors = candidate_predictors(design)};
    } catch (const InputError& error) {
      const auto place = [](const std::string& column) { return column.empty() ? "the header" : in_quotes(column); };
      fail(
          "{}\n"
          "Units were taken from {} and periods from {}; --unit and --time choose others.",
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

  [[nodiscard]] std::optional<Index> treated_unit() const {
    return spec_.treated.empty() ? std::nullopt : panel_->find_unit(spec_.treated.front());
  }

  // The column of units is guessed from the first rows, and the treated unit may come later. If the guessed column
  // lacks it, the other columns of text are tried.
  void search_unit_column() {
    if (spec_.treated.empty() || treated_unit() || spec_.unit.empty()) return;
    Names columns;
    for (const Panel::Split& split : panel_->splits) columns.push_back(split.column);
    for (const Panel::UnitLabel& label : panel_->unit_labels) columns.push_back(label.column);
    for (const std::string& name : panel_->headers.front()) {
      const bool is_tried = find_name(columns, name) || find_name(spec_.unit, name) || find_name(spec_.time, name);
      if (!is_tried && !find_name(panel_->variables, name) && std::ranges::count_if(name, is_digit) < 4)
        columns.push_back(name);
    }
    const Spec guessed = spec_;
    const auto as_guessed = panel_;
    for (Index k = 0; k < std::min(columns.size(), kUnitColumnsTried); ++k) {
      spec_.unit = {columns[k]};
      try {
        read_data();
        if (treated_unit()) return;
      } catch (const InputError&) {
        continue;  // That column cannot hold the units.
      }
    }
    spec_ = guessed;
    panel_ = as_guessed;
  }

  // Takes units that date the same quarters differently to one frequency.
  void align_periods() {
    const auto frequency = spec_.frequency || !panel_->splits.empty() ? std::nullopt : aligning_frequency(*panel_);
    if (!frequency) return;
    hints_.push_back(
        fmt::format("The units date the same {}s differently, so \"frequency\" aligns them.", name_of(*frequency)));
    spec_.frequency = frequency;
    if (!spec_.panel_request().rows.combines()) spec_.combine_rows.common = {Combination::mean};
    read_data();
  }

  // Tries a column such as "quarter" as the second part of the period. Returns whether it is one.
  bool add_part_of_period(const std::string& column) {
    spec_.time.push_back(column);
    try {
      read_data();
      return true;
    } catch (const InputError&) {
      spec_.time.pop_back();
      return false;
    }
  }

  void set_condition(const std::string& column, const std::string& value) {
    std::erase_if(spec_.where, [&](const auto& condition) { return condition.first == column; });
    spec_.where.emplace_back(column, Condition{.values = {{.text = value}}, .from = {}, .to = {}});
  }

  // Where a unit has several rows in one period, keeps the total of each column that tells them apart, and asks for a
  // value of each column that has no total. Choosing rows can show further columns, so the file is read again after
  // each choice, and all are asked for at once. Returns whether any value is asked for.
  bool choose_rows() {
    std::vector<Panel::Split> open;
    for (Index round = 0; round < kRoundsOfChoices && !panel_->splits.empty(); ++round) {
      const Panel::Split split = panel_->splits.front();
      if (part_named(split.column) && spec_.time.size() == 1 && add_part_of_period(split.column)) continue;
      const auto total = total_value(split);
      set_condition(split.column, total.value_or(split.values.front()));
      if (total) {
        hints_.push_back(fmt::format("Rows of one unit and period differ in {}, and \"where\" keeps those with {}.",
                                     in_quotes(split.column), in_quotes(*total)));
      } else {
        open.push_back(split);
      }
      read_data();
    }
    for (auto& [column, values] : open) {
      Names unit{column};
      unit.insert(unit.end(), spec_.unit.begin(), spec_.unit.end());
      std::ranges::sort(values);
      set_condition(column, "<one value>");
      hints_.push_back(
          fmt::format("Rows of one unit and period differ in {0}. Choose --set 'where.{1}=VALUE' from such as: {2}; "
                      "or add them up with --set combine_rows=sum; or make it part of the unit with --set 'unit={3}'",
                      in_quotes(column), printable(column), printable(listing(values, 20)), json_list(unit)));
    }
    return !open.empty();
  }

  [[nodiscard]] std::optional<Index> start_period() const {
    if (!spec_.treatment_start || !spec_.treatment_start->common) return std::nullopt;
    try {
      return find_start(spec_.treatment_start->common->front(), panel_->axis, "treatment_start");
    } catch (const InputError&) {
      return std::nullopt;  // bind_spec will report it
    }
  }

  // Excludes totals, groups and other units that overlap with a treated one, unless the user has chosen the donors.
  // Returns the donors that are left.
  Indices exclude_overlaps(std::optional<Index> outcome) {
    Indices treated;
    for (const std::string& name : spec_.treated) {
      if (const auto unit = panel_->find_unit(name)) treated.push_back(*unit);
    }
    std::ranges::sort(treated);
    Indices donors = without(first_indices(panel_->units.size()), treated);
    if (spec_.donors.include || !spec_.donors.exclude.empty()) return donors;
    const auto found = overlapping_donors(*panel_, {.treated = treated,
                                                    .donors = donors,
                                                    .periods = first_indices(start_period().value_or(0)),
                                                    .prepared = panel_.get(),
                                                    .outcome = outcome.value_or(0)});
    if (found.empty() || found.size() == donors.size()) return donors;
    for (const auto& each : found) spec_.donors.exclude.push_back(panel_->units[each.first]);
    hints_.push_back(fmt::format("\"donors\" excludes {} that may overlap with the treated unit: {}.",
                                 counted(found.size(), "unit"), describe_overlaps(*panel_, found)));
    std::erase_if(donors, [&](Index unit) { return found.contains(unit); });
    return donors;
  }

  void choose_periods(std::optional<Index> outcome, const Indices& donors) {
    const auto treated = treated_unit();
    if (spec_.period || !treated || !outcome) return;  // bind_spec will report an unknown name
    // Holes that `fill` will close are no reason to stop at them.
    const auto periods =
        starter_periods(*panel_, *outcome, *treated, donors, spec_.fill.empty() ? start_period() : std::nullopt);
    if (!periods) return;
    const TimeAxis& axis = panel_->axis;
    spec_.period = {
        .times = {}, .from = time_text(axis.times[periods->first]), .to = time_text(axis.times[periods->last])};
    const Indices own = panel_->observed_periods(*outcome, {*treated}, first_indices(axis.size()));
    if (own.front() == periods->first && own.back() == periods->last) return;
    hints_.push_back(fmt::format(
        "\"period\" runs from {} to {}, since beyond that {}.", axis.label(periods->first), axis.label(periods->last),
        periods->is_narrowed_for_donors ? "few donors are complete" : "the treated unit has holes"));
  }

  Spec spec_;
  const std::function<Panel(const PanelRequest&)>& read_;
  std::shared_ptr<const Panel> panel_;
  Names hints_;
};

}  // namespace

Starter starter_spec(Spec spec, const std::function<Panel(const PanelRequest&)>& read) {
  try {
    return StarterMaker(std::move(spec), read).make();
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    if (message.find("\": ") == std::string_view::npos && message.find("read.") == std::string_view::npos) throw;
    fail("{}\ninit takes any key of the spec as --set 'KEY=VALUE', with the value in JSON.", message);
  }
}

}  // namespace synthctl
