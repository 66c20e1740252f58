#pragma once

#include <vector>

#include "panel/time.hpp"

namespace synthctl {

/// The periods of a panel, in order and all of one kind.
struct TimeAxis {
  std::vector<Time> times;
  std::optional<DateOrder> date_order;  ///< as the data showed it; dates in the spec follow it

  /// The periods first, ..., last - 1.
  struct Span {
    std::size_t first;
    std::size_t last;
    [[nodiscard]] bool empty() const { return first >= last; }
  };

  [[nodiscard]] std::size_t size() const { return times.size(); }
  [[nodiscard]] std::string label(std::size_t period) const { return times[period].label(); }

  /// The periods that start within the time written as `text`, in whatever spelling: "2012Q2" finds 2012.25 or the
  /// three months of that quarter. An empty span sits where they would be. `key` names the spec key in errors.
  [[nodiscard]] Span find(std::string_view text, const std::string& key) const;
  /// "1981 to 1990" for a run of periods, else a list.
  [[nodiscard]] std::string describe(const std::vector<std::size_t>& periods) const;
};

}  // namespace synthctl
