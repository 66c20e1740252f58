// Writes report.html: first the answer, which is the opening, the checks and the main figure, and then the detail.
#include <algorithm>
#include <set>

#include "base/utf8.hpp"
#include "report/render/html_style.hpp"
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
)";

// In print, so many characters of a table fit into one of two columns, and twice as many across the page.
constexpr Index kPrintedColumn = 60;
// A text in a table is wrapped only if it is wider than this.
constexpr Index kUnwrappedText = 12;
// A table with no more rows is not split between printed columns.
constexpr Index kShortTable = 16;

bool is_text_column(const DisplayTable& table, Index column) {
  return std::ranges::count(table.text_columns, column) > 0;
}

// The characters that a table needs if its texts and headings are wrapped, and its numbers are not.
Index least_width(const DisplayTable& table) {
  Index total = 0;
  for (Index j = 0; j < table.headings.size(); ++j) {
    Index width = 0;
    for (const std::string& word : split(table.headings[j], ' ')) width = std::max(width, utf8::width(word));
    for (const Names& row : table.rows) {
      if (row.size() == table.headings.size()) width = std::max(width, utf8::width(row[j]));
    }
    total += 2 + (is_text_column(table, j) && width > kUnwrappedText ? kUnwrappedText : width);
  }
  return total;
}

void write_row(const DisplayTable& table, const Names& row, const char* tag, std::string& out) {
  out += "<tr>";
  for (Index j = 0; j < row.size(); ++j) {
    // A short row's last cell spans the columns that the row lacks.
    const bool spans_rest = j + 1 == row.size() && row.size() < table.headings.size();
    const std::string span = spans_rest ? fmt::format(" colspan=\"{}\"", table.headings.size() - j) : "";
    const char* style = "";
    if (spans_rest || is_text_column(table, j))
      style = utf8::width(row[j]) > kUnwrappedText ? " class=\"text\"" : " class=\"label\"";
    out += fmt::format("<{0}{1}{2}>{3}</{0}>", tag, style, span, escape_markup(row[j]));
  }
  out += "</tr>\n";
}

void write_html_table(const DisplayTable& table, std::string& out) {
  out += fmt::format("<div class=\"scroll{}{}\"><table>\n", table.rows.size() <= kShortTable ? " short" : "",
                     least_width(table) > 2 * kPrintedColumn ? " crowded" : "");
  if (!join(table.headings, "").empty()) {
    write_row(table, table.headings, "th", out += "<thead>");
    out += "</thead>\n";
  }
  for (const Names& row : table.rows) write_row(table, row, "td", out);
  out += "</table></div>\n";
}

// One heading of the detail, with all that stands below it.
struct Chapter {
  std::string id;
  std::string title;
  std::string body{};
  bool is_wide = false;  // in print, it needs the width of the page
};

class HtmlPage {
 public:
  HtmlPage(const Report& report, const Names& drawings)
      : report_(report), drawings_(drawings), document_(at_length(report.document, Length::full)) {}

  std::string text() {
    std::string out = fmt::format("{}<style>{}</style>\n", kHead, kReportStyle);
    out += fmt::format("<title>{0}</title>\n</head>\n<body>\n<h1>{0}</h1>\n", escape_markup(document_.title));
    if (!document_.subtitle.empty())
      out += fmt::format("<p class=\"subtitle\">{}</p>\n", escape_markup(document_.subtitle));
    out += fmt::format("<p class=\"finding\">{}</p>\n", escape_markup(join(document_.finding, " ")));
    write_checks(out);
    if (!report_.figures.empty()) write_figure(0, out);
    const std::vector<Chapter> all = chapters();
    out += "<nav>\n<h2>Contents</h2>\n<ul>\n";
    for (const Chapter& chapter : all)
      out += fmt::format("<li><a href=\"#{}\">{}</a></li>\n", chapter.id, escape_markup(chapter.title));
    out += "</ul>\n</nav>\n<div class=\"detail\">\n";
    for (Index k = 0; k < all.size(); ++k) {
      if (k == 0 || all[k].is_wide != all[k - 1].is_wide)
        out += fmt::format("{}<div{}>\n", k == 0 ? "" : "</div>\n", all[k].is_wide ? "" : " class=\"columns\"");
      out += fmt::format("<section id=\"{}\">\n<h2>{}</h2>\n{}</section>\n", all[k].id, escape_markup(all[k].title),
                         all[k].body);
    }
    if (!all.empty()) out += "</div>\n";
    return out += "</div>\n<p class=\"subtitle\">Made by synthctl " SYNTHCTL_VERSION ".</p>\n</body>\n</html>\n";
  }

 private:
  static std::string section_id(Index position) { return fmt::format("section-{}", position + 1); }

  // A check links to its own section, or else to the warnings, which say why it has none.
  [[nodiscard]] std::string linked_question(const Check& check) const {
    const auto& sections = document_.sections;
    auto own = std::ranges::find(sections, check.name, &Section::name);
    if (own == sections.end() && report_.warnings.empty()) return escape_markup(check.question);
    return fmt::format("<a href=\"#{}\">{}</a>",
                       own == sections.end() ? "warnings" : section_id(static_cast<Index>(own - sections.begin())),
                       escape_markup(check.question));
  }

  void write_checks(std::string& out) const {
    Names remarks;
    if (!document_.checks.empty()) {
      out += fmt::format("<table id=\"checks\">\n<thead><tr><th>{}</th></tr></thead>\n<tbody>\n",
                         join({kCheckHeadings.begin(), kCheckHeadings.end()}, "</th><th>"));
      for (const Check& check : document_.checks) {
        std::string style = verdict_text(check.verdict);
        std::ranges::replace(style, ' ', '_');
        out += fmt::format("<tr{}><td>{}</td><td>{}</td><td class=\"{}\">{}</td></tr>\n",
                           check.is_serious ? " class=\"serious\"" : "", linked_question(check),
                           escape_markup(check.result), style, verdict_text(check.verdict));
      }
      out += "</tbody>\n</table>\n";
      remarks.emplace_back(std::ranges::any_of(document_.checks, &Check::is_serious)
                               ? "A shaded row is a serious warning, which outweighs any “yes”."
                               : "A “no” withholds support, and does not show that there is no effect.");
    }
    if (!report_.warnings.empty()) {
      remarks.push_back(fmt::format("Read it with the <a href=\"#warnings\">{}</a> below.",
                                    counted(report_.warnings.size(), "warning")));
    }
    if (!remarks.empty()) out += fmt::format("<p class=\"key\">{}</p>\n", join(remarks, " "));
  }

  // Figures are numbered in the order in which they are written, and none is written twice.
  void write_figure(Index position, std::string& out) {
    const Figure& figure = report_.figures[position];
    if (figure.repeats_another || !written_.insert(position).second) return;
    out += fmt::format("<figure id=\"{}\">\n{}<figcaption><b>Figure {}.</b> {}</figcaption>\n</figure>\n", figure.name,
                       drawings_[position], written_.size(), escape_markup(figure.caption));
  }

  [[nodiscard]] Chapter warnings_chapter() const {
    Chapter chapter{.id = "warnings", .title = "Warnings", .body = "<div class=\"warnings\">\n"};
    Warnings warnings = report_.warnings;
    std::ranges::stable_sort(warnings, {}, [](const Warning& warning) { return warning.doubt.empty(); });
    for (const auto& [code, message, doubt] : warnings) {
      chapter.body += fmt::format("<p>{}{} <code>[{}]</code></p>\n", doubt.empty() ? "" : "<b>Serious.</b> ",
                                  escape_markup(message), code_name(code));
    }
    chapter.body += "</div>\n";
    return chapter;
  }

  Chapter section_chapter(Index position) {
    const Section& section = document_.sections[position];
    Chapter chapter{.id = section_id(position), .title = section.title};
    for (const Passage& passage : section.passages) {
      if (passage.table.headings.empty()) {
        chapter.body += fmt::format("<p>{}</p>\n", escape_markup(passage.text));
      } else {
        write_html_table(passage.table, chapter.body);
        chapter.is_wide |= least_width(passage.table) > kPrintedColumn;
      }
    }
    for (Index k = 0; k < report_.figures.size(); ++k) {
      if (std::ranges::count(section.figures, report_.figures[k].name) > 0) write_figure(k, chapter.body);
    }
    return chapter;
  }

  std::vector<Chapter> chapters() {
    std::vector<Chapter> all;
    if (!report_.warnings.empty()) all.push_back(warnings_chapter());
    Chapter paths{.id = "over-time", .title = "The effect over time"};
    for (Index k = 0; k < report_.figures.size(); ++k) {
      const auto shows_it = [&](const Section& section) {
        return std::ranges::count(section.figures, report_.figures[k].name) > 0;
      };
      if (std::ranges::none_of(document_.sections, shows_it)) write_figure(k, paths.body);
    }
    if (!paths.body.empty()) all.push_back(std::move(paths));
    for (Index k = 0; k < document_.sections.size(); ++k) all.push_back(section_chapter(k));
    if (!report_.fields.contains("spec")) return all;
    Chapter& spec = all.emplace_back(Chapter{.id = "resolved-spec", .title = "Resolved spec", .body = "<pre>"});
    for (const std::string& line : split(to_text(report_.fields.at("spec")), '\n'))
      (spec.body += escape_markup(line)) += '\n';
    spec.body += "</pre>\n";
    return all;
  }

  const Report& report_;
  const Names& drawings_;
  Document document_;
  std::set<Index> written_;
};

}  // namespace

std::string to_html(const Report& report, const Names& drawings) { return HtmlPage(report, drawings).text(); }

}  // namespace synthctl
