// Writes tables as CSV.
#include <algorithm>
#include <utility>

#include "report/render/render.hpp"

namespace synthctl {
namespace {

// Whether a spreadsheet would run the text as a formula.
bool starts_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

// Semicolons and tabs are quoted too, as a spreadsheet may be set to split on them.
void write_csv_text(const std::string& text, std::string& out) {
  const bool quote = std::ranges::any_of(text, [](char letter) {
    return letter == ',' || letter == '"' || letter == '\n' || letter == '\r' || letter == ';' || letter == '\t';
  });
  if (quote) out += '"';
  if (starts_formula(text)) out += '\'';
  if (!quote) out += text;
  for (Index i = 0; quote && i < text.size(); ++i) out.append(text[i] == '"' ? 2 : 1, text[i]);
  if (quote) out += '"';
}

void write_csv_row(const Cells& row, std::string& out) {
  for (const Cell& cell : row) {
    if (&cell != row.data()) out += ',';
    if (const auto* number = std::get_if<double>(&cell.value)) out += exact_text(*number);
    if (const auto* truth = std::get_if<bool>(&cell.value)) out += *truth ? "true" : "false";
    if (const auto* text = std::get_if<std::string>(&cell.value)) write_csv_text(*text, out);
  }
  out += '\n';
}

}  // namespace

std::string to_csv(const Table& table) {
  std::string out;
  write_csv_row(Cells(table.columns.begin(), table.columns.end()), out);
  for (const Cells& row : table.rows) write_csv_row(row, out);
  return out;
}

// The header is written with the first part that has columns, as only the parts know their names.
void write_csv(const LongTable& table, const Sink& sink) {
  Names columns = table.keys.columns;
  const auto write_header = [&] { sink(to_csv({.columns = std::exchange(columns, {})})); };
  std::string out;
  for (Index k = 0; k < table.keys.rows.size(); ++k) {
    const Table part = table.part(k);
    if (!columns.empty() && !part.columns.empty()) {
      columns.insert(columns.end(), part.columns.begin(), part.columns.end());
      write_header();
    }
    std::string keys;
    write_csv_row(table.keys.rows[k], keys);
    keys.back() = ',';
    out.clear();
    for (const Cells& row : part.rows) write_csv_row(row, out += keys);
    sink(out);
  }
  if (!columns.empty()) write_header();
}

}  // namespace synthctl
