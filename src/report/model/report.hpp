#pragma once

#include <functional>
#include <map>
#include <nlohmann/json.hpp>

#include "report/model/chart.hpp"
#include "report/model/document.hpp"
#include "report/model/table.hpp"

namespace synthctl {

/// The `format_version` of result.json and comparison.json.
inline constexpr int kFormatVersion = 1;

/// How much of a report is wanted. Each extent includes those before it.
enum class Extent : std::uint8_t {
  summary,  ///< the document
  fields,   ///< result.json
  tables,   ///< the CSV files
  figures,  ///< the figures, the LaTeX tables and report.html
};

/// All that a run has to say, as plain data. The writers in report/render/ only render it.
struct Report {
  Extent extent = Extent::summary;
  Document document{};

  Warnings warnings{};
  Json fields = Json::object();                         ///< the content of result.json, but for `long_lists`
  std::vector<std::pair<std::string, Table>> tables{};  ///< the CSV files, by name
  // The next two are computed from the Result while they are written, so the Result must outlive them.
  LongLists long_lists{};
  std::vector<std::pair<std::string, LongTable>> long_tables{};
  std::vector<Figure> figures{};
  std::vector<std::pair<std::string, DisplayTable>> typeset{};  ///< the LaTeX tables, by file name

  [[nodiscard]] std::string json_text() const { return to_text(fields, long_lists); }
  [[nodiscard]] bool wants(Extent part) const { return extent >= part; }
};

}  // namespace synthctl
