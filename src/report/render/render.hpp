#pragma once

#include "report/model/report.hpp"
#include "report/render/output_folder.hpp"

/// Writes a Report, or a part of one, in each output format.
namespace synthctl {

/// Text for a terminal, in lines of at most 100 columns where the words and tables allow.
std::string to_plain_text(const Document& whole, Length length = Length::brief);
/// CSV by RFC 4180, but with line feeds. A text that a spreadsheet would run as a formula gets an apostrophe in front.
std::string to_csv(const Table& table);
void write_csv(const LongTable& table, const Sink& sink);
/// A LaTeX tabular for the booktabs package.
std::string to_latex(const DisplayTable& table);
std::string to_svg(const Figure& figure);
/// A page that needs no other file, no network and no script. `drawings` are the report's figures as SVG.
std::string to_html(const Report& report, const Names& drawings);

/// Every file of a run, with result.json last. The large ones are made from the report while they are written, so the
/// report must outlive them.
OutputFiles to_files(const Report& report);

}  // namespace synthctl
