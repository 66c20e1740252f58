// Turns a report into the list of files that an output folder gets.
#include "report/render/chart_frame.hpp"
#include "report/render/render.hpp"

namespace synthctl {
namespace {

// result.json, with a mark in place of the items of each long list. A host can read this at once, and the rest later.
std::string fields_without_long_lists(const Report& report) {
  const LongList mark{.size = 1, .item = [](std::size_t) { return record({{"left_out", true}}); }};
  return to_text(report.fields, LongLists(report.long_lists.size(), mark));
}

}  // namespace

OutputFiles to_files(const Report& report, ExtraFiles extras) {
  OutputFiles files;
  for (const auto& [name, table] : report.tables) files.push_back({.name = name + ".csv", .content = to_csv(table)});
  for (const auto& table : report.long_tables)
    files.push_back(
        {.name = table.first + ".csv", .more = [&table](const Sink& sink) { write_csv(table.second, sink); }});
  if (report.wants(Extent::figures)) {
    Names drawings;
    for (const Figure& figure : report.figures) {
      files.push_back({.name = "figures/" + figure.name + ".svg", .content = to_svg(figure)});
      drawings.push_back(figure.repeats_another ? "" : drawing_for_report(figure, files.back().content));
    }
    for (const auto& [name, table] : report.typeset)
      files.push_back({.name = name + ".tex", .content = to_latex(table)});
    files.push_back({.name = "report.html", .content = to_html(report, drawings)});
  }
  if (extras.charts) files.push_back({.name = "charts.json", .content = to_charts_json(report.figures)});
  if (extras.for_host) {
    const auto write_tables = [&report](const Sink& sink) {
      for (const auto& [name, table] : report.tables) write_frame(name, table, sink);
      for (const auto& [name, table] : report.long_tables) write_frame(name, table, sink);
    };
    files.push_back({.name = ".host-fields", .content = fields_without_long_lists(report)});
    files.push_back({.name = ".host-charts", .content = to_charts_json(report.figures)});
    files.push_back({.name = ".host-tables", .more = write_tables});
    files.push_back({.name = ".host-summary", .content = to_plain_text(report.document)});
  }
  files.push_back({.name = "result.json",
                   .more = [&report](const Sink& sink) { write_json(report.fields, report.long_lists, sink); }});
  return files;
}

}  // namespace synthctl
