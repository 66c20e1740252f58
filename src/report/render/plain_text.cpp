// Writes a document as text for a terminal.
#include <algorithm>

#include "base/utf8.hpp"
#include "report/render/render.hpp"

namespace synthctl {
namespace {

constexpr Index kLineWidth = 100;

void write_paragraph(const std::string& text, Index indent, std::string& out) {
  Index used = 0;
  for (const std::string& word : split(printable(text), ' ')) {
    if (used > 0 && used + 1 + utf8::width(word) > kLineWidth) {
      out += '\n';
      used = 0;
    }
    const Index spaces = used == 0 ? indent : 1;
    out.append(spaces, ' ') += word;
    used += spaces + utf8::width(word);
  }
  out += '\n';
}

void write_table(const DisplayTable& table, std::string& out) {
  std::vector<Names> rows = table.rows;
  if (!join(table.headings, "").empty()) rows.insert(rows.begin(), table.headings);
  Indices widths(table.headings.size());
  for (Names& row : rows) {
    for (Index j = 0; j < row.size(); ++j) {
      row[j] = printable(row[j]);
      // A short row's last cell spans the columns that the row lacks, so it does not widen its own column.
      if (row.size() == widths.size() || j + 1 < row.size()) widths[j] = std::max(widths[j], utf8::width(row[j]));
    }
  }
  for (const Names& row : rows) {
    for (Index j = 0; j < row.size(); ++j) {
      const Index padding = widths[j] - std::min(widths[j], utf8::width(row[j]));
      const bool left = std::ranges::count(table.text_columns, j) > 0;
      (out.append(2 + (left ? 0 : padding), ' ') += row[j]).append(left ? padding : 0, ' ');
    }
    out.erase(out.find_last_not_of(' ') + 1);
    out += '\n';
  }
}

// Breaks a cell at its spaces into lines of at most `width` columns, and within a word only if that is wider still.
Names wrapped_cell(const std::string& text, Index width) {
  Names lines(1);
  for (const std::string& word : split(printable(text), ' ')) {
    if (!lines.back().empty() && utf8::width(lines.back()) + 1 + utf8::width(word) > width) lines.emplace_back();
    if (!lines.back().empty()) lines.back() += ' ';
    for (std::string_view rest = word; !rest.empty();) {
      const char32_t letter = utf8::take(rest);
      if (utf8::width(lines.back()) + utf8::width(letter) > width) lines.emplace_back();
      utf8::append(lines.back(), letter);
    }
  }
  return lines;
}

// The results get the width that the questions and the verdicts leave, and are wrapped within it.
void write_check_table(const std::vector<Check>& checks, std::string& out) {
  constexpr Index kWidestQuestion = 42;
  std::vector<Names> rows{{kCheckHeadings.begin(), kCheckHeadings.end()}};
  for (const Check& check : checks) rows.push_back({check.question, check.result, verdict_text(check.verdict)});
  std::array<Index, 3> widths{};
  for (const Names& row : rows) {
    for (Index j = 0; j < row.size(); ++j) widths.at(j) = std::max(widths.at(j), utf8::width(printable(row[j])));
  }
  widths[0] = std::min(widths[0], kWidestQuestion);
  widths[1] = std::min(widths[1], kLineWidth - 2 * widths.size() - widths[0] - widths[2]);
  DisplayTable table{.headings = Names(widths.size()), .text_columns = {0, 1, 2}};
  for (const Names& row : rows) {
    const Index first = table.rows.size();
    for (Index j = 0; j < row.size(); ++j) {
      const Names lines = wrapped_cell(row[j], widths.at(j));
      table.rows.resize(std::max(table.rows.size(), first + lines.size()), Names(row.size()));
      for (Index k = 0; k < lines.size(); ++k) table.rows[first + k][j] = lines[k];
    }
  }
  write_table(table, out);
}

}  // namespace

std::string to_plain_text(const Document& whole, Length length) {
  const Document document = at_length(whole, length);
  std::string out;
  write_paragraph(document.title, 0, out);
  if (!document.subtitle.empty()) write_paragraph(document.subtitle, 0, out);
  if (!document.finding.empty()) write_paragraph(join(document.finding, " "), 0, out += '\n');
  if (!document.checks.empty()) write_check_table(document.checks, out += '\n');
  for (const Section& section : document.sections) {
    out += '\n';
    if (!section.title.empty()) write_paragraph(section.title, 0, out);
    for (const Passage& passage : section.passages) {
      if (passage.table.headings.empty()) {
        write_paragraph(passage.text, 2, out);
      } else {
        write_table(passage.table, out);
      }
    }
  }
  return out;
}

}  // namespace synthctl
