#include "analyses/stability/redraw.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "design/data_warnings.hpp"
#include "panel/printed_digits.hpp"

namespace synthctl {

DigitRedraw::DigitRedraw(const Design& design, Indices units)
    : design_(design),
      units_(std::move(units)),
      first_affected_(design.stages.limits.first_affected_periods(design.panel->units.size())) {
  for (const auto& used : cells_in_use(design)) {
    if (auto variable = measure_digits(used.first)) variables_.push_back(std::move(*variable));
  }
}

bool DigitRedraw::is_untreated(Index unit, Index period) const {
  return period < first_affected_[unit] && !std::ranges::binary_search(design_.stages.limits.excluded, period);
}

// A column of zeros and ones is exact, and so has no digits to measure.
std::optional<DigitRedraw::Variable> DigitRedraw::measure_digits(Index position) const {
  const Panel& panel = *design_.stages.as_read;
  Vector all;
  Vector untreated;  // with 0, which shows no digit, in place of the other cells
  for (const Index unit : units_) {
    for (Index t = 0; t < panel.axis.size(); ++t) {
      const double value = panel.value(unit, t, position);
      all.push_back(std::isfinite(value) ? value : 0);
      untreated.push_back(is_untreated(unit, t) ? all.back() : 0);
    }
  }
  if (std::ranges::all_of(untreated, [](double value) { return value == 0 || value == 1; })) return std::nullopt;

  Variable variable{.position = position, .steps = rounding_steps(untreated)};
  const Vector steps_of_all = rounding_steps(all);
  for (Index i = 0; i < all.size(); ++i) {
    // The stream is a hash of the digits, so the variable's name, its place in the spec and its power of ten do not
    // change it.
    const double digits = std::fmod(std::round(std::abs(untreated[i]) / variable.steps[i]), 1e9);
    variable.stream = 31 * variable.stream + static_cast<std::uint64_t>(digits);
    if (untreated[i] == 0) variable.steps[i] = all[i] == 0 ? 0 : steps_of_all[i];
  }
  return variable;
}

std::shared_ptr<const Panel> DigitRedraw::draw(Index seed, Index run) const {
  const auto panel = std::make_shared<Panel>(*design_.stages.as_read);
  const Index periods = panel->axis.size();
  for (const auto& [position, steps, stream] : variables_) {
    Random random(Random(seed, run).next(), stream);
    for (Index k = 0; k < units_.size(); ++k) {
      // A value that is repeated throughout a unit was rounded once, so it is drawn once.
      Interval range;
      for (Index t = 0; t < periods; ++t) {
        if (is_untreated(units_[k], t)) range.include(panel->value(units_[k], t, position));
      }
      double share = random.uniform() - 0.5;
      for (Index t = 0; t < periods; ++t) {
        if (range.lower < range.upper) share = random.uniform() - 0.5;
        if (steps[k * periods + t] > 0) panel->cell(units_[k], t, position) += share * steps[k * periods + t];
      }
    }
  }
  return panel;
}

}  // namespace synthctl
