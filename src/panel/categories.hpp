#pragma once

#include "panel/dictionary.hpp"
#include "panel/panel.hpp"

namespace synthctl {

/// The texts in one variable, which become dummies if it turns out to hold no number.
class Categories {
 public:
  void put(Index unit, Index period, std::string_view text);
  /// Appends a variable for each text, such as "region=north". Units and periods are still as `put` had them.
  void make_dummies(Panel& panel, Index variable) const;

 private:
  static constexpr std::uint8_t kNone = 255;
  static constexpr std::uint8_t kSeveral = 254;

  Dictionary texts_;
  std::vector<std::vector<std::uint8_t>> codes_;  // by unit and period
};

}  // namespace synthctl
