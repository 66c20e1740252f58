#include "formats/typed_table.hpp"

#include <algorithm>
#include <utility>

#include "panel/decimal_marks.hpp"

namespace synthctl {
namespace {

constexpr Index kTypedRowsSampled = 2000;
constexpr Index kTypedCellsSampled = 500'000;

// As the column's numbers in text are written; if that is open, so that it cannot be a thousand times as large.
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
  if (table_) return pass_on(row, line);
  sample_.emplace_back(row, line);
  if (sample_.size() == kTypedRowsSampled || sample_.size() * row.size() > kTypedCellsSampled) shape();
}

void TypedTable::guess_marks() {
  TableHead texts{head_.source, head_.header, {}};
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
    if (std::ranges::count_if(row, [](const TypedCell& cell) { return !cell.text.empty(); }) < 2) continue;
    Names& cells = head.rows.emplace_back();
    for (Index j = 0; j < row.size(); ++j) cells.emplace_back(spelling(row[j], head_.decimals[j], respelt_[j]));
  }
  table_.emplace(std::move(head), request_);
  for (const auto& [row, line] : std::exchange(sample_, {})) pass_on(row, line);
  return table_->shape();
}

void TypedTable::pass_on(const TypedRow& row, Index line) {
  fields_.clear();
  for (Index j = 0; j < row.size(); ++j) fields_.push_back(spelling(row[j], head_.decimals[j], respelt_[j]));
  table_->add_row(fields_, line);
}

Panel TypedTable::finish() {
  shape();
  return table_->finish();
}

}  // namespace synthctl
