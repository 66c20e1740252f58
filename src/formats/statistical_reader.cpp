// Reads Stata, SPSS and SAS files into a panel, through the library ReadStat.
#include <readstat.h>
#include <algorithm>
#include <exception>

#include "base/text_decoder.hpp"
#include "base/utf8.hpp"
#include "formats/date_formats.hpp"
#include "formats/memory_file.hpp"
#include "formats/readers.hpp"
#include "formats/typed_table.hpp"
#include "formats/value_labels.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

// A format's name for messages, and ReadStat's function that parses it.
struct PackageTraits {
  const char* name;
  readstat_error_t (*parse)(readstat_parser_t*, const char*, void*);
};

PackageTraits traits_of(Package package) {
  switch (package) {
    case Package::stata: return {"Stata", readstat_parse_dta};
    case Package::spss: return {"SPSS", readstat_parse_sav};
    case Package::spss_portable: return {"SPSS portable", readstat_parse_por};
    case Package::sas: return {"SAS", readstat_parse_sas7bdat};
    default: return {"SAS transport", readstat_parse_xport};
  }
}

// Returns a text from ReadStat as trimmed UTF-8. Old Stata formats name no encoding: R writes UTF-8 into them, while
// Stata on Windows writes its code page, which is taken to be Windows-1252.
std::string valid_text(const char* text) {
  const std::string_view view = text == nullptr ? "" : text;
  return std::string(utf8::is_valid(view) ? trim(view) : trim(repair_utf8(view)));
}

// Parses a file twice: first for its variables and value labels, and then for its rows. One pass is not enough, because
// Stata stores the labels after the data.
class StatisticalReader {
 public:
  StatisticalReader(Input& input, Package package, const PanelRequest& request)
      : request_(request), package_(package), file_{.bytes = std::make_shared<const std::string>(input.read_all())} {
    head_.source = input.name();
    head_.line_word = "observation";
  }

  Panel read() {
    check_not_truncated();
    parse(/*with_values=*/false);
    check_long_strings();
    for (Index j = 0; j < columns_.size(); ++j) {
      if (labels_.contains(columns_[j].label_set)) head_.labels[j] = labels_[columns_[j].label_set];
    }
    row_.resize(columns_.size());
    table_.emplace(head_, request_);
    parse(/*with_values=*/true);
    const TableShape& shape = table_->shape();
    check_time_labels(head_, shape, package_ == Package::stata);
    Panel panel = table_->finish();
    check_number_labels(head_, shape, package_ == Package::stata, panel);
    panel.notes.insert(panel.notes.begin(), fmt::format("{} file", traits_of(package_).name));
    if (!panel.unit_codes.empty()) panel.notes.emplace_back("units: named by their value labels");
    return panel;
  }

 private:
  struct StoredColumn {
    Calendar calendar;
    std::string label_set;   // the name of the column's value labels
    bool is_long_string;     // it has Stata's type strL
    double last = kMissing;  // the column's number in the last row; if it repeats, its text is reused
  };

  // Wraps a member function as a ReadStat handler. An exception must not pass through the C library, so it is stored
  // here, and `parse` throws it again.
  template <auto action, class... Arguments>
  static int guarded(Arguments... arguments, void* context) {
    auto& reader = *static_cast<StatisticalReader*>(context);
    try {
      (reader.*action)(arguments...);
      return READSTAT_HANDLER_OK;
    } catch (...) {
      reader.failure_ = std::current_exception();
      return READSTAT_HANDLER_ABORT;
    }
  }

  // Makes ReadStat read from `file_` instead of opening a path.
  void use_memory(readstat_parser_t* parser) {
    readstat_set_open_handler(parser, [](const char*, void*) { return 0; });
    readstat_set_close_handler(parser, [](void*) { return 0; });
    readstat_set_seek_handler(parser,
                              [](readstat_off_t offset, readstat_io_flags_t from, void* file) -> readstat_off_t {
                                int whence = SEEK_SET;
                                if (from == READSTAT_SEEK_CUR) whence = SEEK_CUR;
                                if (from == READSTAT_SEEK_END) whence = SEEK_END;
                                return static_cast<MemoryFile*>(file)->seek(offset, whence);
                              });
    readstat_set_read_handler(parser, [](void* target, std::size_t count, void* file) {
      return static_cast<ssize_t>(static_cast<MemoryFile*>(file)->read(target, count));
    });
    readstat_set_update_handler(parser, [](long, readstat_progress_handler, void*, void*) { return READSTAT_OK; });
    file_.position = 0;
    readstat_set_io_ctx(parser, &file_);
  }

  void parse(bool with_values) {
    using Self = StatisticalReader;
    const std::unique_ptr<readstat_parser_t, void (*)(readstat_parser_t*)> owner(readstat_parser_init(),
                                                                                 readstat_parser_free);
    readstat_parser_t* parser = owner.get();
    use_memory(parser);
    if (!request_.options.encoding.empty()) {
      readstat_set_file_character_encoding(parser, request_.options.encoding.c_str());
    } else if (package_ == Package::stata) {
      readstat_set_handler_character_encoding(parser, nullptr);
    }
    readstat_set_variable_handler(parser, guarded<&Self::add_variable, int, readstat_variable_t*, const char*>);
    if (with_values) {
      readstat_set_value_handler(parser, guarded<&Self::add_value, int, readstat_variable_t*, readstat_value_t>);
    } else {
      readstat_set_value_label_handler(parser, guarded<&Self::add_label, const char*, readstat_value_t, const char*>);
    }
    const readstat_error_t error = traits_of(package_).parse(parser, "", this);
    if (failure_) std::rethrow_exception(failure_);
    if (error == READSTAT_OK) return;
    fail("{} cannot be read as a file of {} ({}). Check that it is whole{}, or export it as CSV.", head_.source,
         traits_of(package_).name, readstat_error_message(error),
         error == READSTAT_ERROR_CONVERT_BAD_STRING ? ", name its encoding in read.encoding" : "");
  }

  // Refuses a file that was cut short, which ReadStat may not notice. A SAS transport file consists of 80-byte records,
  // and a Stata file that starts with a tag ends with </stata_dta>.
  void check_not_truncated() const {
    const std::string& bytes = *file_.bytes;
    const bool is_cut = package_ == Package::sas_transport
                            ? bytes.size() % 80 != 0
                            : bytes.starts_with('<') && bytes.rfind("</stata_dta>") == std::string::npos;
    if (is_cut)
      fail("{} is a {} file that has lost its end. Copy or save it again.", head_.source, traits_of(package_).name);
  }

  // Refuses a column of long strings (strL) in Stata's format 119 if the request needs it, because ReadStat 1.1.8
  // returns blanks for its cells.
  void check_long_strings() const {
    if (!file_.bytes->starts_with("<stata_dta><header><release>119")) return;
    for (Index j = 0; j < columns_.size(); ++j) {
      const auto names_it = [&](const Names& names) { return find_name(names, head_.header[j]).has_value(); };
      const bool is_needed = (request_.guess_keys && request_.unit.empty()) ||
                             std::ranges::any_of(std::array{request_.unit, request_.time, request_.variables,
                                                            request_.attributes, request_.rows.where.names()},
                                                 names_it);
      if (!columns_[j].is_long_string || !is_needed) continue;
      fail(
          "{}: {} is a strL, which cannot be read in Stata's format 119. In Stata, run `compress` or `recast str244 "
          "{}`, or `saveold`, and save again.",
          head_.source, in_quotes(head_.header[j]), printable(head_.header[j]));
    }
  }

  void add_variable(int /*index*/, readstat_variable_t* variable, const char* labels) {
    if (table_) return;  // The first pass has recorded the variables.
    const std::string format = valid_text(readstat_variable_get_format(variable));
    const bool is_text = readstat_variable_get_type_class(variable) == READSTAT_TYPE_CLASS_STRING;
    Calendar calendar = package_ >= Package::sas ? sas_calendar(format) : spss_calendar(format);
    if (package_ == Package::stata) calendar = stata_calendar(format);
    if (calendar == Calendar::counts) head_.time_codes[columns_.size()] = TimeCode::counts;
    if (calendar == Calendar::weeks_from_1960) head_.time_codes[columns_.size()] = TimeCode::stata_weeks;
    head_.header.push_back(valid_text(readstat_variable_get_name(variable)));
    head_.decimals.push_back(is_text ? std::nullopt : std::optional('.'));
    columns_.push_back({.calendar = calendar,
                        .label_set = valid_text(labels),
                        .is_long_string = is_text && readstat_variable_get_storage_width(variable) == 0});
  }

  void add_label(const char* set, readstat_value_t value, const char* label) {
    if (readstat_value_type_class(value) != READSTAT_TYPE_CLASS_NUMERIC || valid_text(label).empty()) return;
    labels_[valid_text(set)][exact_text(readstat_double_value(value))] = valid_text(label);
  }

  void add_value(int /*row*/, readstat_variable_t* variable, readstat_value_t value) {
    const auto position = static_cast<Index>(readstat_variable_get_index(variable));
    StoredColumn& column = columns_.at(position);
    std::string& text = row_[position].text;
    if (readstat_value_is_missing(value, variable) != 0) {
      text.clear();
      column.last = kMissing;
    } else if (readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING) {
      text = valid_text(readstat_string_value(value));
    } else if (const double number = readstat_double_value(value); number != column.last) {
      column.last = number;
      if (const auto date = date_text(number, column.calendar)) {
        text = *date;
      } else if (readstat_value_type(value) == READSTAT_TYPE_FLOAT) {
        // A float stands for the short decimal that was typed: 2012.1, not 2012.0999755859375.
        text = fmt::format("{}", readstat_float_value(value));
      } else {
        text = exact_text(number);
      }
    }
    if (position + 1 == row_.size()) table_->add_row(row_, ++rows_);
  }

  const PanelRequest& request_;
  Package package_;
  MemoryFile file_;
  TableHead head_;
  std::vector<StoredColumn> columns_;
  std::map<std::string, ValueLabels> labels_;
  std::optional<TypedTable> table_;
  TypedRow row_;
  Index rows_ = 0;
  std::exception_ptr failure_;  // what a handler threw
};

}  // namespace

Panel read_statistical(Input& input, Package package, const PanelRequest& request) {
  return StatisticalReader(input, package, request).read();
}

}  // namespace synthctl
