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
  summary,  ///< the document and the measures
  fields,
  tables,
  figures,  ///< and the tables to typeset
};

/// An interval for the average effect.
struct EffectInterval {
  std::string name;  ///< in a batch's columns
  std::string label;
  double estimate;
  Interval range;
};

/// All that a run has to say, as plain data. The writers in output/ only render it.
struct Report {
  Extent extent = Extent::summary;
  Document document{};
  std::map<std::string, double> measures{};  ///< the few numbers by which runs are compared
  std::vector<EffectInterval> intervals{};
  Warnings warnings{};
  Json fields = Json::object();  ///< of result.json
  std::vector<std::pair<std::string, Table>> tables{};
  // These two refer to the result, which must outlive them.
  LongLists long_lists{};
  std::vector<std::pair<std::string, LongTable>> long_tables{};
  std::vector<Figure> figures{};
  std::vector<std::pair<std::string, DisplayTable>> typeset{};

  /// More measures, which take refits and so are made only for a batch.
  std::vector<std::function<std::map<std::string, double>()>> costly_measures{};

  [[nodiscard]] std::optional<double> measure(const std::string& name) const {
    return measures.contains(name) && !std::isnan(measures.at(name)) ? std::optional(measures.at(name)) : std::nullopt;
  }
  [[nodiscard]] std::string json_text() const { return to_text(fields, long_lists); }
  [[nodiscard]] bool wants(Extent part) const { return extent >= part; }
};

}  // namespace synthctl
