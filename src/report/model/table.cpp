#include "report/model/table.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace synthctl {
Cell::Cell(double number) {
  if (std::isfinite(number)) value = number;
}

void Table::stack(const Cells& keys, Table part) {
  if (columns.size() == keys.size()) columns.insert(columns.end(), part.columns.begin(), part.columns.end());
  for (Cells& row : part.rows) {
    row.insert(row.begin(), keys.begin(), keys.end());
    rows.push_back(std::move(row));
  }
}

Json to_json(const Cell& cell) {
  if (const auto* number = std::get_if<double>(&cell.value)) return *number;
  if (const auto* truth = std::get_if<bool>(&cell.value)) return *truth;
  if (const auto* text = std::get_if<std::string>(&cell.value)) return *text;
  return {};
}

void add_fields(Json& object, const Table& table, Index row) {
  for (Index j = 0; j < table.columns.size(); ++j) append(object, table.columns[j], to_json(table.rows[row][j]));
}

Json to_record(const Table& table, Index row) {
  Json object = Json::object();
  object.get_ref<Json::object_t&>().reserve(table.columns.size());
  add_fields(object, table, row);
  return object;
}

Json to_records(const Table& table) {
  Json records = Json::array();
  for (Index i = 0; i < table.rows.size(); ++i) records.push_back(to_record(table, i));
  return records;
}

Json to_map(const Table& table, Index value) {
  Json map = Json::object();
  map.get_ref<Json::object_t&>().reserve(table.rows.size());
  for (const Cells& row : table.rows) append(map, std::get<std::string>(row[0].value), to_json(row[value]));
  return map;
}

Json to_json(const Interval& interval) {
  const auto end = [](double value) { return std::isfinite(value) ? Json(value) : Json(); };
  return Json::array({end(interval.lower), end(interval.upper)});
}

Json record(std::initializer_list<std::pair<const char*, Cell>> fields) {
  Json object = Json::object();
  for (const auto& [name, cell] : fields) append(object, name, to_json(cell));
  return object;
}

Json warnings_json(const Warnings& warnings) {
  Json list = Json::array();
  for (const auto& [code, message, doubt] : warnings) {
    list.push_back(record({{"code", code_name(code)}, {"message", message}}));
    if (!doubt.empty()) append(list.back(), "serious", true);
  }
  return list;
}

}  // namespace synthctl
