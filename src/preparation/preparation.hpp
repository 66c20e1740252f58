#pragma once

#include <memory>

#include "preparation/fill.hpp"

/// The stage that changes the values of a panel that has been read. It leaves out the excluded periods, and then
/// applies `fill`, `derive` and the outcomes' logs. An index comes later, as its base depends on the analysed periods.
namespace synthctl {

/// A panel whose values have been prepared, with the gaps that were interpolated in it.
struct PreparedPanel {
  std::shared_ptr<const Panel> panel;  ///< the panel as it was read, if the spec changes no value
  std::vector<FilledGap> gaps{};       ///< in the order of their units

  /// Whether a treatment of this unit and at this time would have kept some gap from being filled as it is.
  [[nodiscard]] bool depends_on(const TreatedSpan& span) const;
};

/// Applies this stage to a copy of the panel. No copy is made if the spec changes no value.
PreparedPanel prepare_panel(const Spec& spec, std::shared_ptr<const Panel> as_read, const CellLimits& limits);

}  // namespace synthctl
