#include "panel/unit_labels.hpp"

#include <algorithm>

#include "panel/number.hpp"

namespace synthctl {
namespace {

constexpr Index kColumnsSearched = 40;
constexpr Index kRowsJudged = 30;
constexpr Index kLongestLabel = 120;

// Whether a header suggests codes, as "GeoFIPS", "ISO3" and "Area code" do.
bool is_header_of_codes(const std::string& header) {
  return std::ranges::any_of(words_in(header), [](const std::string& word) {
    return word.find("fip") != std::string::npos || word.ends_with("code") || word.starts_with("iso") ||
           word.starts_with("nuts") || (word.size() > 3 && word.ends_with("cd")) ||
           is_among(word, "|id|geo|geoid|codes|ags|gss|itl|schlüssel|kennziffer|código|codigo|codice|location|area|");
  });
}

// Whether the first cells of a column are labels. Whole numbers count only under a header of codes or with a leading
// zero, since values such as 1000 and 1001 would otherwise pass for the codes of a state and its county.
bool holds_labels(const TableHead& head, Index column) {
  bool has_label = false;
  for (Index k = 0; k < std::min(head.rows.size(), kRowsJudged); ++k) {
    if (column >= head.rows[k].size()) continue;
    const std::string& cell = head.rows[k][column];
    if (is_missing_marker(cell)) continue;
    if (std::ranges::all_of(cell, is_digit)) {
      has_label = has_label || (cell.size() > 1 && cell[0] == '0') || is_header_of_codes(head.header[column]);
    } else if (cell.size() > kLongestLabel || is_number_cell(cell)) {
      return false;
    } else {
      has_label = true;
    }
  }
  return has_label;
}

}  // namespace

UnitLabelReader::UnitLabelReader(const TableHead& head, const TableShape& shape, Index width) {
  for (Index j = 0; j < width && shape.unit_column; ++j) {
    const bool is_searched = j < kColumnsSearched || j + 8 >= width;  // The parts of a compound key come last.
    if (is_searched && !shape.is_key(j) && holds_labels(head, j))
      columns_.push_back({.column = j, .label = {.column = head.column_name(j), .texts = {}}});
  }
}

void UnitLabelReader::compare(const Row& row, Index unit, bool is_first) {
  for (Watched& each : columns_) {
    const std::string_view text = row[each.column].substr(0, kLongestLabel);
    Names& texts = each.label.texts;
    if (is_first) {
      texts.resize(rows_seen_.size());
      texts[unit] = text;
    } else if (!texts[unit].empty() && texts[unit] != text) {
      texts[unit].clear();
      ++each.varying_units;
    }
  }
  std::erase_if(columns_, [&](const Watched& each) { return each.varying_units > 20 + rows_seen_.size() / 4; });
}

std::vector<Panel::UnitLabel> UnitLabelReader::finish() {
  std::vector<Panel::UnitLabel> labels;
  for (Watched& each : columns_) {
    const Names& texts = each.label.texts;
    const bool differs = std::ranges::adjacent_find(texts, std::not_equal_to{}) != texts.end();
    if (differs && 4 * each.varying_units <= rows_seen_.size()) labels.push_back(std::move(each.label));
  }
  return labels;
}

}  // namespace synthctl
