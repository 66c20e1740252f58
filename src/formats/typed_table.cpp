#include "formats/typed_table.hpp"

#include <algorithm>
#include <utility>

#include "panel/decimal_marks.hpp"

namespace synthctl {
namespace {

constexpr Index kTypedRowsSampled = 2000;
constexpr Index kTypedCellsSampled = 500'000;

// Returns a cell's text, with a true number rewritten to use the column's decimal mark. If that mark is unknown, 1.234
// becomes 1.2340, so that its point cannot be taken for a thousands separator.
std::string_view spelling(const TypedCell& cell, std::optional<char> mark, std::string& buffer) {
  const Index point = cell.is_number && mark != '.' ? cell.text.find('.') : std::string::npos;
  if (point == std::string::npos) return cell.text;
  buffer = cell.text;
  if (mark) buffer[point] = *mark;
  if (!mark && point <= 4 && point + 4 == buffer.size()) buffer += '0';
  return buffer;
}

}  // namespace

void TypedTable::add_row(const TypedRow& row, Index line) {
  if (table_) return forward_row(row, line);
  sample_.emplace_back(row, line);
  if (sample_.size() == kTypedRowsSampled || sample_.size() * row.size() > kTypedCellsSampled) shape();
}

// Guesses the decimal marks from the text cells alone. True numbers always have a point, and would mislead the guess.
void TypedTable::guess_marks() {
  TableHead texts{.source = head_.source, .header = head_.header, .rows = {}};
  for (const auto& [row, line] : sample_) {
    Names& cells = texts.rows.emplace_back();
    for (const TypedCell& cell : row) cells.push_back(cell.is_number ? "" : cell.text);
  }
  const auto guessed = guess_decimal_marks(texts, '\t');
  head_.decimals.resize(head_.header.size());
  for (Index j = 0; j < guessed.size(); ++j) {
    if (!head_.decimals[j]) head_.decimals[j] = request_.options.decimal ? request_.options.decimal : guessed[j];
  }
}

const TableShape& TypedTable::shape() {
  if (table_) return table_->shape();
  guess_marks();
  respelt_.resize(head_.header.size());
  TableHead head = head_;
  for (const auto& [row, line] : sample_) {
    const auto filled = std::ranges::count_if(row, [](const TypedCell& cell) { return !cell.text.empty(); });
    if (!head.samples(static_cast<Index>(filled))) continue;
    Names& cells = head.rows.emplace_back();
    for (Index j = 0; j < row.size(); ++j) cells.emplace_back(spelling(row[j], head_.decimals[j], respelt_[j]));
  }
  table_.emplace(std::move(head), request_);
  for (const auto& [row, line] : std::exchange(sample_, {})) forward_row(row, line);
  return table_->shape();
}

void TypedTable::forward_row(const TypedRow& row, Index line) {
  fields_.clear();
  for (Index j = 0; j < row.size(); ++j) fields_.push_back(spelling(row[j], head_.decimals[j], respelt_[j]));
  table_->add_row(fields_, line);
}

Panel TypedTable::finish() {
  shape();
  return table_->finish();
}

}  // namespace synthctl
