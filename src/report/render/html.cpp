// Writes report.html.
#include <algorithm>

#include "report/render/render.hpp"
#include "report/render/svg.hpp"

namespace synthctl {
namespace {

constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<style>
body { font: 16px/1.5 Helvetica, Arial, "Liberation Sans", sans-serif; color: #1a1a1a; background: #fff;
       max-width: 46rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; line-height: 1.25; margin-bottom: .3rem; }
h2 { font-size: 1.2rem; margin: 2.2rem 0 .5rem; }
.subtitle, figcaption { color: #555; font-size: .9rem; }
.finding { font-size: 1.1rem; }
.warnings { border-left: 4px solid #d55e00; padding: .1rem 1rem; background: #fdf6f0; }
figure { margin: 1.5rem 0 2rem; break-inside: avoid; }
figure svg { max-width: 100%; height: auto; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid; margin: .8rem 0; font-size: .92rem; }
th { border-bottom: 1px solid; vertical-align: bottom; }
th, td { padding: .15rem .6rem; text-align: right; font-variant-numeric: tabular-nums; }
td { vertical-align: top; white-space: nowrap; }
.text { text-align: left; white-space: normal; min-width: 4.5em; }
pre { background: #f5f5f5; padding: 1rem; font-size: .8rem; white-space: pre-wrap; }
</style>
)";

void write_row(const DisplayTable& table, const Names& row, const char* tag, std::string& out) {
  out += "<tr>";
  for (Index j = 0; j < row.size(); ++j) {
    // A short row's last cell spans the columns that the row lacks.
    const bool spans_rest = j + 1 == row.size() && row.size() < table.headings.size();
    const std::string span = spans_rest ? fmt::format(" colspan=\"{}\"", table.headings.size() - j) : "";
    const char* style = spans_rest || std::ranges::count(table.text_columns, j) > 0 ? " class=\"text\"" : "";
    out += fmt::format("<{0}{1}{2}>{3}</{0}>", tag, style, span, escape_markup(row[j]));
  }
  out += "</tr>\n";
}

void write_section(const Section& section, std::string& out) {
  out += fmt::format("<h2>{}</h2>\n", escape_markup(section.title));
  for (const auto& [text, table, only] : section.passages) {
    if (table.headings.empty()) {
      out += fmt::format("<p>{}</p>\n", escape_markup(text));
      continue;
    }
    out += "<div class=\"scroll\"><table>\n";
    if (!join(table.headings, "").empty()) write_row(table, table.headings, "th", out);
    for (const Names& row : table.rows) write_row(table, row, "td", out);
    out += "</table></div>\n";
  }
}

}  // namespace

std::string to_html(const Report& report, const Names& drawings) {
  const Document document = at_length(report.document, Length::full);
  const std::vector<Figure>& figures = report.figures;
  const Warnings& warnings = report.warnings;
  std::string out(kHead);
  out += fmt::format("<title>{0}</title>\n</head>\n<body>\n<h1>{0}</h1>\n", escape_markup(document.title));
  out += fmt::format("<p class=\"subtitle\">{}</p>\n", escape_markup(document.subtitle));
  out += fmt::format("<p class=\"finding\">{}</p>\n", escape_markup(join(document.finding, " ")));
  if (!warnings.empty()) {
    out += fmt::format("<p>Read it with the <a href=\"#warnings\">{}</a> below.</p>\n",
                       counted(warnings.size(), "warning"));
  }
  for (Index i = 0, number = 0; i < figures.size(); ++i) {
    if (figures[i].repeats_another) continue;
    out += fmt::format("<figure id=\"{}\">\n{}<figcaption><b>Figure {}.</b> {}</figcaption>\n</figure>\n",
                       figures[i].name, drawings[i], ++number, escape_markup(figures[i].caption));
  }
  for (const Section& section : document.sections) write_section(section, out);
  if (!warnings.empty()) {
    out += "<h2 id=\"warnings\">Warnings</h2>\n<div class=\"warnings\">\n";
    for (const auto& [code, message, doubt] : warnings) {
      out += fmt::format("<p>{} <code>[{}]</code></p>\n", escape_markup(message), code_name(code));
    }
    out += "</div>\n";
  }
  out += "<h2>Resolved spec</h2>\n<pre>";
  for (const std::string& line : split(to_text(report.fields.at("spec")), '\n')) (out += escape_markup(line)) += '\n';
  return out += "</pre>\n<p class=\"subtitle\">Made by synthctl " SYNTHCTL_VERSION ".</p>\n</body>\n</html>\n";
}

}  // namespace synthctl
