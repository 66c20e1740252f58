#pragma once

#include <functional>

#include "numerics/parallel.hpp"
#include "panel/panel.hpp"

/// When one reading of a data file can stand for another.
///
/// A panel depends on the whole request that it was read with: another variable can add periods, units, warnings and
/// errors, and the treated units' names can decide a table's layout. These functions find the cases in which it does
/// not.
namespace synthctl {

/// Whether a panel that was read with the first `known_units` is also what reading with the second would give.
bool suits_known_units(const Panel& panel, const Names& first, const Names& second);

/// The request with other variables, and with those of its categories that are among them.
PanelRequest with_variables(PanelRequest request, const Names& variables);

/// A panel from which narrower ones are cut.
class WidePanel {
 public:
  explicit WidePanel(Panel panel);

  /// A panel with only these variables, in this order, and their dummies. Returns nothing if one is absent.
  [[nodiscard]] std::optional<Panel> select(const Names& variables) const;
  /// All of the panel but its cells' values.
  [[nodiscard]] const Panel& frame() const { return frame_; }

 private:
  Panel frame_;
  std::vector<Vector> values_;  // by unit; kept apart, so that a selection copies only the values that it needs
};

/// Reads all the variables of `widest` at once, and returns that panel if a selection can stand for a reading of
/// fewer. To find out, it reads the `common` variables alone, and then with each one of the others. Each of those
/// panels must equal the selection in every cell, period, unit, fault and warning. `read` may throw an InputError.
std::optional<WidePanel> read_if_separable(const PanelRequest& widest, const Names& common,
                                           const std::function<Panel(const PanelRequest&)>& read,
                                           const Workers& workers);

}  // namespace synthctl
