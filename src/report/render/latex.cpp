// Writes tables as LaTeX.
#include <algorithm>
#include <map>

#include "report/render/render.hpp"

namespace synthctl {
namespace {

std::string escape_latex(std::string_view text) {
  // A [ or a * at the start of a row would be read as an option of the line break before it, so both get braces.
  static const std::map<char, std::string_view> commands{{'\\', "\\textbackslash{}"},
                                                         {'~', "\\textasciitilde{}"},
                                                         {'^', "\\textasciicircum{}"},
                                                         {'<', "\\textless{}"},
                                                         {'>', "\\textgreater{}"},
                                                         {'|', "\\textbar{}"},
                                                         {'[', "{[}"},
                                                         {'*', "{*}"}};
  std::string out;
  for (const char letter : printable(text)) {
    if (const auto command = commands.find(letter); command != commands.end()) {
      out += command->second;
      continue;
    }
    if (std::string_view("&%$#_{}").find(letter) != std::string_view::npos) out += '\\';
    out += letter;
  }
  return out;
}

std::string latex_row(const DisplayTable& table, const Names& row) {
  Names cells;
  for (const std::string& cell : row) {
    const bool negative = cell.starts_with('-') && std::ranges::count(table.text_columns, cells.size()) == 0;
    cells.push_back(negative ? "$-$" + escape_latex(cell.substr(1)) : escape_latex(cell));
  }
  return join(cells, " & ") + " \\\\\n";
}

}  // namespace

std::string to_latex(const DisplayTable& table) {
  std::string alignment(table.headings.size(), 'r');
  for (const Index column : table.text_columns) alignment[column] = 'l';
  std::string out = fmt::format("% Needs \\usepackage{{booktabs}}\n\\begin{{tabular}}{{{}}}\n\\toprule\n", alignment);
  out += latex_row(table, table.headings) + "\\midrule\n";
  for (const Names& row : table.rows) out += latex_row(table, row);
  return out += "\\bottomrule\n\\end{tabular}\n";
}

}  // namespace synthctl
