#pragma once

#include <functional>
#include <map>
#include <nlohmann/json.hpp>

#include "report/model/chart.hpp"
#include "report/model/document.hpp"
#include "report/model/table.hpp"

namespace synthctl {

inline constexpr int kFormatVersion = 1;

/// How much of a report is wanted. Each includes those before it.
enum class Extent : std::uint8_t {
  summary,  ///< the document
  fields,
  tables,
  figures,  ///< and the tables to typeset
};

/// All that a run has to say, as plain data. The writers in report/render/ only render it.
struct Report {
  Extent extent = Extent::summary;
  Document document{};

  Warnings warnings{};
  Json fields = Json::object();  ///< of result.json
  std::vector<std::pair<std::string, Table>> tables{};
  // These two refer to the result, which must outlive them.
  LongLists long_lists{};
  std::vector<std::pair<std::string, LongTable>> long_tables{};
  std::vector<Figure> figures{};
  std::vector<std::pair<std::string, DisplayTable>> typeset{};

  [[nodiscard]] std::string json_text() const { return to_text(fields, long_lists); }
  [[nodiscard]] bool wants(Extent part) const { return extent >= part; }
};

}  // namespace synthctl
