#include "output/table.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace synthctl {
namespace {

bool starts_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

// Semicolons and tabs are quoted too, as a spreadsheet may be set to split on them.
void write_text(const std::string& text, std::string& out) {
  const bool quote = text.find_first_of(",\"\n\r;\t") != std::string::npos;
  if (quote) out += '"';
  if (starts_formula(text)) out += '\'';
  for (const char letter : text) out.append(letter == '"' ? 2 : 1, letter);
  if (quote) out += '"';
}

void write_row(const Cells& row, std::string& out) {
  for (const Cell& cell : row) {
    if (&cell != row.data()) out += ',';
    if (const auto* number = std::get_if<double>(&cell.value)) out += exact_text(*number);
    if (const auto* truth = std::get_if<bool>(&cell.value)) out += *truth ? "true" : "false";
    if (const auto* text = std::get_if<std::string>(&cell.value)) write_text(*text, out);
  }
  out += '\n';
}

}  // namespace

Cell::Cell(double number) {
  if (std::isfinite(number)) value = number;
}

void Table::stack(const Cells& keys, Table part) {
  if (columns.size() == keys.size()) columns.insert(columns.end(), part.columns.begin(), part.columns.end());
  for (Cells& row : part.rows) {
    row.insert(row.begin(), keys.begin(), keys.end());
    rows.push_back(std::move(row));
  }
}

std::string to_csv(const Table& table) {
  std::string out;
  write_row(Cells(table.columns.begin(), table.columns.end()), out);
  for (const Cells& row : table.rows) write_row(row, out);
  return out;
}

Json to_json(const Cell& cell) {
  if (const auto* number = std::get_if<double>(&cell.value)) return *number;
  if (const auto* truth = std::get_if<bool>(&cell.value)) return *truth;
  if (const auto* text = std::get_if<std::string>(&cell.value)) return *text;
  return {};
}

void add_fields(Json& object, const Table& table, Index row) {
  for (Index j = 0; j < table.columns.size(); ++j) append(object, table.columns[j], to_json(table.rows[row][j]));
}

Json to_record(const Table& table, Index row) {
  Json record = Json::object();
  record.get_ref<Json::object_t&>().reserve(table.columns.size());
  add_fields(record, table, row);
  return record;
}

Json to_records(const Table& table) {
  Json records = Json::array();
  for (Index i = 0; i < table.rows.size(); ++i) records.push_back(to_record(table, i));
  return records;
}

}  // namespace synthctl
