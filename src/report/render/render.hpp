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
/// The text of charts.json, from which another program can draw the figures.
std::string to_charts_json(const std::vector<Figure>& figures);
/// A table with its types, in the format of base/frame_format.hpp.
void write_frame(const std::string& name, const Table& table, const Sink& sink);
void write_frame(const std::string& name, const LongTable& table, const Sink& sink);
/// A page that needs no other file, no network and no script. `drawings` are the report's figures as SVG.
std::string to_html(const Report& report, const Names& drawings);

/// The files that a folder gets only on request.
struct ExtraFiles {
  bool charts = false;    ///< charts.json
  bool for_host = false;  ///< the hidden files that the packages for R and Python read
};
/// The names of the files for a host start with this.
inline constexpr std::string_view kHostFilePrefix = ".host-";

/// Every file of a run, with result.json last. The large ones are made from the report while they are written, so the
/// report must outlive them.
OutputFiles to_files(const Report& report, ExtraFiles extras = {});

}  // namespace synthctl
