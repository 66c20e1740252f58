#include "output/render.hpp"

namespace synthctl {
namespace {

bool starts_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

// Semicolons and tabs are quoted too, as a spreadsheet may be set to split on them.
void write_csv_text(const std::string& text, std::string& out) {
  const bool quote = text.find_first_of(",\"\n\r;\t") != std::string::npos;
  if (quote) out += '"';
  if (starts_formula(text)) out += '\'';
  for (const char letter : text) out.append(letter == '"' ? 2 : 1, letter);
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

}  // namespace synthctl
