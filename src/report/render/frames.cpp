// Writes tables in the format of base/frame_format.hpp, in which the packages for R and Python get them with their
// types.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>
#include <unordered_map>

#include "base/frame_format.hpp"
#include "report/render/render.hpp"

namespace synthctl {
namespace {

template <class Value>
void append_bytes(Value value, std::string& bytes) {
  bytes.resize(bytes.size() + sizeof value);
  std::memcpy(&bytes[bytes.size() - sizeof value], &value, sizeof value);
}

// Gathers the cells of one column. Its type is known only at the end: it is text if any cell is.
class ColumnWriter {
 public:
  void add(const Cell& cell) {
    const auto* number = std::get_if<double>(&cell.value);
    const auto* truth = std::get_if<bool>(&cell.value);
    const auto* text = std::get_if<std::string>(&cell.value);
    has_numbers_ |= number != nullptr;
    has_truths_ |= truth != nullptr;
    numbers_.push_back(number != nullptr ? *number : kMissing);
    if (truth != nullptr) numbers_.back() = *truth ? 1 : 0;
    codes_.push_back(text != nullptr ? code_of(*text) : -1);
  }

  // Appends the column's values to `bytes`, and returns its description.
  Json finish(const std::string& name, std::string& bytes) {
    if (texts_.empty()) {
      for (const double number : numbers_) append_bytes(number, bytes);
      return record({{"name", name}, {"type", has_truths_ && !has_numbers_ ? "truth" : "number"}});
    }
    for (Index i = 0; i < codes_.size(); ++i) {
      append_bytes(std::isnan(numbers_[i]) ? codes_[i] : code_of(exact_text(numbers_[i])), bytes);
    }
    Json description = record({{"name", name}, {"type", "text"}});
    description["texts"] = texts_;
    return description;
  }

 private:
  std::int32_t code_of(const std::string& text) {
    const auto [entry, is_new] = known_.try_emplace(text, static_cast<std::int32_t>(texts_.size()));
    if (is_new) texts_.push_back(text);
    return entry->second;
  }

  Vector numbers_;
  std::vector<std::int32_t> codes_;
  Names texts_;
  std::unordered_map<std::string, std::int32_t> known_;
  bool has_numbers_ = false;
  bool has_truths_ = false;
};

class FrameWriter {
 public:
  // Adds the rows of `part`, with the cells `keys` in front of each.
  void add(const Cells& keys, const Table& part) {
    columns_.resize(std::max(columns_.size(), keys.size() + part.columns.size()));
    for (const Cells& row : part.rows) {
      for (Index j = 0; j < columns_.size(); ++j) {
        columns_[j].add(j < keys.size() ? keys[j] : row.at(j - keys.size()));
      }
    }
    rows_ += part.rows.size();
  }

  void finish(const std::string& name, const Names& column_names, const Sink& sink) {
    columns_.resize(column_names.size());
    Json description = record({{"name", name}});
    description["rows"] = rows_;
    Json& columns = description["columns"] = Json::array();
    std::string bytes;
    for (Index j = 0; j < columns_.size(); ++j) columns.push_back(columns_[j].finish(column_names[j], bytes));
    sink(kFrameMark);
    sink(description.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n");
    sink(bytes);
  }

 private:
  std::vector<ColumnWriter> columns_;
  Index rows_ = 0;
};

}  // namespace

void write_frame(const std::string& name, const Table& table, const Sink& sink) {
  FrameWriter writer;
  writer.add({}, table);
  writer.finish(name, table.columns, sink);
}

void write_frame(const std::string& name, const LongTable& table, const Sink& sink) {
  FrameWriter writer;
  Names columns = table.keys.columns;
  for (Index k = 0; k < table.keys.rows.size(); ++k) {
    const Table part = table.part(k);
    if (columns.size() == table.keys.columns.size())
      columns.insert(columns.end(), part.columns.begin(), part.columns.end());
    writer.add(table.keys.rows[k], part);
  }
  writer.finish(name, columns, sink);
}

}  // namespace synthctl
