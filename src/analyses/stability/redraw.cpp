#include "analyses/stability/redraw.hpp"

#include <algorithm>

#include "base/random.hpp"
#include "design/data_warnings.hpp"
#include "panel/printed_digits.hpp"

namespace synthctl {

DigitRedraw::DigitRedraw(const Design& design, Indices units) : design_(design), units_(std::move(units)) {
  const Panel& panel = *design.as_read;
  for (const auto& used : cells_in_use(design)) {
    Variable variable{used.first, {}, 0};
    Vector values;
    for (const Index unit : units_) {
      for (Index t = 0; t < panel.axis.size(); ++t) {
        const double value = panel.value(unit, t, variable.position);
        values.push_back(std::isfinite(value) ? value : 0);
      }
    }
    if (std::ranges::all_of(values, [](double value) { return value == 0 || value == 1; }))
      continue;  // flags are exact
    variable.steps = rounding_steps(values);
    // Its digits tell it from the others, whatever its name, its place in the spec and its power of ten.
    for (Index i = 0; i < values.size(); ++i) {
      variable.stream = 31 * variable.stream +
                        static_cast<std::uint64_t>(std::fmod(std::round(std::abs(values[i]) / variable.steps[i]), 1e9));
      if (values[i] == 0) variable.steps[i] = 0;
    }
    variables_.push_back(std::move(variable));
  }
}

Design DigitRedraw::draw(Index seed, Index run) const {
  const auto panel = std::make_shared<Panel>(*design_.as_read);
  const Index periods = panel->axis.size();
  for (const auto& [position, steps, stream] : variables_) {
    Random random(Random(seed, run).next(), stream);
    for (Index k = 0; k < units_.size(); ++k) {
      // A value that is repeated throughout a unit was rounded once.
      Interval range;
      for (Index t = 0; t < periods; ++t) range.include(panel->value(units_[k], t, position));
      double share = random.uniform() - 0.5;
      for (Index t = 0; t < periods; ++t) {
        if (range.lower < range.upper) share = random.uniform() - 0.5;
        if (steps[k * periods + t] > 0) panel->cell(units_[k], t, position) += share * steps[k * periods + t];
      }
    }
  }
  Warnings repeated;
  return bind_spec(*design_.spec, panel, repeated);
}

}  // namespace synthctl
