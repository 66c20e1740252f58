// Turns a predictor that holds text, such as a region's name, into 0/1 dummy variables. Where rows are
// combined, each dummy becomes the share of the rows that have its text.
#pragma once

#include "panel/dictionary.hpp"
#include "panel/row_sums.hpp"

namespace synthctl {

/// Collects the texts in one variable while the file is read. They become dummies if the variable turns out to hold no
/// number at all.
class Categories {
 public:
  /// Records the text of one cell.
  void put(Index unit, Index period, std::string_view text);
  /// Adds one of the rows that are combined into a cell.
  void add(Index unit, Index period, std::string_view text, double weight);
  /// Appends one variable for each text, such as "region=north", and marks the text variable itself as unusable. Call
  /// it before the panel's units and periods are sorted, because it uses the numbers that `put` was given.
  void make_dummies(Panel& panel, Index variable, const VariableRule& rule) const;

 private:
  static constexpr std::uint8_t kNone = 255;     // the code of a cell with no text
  static constexpr std::uint8_t kSeveral = 254;  // the code of a cell whose rows hold different texts

  [[nodiscard]] std::optional<std::uint8_t> code_of(std::string_view text);
  void write_dummies(Panel& panel, Index first, const Indices& position) const;
  void write_shares(Panel& panel, Index variable, Index first, const Indices& position, const VariableRule& rule) const;

  Dictionary texts_;
  std::vector<std::vector<std::vector<LongSum>>> weights_;  // by unit, period and text: the weight of the combined rows
  std::vector<std::vector<std::uint8_t>> codes_;  // by unit and period: the number of the cell's text in `texts_`
};

}  // namespace synthctl
