// Reads a data frame that the package for R or Python has handed over, in the format of base/frame_format.hpp.
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>

#include "base/frame_format.hpp"
#include "base/json.hpp"
#include "formats/readers.hpp"
#include "formats/typed_table.hpp"
#include "formats/value_labels.hpp"

namespace synthctl {
namespace {

[[noreturn]] void refuse_damaged_frame() { fail("the data frame was not handed over whole. Is the disk full?"); }

// One column of a frame, which writes its cells as the text that a CSV file would have.
class FrameColumn {
 public:
  // Takes the column's bytes off the front of `rest`.
  FrameColumn(const Json& description, Index rows, std::string_view& rest) {
    const std::string type = description.at("type");
    if (type == "text") {
      type_ = Type::text;
      for (const Json& text : description.at("texts")) texts_.emplace_back(trim(text.get_ref<const std::string&>()));
    } else if (type == "single") {
      type_ = Type::single;
    } else if (type != "number") {
      refuse_damaged_frame();
    }
    const Index width = type_ == Type::number ? sizeof(double) : sizeof(float);
    if (rows > rest.size() / width) refuse_damaged_frame();
    bytes_ = rest.data();
    rest.remove_prefix(rows * width);
  }

  [[nodiscard]] bool is_text() const { return type_ == Type::text; }

  void write_cell(Index row, std::string& text) const {
    if (type_ == Type::number) return write_number(value_at<double>(row), text);
    // A float stands for the short decimal that was typed, as it does in a Stata file.
    if (type_ == Type::single) return write_number(value_at<float>(row), text);
    const auto code = value_at<std::int32_t>(row);
    if (code < 0) return text.clear();
    if (static_cast<Index>(code) >= texts_.size()) refuse_damaged_frame();
    text = texts_[static_cast<Index>(code)];
  }

 private:
  enum class Type : std::uint8_t { number, single, text };

  template <class Value>
  [[nodiscard]] Value value_at(Index row) const {
    Value value{};
    std::memcpy(&value, bytes_ + row * sizeof value, sizeof value);
    return value;
  }

  // Writes what `exact_text` would, but into a string that has its memory already.
  template <class Number>
  static void write_number(Number value, std::string& text) {
    if (std::isnan(value)) return text.clear();
    std::array<char, 32> buffer{};
    char* const end = buffer.data() + buffer.size();
    const bool is_whole = std::abs(value) < static_cast<Number>(1e15) && value == std::trunc(value);
    const char* const last = is_whole ? std::to_chars(buffer.data(), end, static_cast<long long>(value)).ptr
                                      : std::to_chars(buffer.data(), end, value).ptr;
    text.assign(buffer.data(), static_cast<Index>(last - buffer.data()));
  }

  Type type_ = Type::number;
  const char* bytes_ = nullptr;
  Names texts_;
};

struct ParsedFrame {
  TableHead head{.source = "the data frame", .header = {}, .rows = {}, .line_word = "row"};
  std::vector<FrameColumn> columns{};
  Index rows = 0;
};

// The columns refer to the bytes, which must outlive them.
ParsedFrame parse_frame(std::string_view bytes) {
  bytes.remove_prefix(kFrameMark.size());
  const Index end = bytes.find('\n');
  if (end == std::string_view::npos) refuse_damaged_frame();
  ParsedFrame frame;
  try {
    const Json description = Json::parse(bytes.substr(0, end));
    bytes.remove_prefix(end + 1);
    frame.rows = description.at("rows");
    for (const Json& column : description.at("columns")) {
      const Json labels = column.value("labels", Json::array());
      for (const Json& label : labels) {
        frame.head.labels[frame.columns.size()][exact_text(label.at("code"))] =
            trim(label.at("label").get_ref<const std::string&>());
      }
      const bool is_text = frame.columns.emplace_back(column, frame.rows, bytes).is_text();
      frame.head.header.emplace_back(trim(column.at("name").get_ref<const std::string&>()));
      frame.head.decimals.push_back(is_text ? std::nullopt : std::optional('.'));
    }
  } catch (const Json::exception&) {
    refuse_damaged_frame();
  }
  return frame;
}

}  // namespace

Panel read_frame(Input& input, const PanelRequest& request) {
  const std::string bytes = input.read_all();
  const ParsedFrame frame = parse_frame(bytes);
  if (frame.rows == 0 || frame.columns.empty()) fail("the data frame is empty.");
  TypedTable table(frame.head, request);
  TypedRow cells;
  for (const FrameColumn& column : frame.columns) cells.push_back({.is_number = !column.is_text()});
  for (Index row = 0; row < frame.rows; ++row) {
    for (Index j = 0; j < cells.size(); ++j) frame.columns[j].write_cell(row, cells[j].text);
    table.add_row(cells, row + 1);
  }
  const TableShape& shape = table.shape();
  check_time_labels(frame.head, shape, /*is_stata=*/false);
  Panel panel = table.finish();
  check_number_labels(frame.head, shape, /*is_stata=*/false, panel);
  panel.notes.insert(panel.notes.begin(), "data frame");
  return panel;
}

}  // namespace synthctl
