#include <readstat.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <exception>

#include "base/utf8.hpp"
#include "panel/number.hpp"
#include "panel/readers.hpp"
#include "panel/table_reader.hpp"

namespace synthctl {
namespace {

constexpr Index kObservationsSampled = 2000;

// Stata counts its dates from the start of 1960, in the unit that the display format names.
std::optional<std::string> date_text(double count, std::string format) {
  std::erase(format, '-');
  if (format.starts_with("%d")) format = "%td";
  if (!format.starts_with("%t") || format.size() < 3 || std::abs(count) > 1e15) return std::nullopt;
  const char unit = format[2];
  if (unit == 'd' || unit == 'c' || unit == 'C') {
    const double day = (unit == 'd' ? std::floor(count) : std::floor(count / 1000) / 86400) - 3653;
    return std::abs(day) < 700'000 ? std::optional(Time{TimeKind::date, day}.label()) : std::nullopt;
  }
  const std::map<char, double> parts_per_year{{'h', 2}, {'q', 4}, {'m', 12}, {'w', 52}};
  const auto parts = parts_per_year.find(unit);
  if (parts == parts_per_year.end()) return std::nullopt;
  const double years = std::floor(count / parts->second);
  return fmt::format("{}{}{}", exact_text(1960 + years), unit, exact_text(count - years * parts->second + 1));
}

std::string valid_text(const char* text) {
  const std::string_view view = trim(text == nullptr ? "" : text);
  return utf8::is_valid(view) ? std::string(view) : printable(view);
}

// ReadStat reads through these, from memory, so that standard input works too.
struct MemoryFile {
  std::string bytes;
  std::size_t position = 0;

  static readstat_off_t seek(readstat_off_t offset, readstat_io_flags_t whence, void* self) {
    auto& file = *static_cast<MemoryFile*>(self);
    const auto size = static_cast<readstat_off_t>(file.bytes.size());
    readstat_off_t base = whence == READSTAT_SEEK_END ? size : 0;
    if (whence == READSTAT_SEEK_CUR) base = static_cast<readstat_off_t>(file.position);
    if (offset < -base || offset > size - base) return -1;
    file.position = static_cast<std::size_t>(base + offset);
    return base + offset;
  }

  static ssize_t read(void* target, std::size_t count, void* self) {
    auto& file = *static_cast<MemoryFile*>(self);
    count = file.bytes.copy(static_cast<char*>(target), count, file.position);
    file.position += count;
    return static_cast<ssize_t>(count);
  }
};

// Hands the cells to the table reader as text, so that both kinds of file share its layouts and checks.
class StataReader {
 public:
  StataReader(const std::string& source, const PanelRequest& request) : request_(request) { head_.source = source; }

  void add_variable(readstat_variable_t* variable, const char* labels) {
    head_.header.push_back(valid_text(readstat_variable_get_name(variable)));
    formats_.push_back(valid_text(readstat_variable_get_format(variable)));
    label_sets_.push_back(valid_text(labels));
    row_.emplace_back();
    needed_.push_back(true);
  }

  void add_value(readstat_variable_t* variable, readstat_value_t value) {
    const auto column = static_cast<Index>(readstat_variable_get_index(variable));
    if (needed_.at(column)) row_[column] = cell_text(column, value);
    if (column + 1 < row_.size()) return;
    if (table_) return add_row(row_);
    head_.rows.push_back(row_);
    if (head_.rows.size() == kObservationsSampled) start_table();
  }

  void add_label(const char* set, readstat_value_t value, const char* label) {
    if (readstat_value_type_class(value) != READSTAT_TYPE_CLASS_NUMERIC || valid_text(label).empty()) return;
    labels_[valid_text(set)][exact_text(readstat_double_value(value))] = valid_text(label);
  }

  Panel finish() {
    if (!table_) start_table();
    const auto& shape = table_->shape();
    if (shape.time_column) check_time_labels(*shape.time_column);
    Panel panel = table_->finish(labels_[shape.unit_column ? label_sets_[*shape.unit_column] : ""]);
    for (const auto& value : shape.values) {
      if (auto fault = coded_numbers(value.column)) panel.variable_faults.emplace(value.variable.value_or(0), *fault);
    }
    panel.notes.insert(panel.notes.begin(), "Stata file");
    if (!panel.unit_codes.empty()) panel.notes.emplace_back("units: named by their value labels");
    return panel;
  }

  std::exception_ptr failure;

 private:
  [[nodiscard]] std::string cell_text(Index column, readstat_value_t value) const {
    if (readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING) return valid_text(readstat_string_value(value));
    if (readstat_value_is_system_missing(value) != 0 || readstat_value_is_tagged_missing(value) != 0) return "";
    const double number = readstat_double_value(value);
    if (auto date = date_text(number, formats_[column])) return *date;
    // A float stands for the short decimal that was typed: 2012.1, not 2012.0999755859375.
    if (readstat_value_type(value) == READSTAT_TYPE_FLOAT) return fmt::format("{}", readstat_float_value(value));
    return exact_text(number);
  }

  // `encode` turns periods into codes 1, 2, ... in alphabetical order, which need not be the order of time.
  void check_time_labels(Index column) {
    for (const auto& [code, label] : labels_[label_sets_[column]]) {
      if (!parse_time(label).is_time() || parse_plain(label) == parse_plain(code)) continue;
      fail("{}: {} holds codes, such as {} for {}. Turn it into a Stata date, or into text with `decode`.",
           head_.source, in_quotes(head_.header[column]), code, in_quotes(label));
    }
  }

  // The same happens to numbers that were once text.
  std::optional<std::string> coded_numbers(Index column) {
    const auto& labels = labels_[label_sets_[column]];
    const auto is_other_number = [](const auto& entry) {
      return decimal_clue(entry.second) != DecimalClue::not_a_number &&
             parse_number(entry.second, '.') != parse_plain(entry.first);
    };
    if (2 * static_cast<Index>(std::ranges::count_if(labels, is_other_number)) <= labels.size()) return std::nullopt;
    const auto& [code, label] = *std::ranges::find_if(labels, is_other_number);
    return fmt::format("it holds codes, such as {} for {}. Turn it into numbers with `decode` and `destring`.", code,
                       in_quotes(label));
  }

  void start_table() {
    table_.emplace(head_, request_, std::vector<std::optional<char>>(row_.size(), '.'), "observation");
    const TableShape& shape = table_->shape();
    needed_.assign(needed_.size(), false);
    for (const auto& value : shape.values) needed_[value.column] = true;
    for (const auto& attribute : shape.attributes) needed_[attribute.second] = true;
    for (const auto& key : {shape.unit_column, shape.time_column, shape.variable_column}) {
      if (key) needed_[*key] = true;
    }
    for (const Names& row : head_.rows) add_row(row);
  }

  void add_row(const Names& row) {
    fields_.assign(row.begin(), row.end());
    table_->add_row(fields_, ++rows_);
  }

  const PanelRequest& request_;
  TableHead head_;
  Names formats_;
  Names label_sets_;
  std::map<std::string, std::map<std::string, std::string>> labels_;
  std::optional<TableReader> table_;
  std::vector<bool> needed_;
  Names row_;
  std::vector<std::string_view> fields_;
  Index rows_ = 0;
};

// No exception may pass through the C library.
template <class Action>
int guarded(void* context, Action action) {
  auto& reader = *static_cast<StataReader*>(context);
  try {
    action(reader);
    return READSTAT_HANDLER_OK;
  } catch (...) {
    reader.failure = std::current_exception();
    return READSTAT_HANDLER_ABORT;
  }
}

}  // namespace

Panel read_stata(Input& input, const PanelRequest& request) {
  MemoryFile file{input.read_all()};
  if (file.bytes.starts_with('<') && file.bytes.rfind("</stata_dta>") == std::string::npos) {
    fail("{} is a Stata file that has lost its end. Copy or save it again.", input.name());  // ReadStat may not notice
  }
  const std::unique_ptr<readstat_parser_t, void (*)(readstat_parser_t*)> owner(readstat_parser_init(),
                                                                               readstat_parser_free);
  readstat_parser_t* parser = owner.get();
  readstat_set_open_handler(parser, [](const char*, void*) { return 0; });
  readstat_set_close_handler(parser, [](void*) { return 0; });
  readstat_set_seek_handler(parser, MemoryFile::seek);
  readstat_set_read_handler(parser, MemoryFile::read);
  readstat_set_update_handler(parser, [](long, readstat_progress_handler, void*, void*) { return READSTAT_OK; });
  readstat_set_io_ctx(parser, &file);
  if (!request.options.encoding.empty()) readstat_set_file_character_encoding(parser, request.options.encoding.c_str());
  readstat_set_variable_handler(parser, [](int, readstat_variable_t* variable, const char* labels, void* context) {
    return guarded(context, [&](StataReader& reader) { reader.add_variable(variable, labels); });
  });
  readstat_set_value_handler(parser, [](int, readstat_variable_t* variable, readstat_value_t value, void* context) {
    return guarded(context, [&](StataReader& reader) { reader.add_value(variable, value); });
  });
  readstat_set_value_label_handler(
      parser, [](const char* set, readstat_value_t value, const char* label, void* context) {
        return guarded(context, [&](StataReader& reader) { reader.add_label(set, value, label); });
      });

  StataReader reader(input.name(), request);
  const readstat_error_t error = readstat_parse_dta(parser, "", &reader);
  if (reader.failure) std::rethrow_exception(reader.failure);
  if (error != READSTAT_OK) {
    fail("{} cannot be read as a Stata file ({}). Check that it is whole, or export it as CSV.", input.name(),
         readstat_error_message(error));
  }
  return reader.finish();
}

}  // namespace synthctl
