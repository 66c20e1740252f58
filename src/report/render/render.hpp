#pragma once

#include "report/model/report.hpp"
#include "report/render/output_folder.hpp"

namespace synthctl {

std::string to_plain_text(const Document& whole, Length length = Length::brief);
/// RFC 4180 with line feeds. A text that a spreadsheet would run as a formula gets an apostrophe in front.
std::string to_csv(const Table& table);
void write_csv(const LongTable& table, const Sink& sink);
/// A tabular for the booktabs package.
std::string to_latex(const DisplayTable& table);
std::string to_svg(const Figure& figure);
/// One file that needs no network and no script. `drawings` are the report's figures as SVG.
std::string to_html(const Report& report, const Names& drawings);

/// Every file of a run, with result.json last. They refer to the report.
OutputFiles to_files(const Report& report);

}  // namespace synthctl
