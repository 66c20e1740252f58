// Reads Stata, SPSS and SAS files into a panel, through the library ReadStat.
#include <readstat.h>
#include <algorithm>
#include <exception>

#include "formats/code_pages.hpp"
#include "formats/date_formats.hpp"
#include "formats/memory_file.hpp"
#include "formats/package_files.hpp"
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

[[noreturn]] void refuse_incomplete(const std::string& source, Package package) {
  fail("{} is a {} file that has lost its end, or is damaged. Copy or save it again.", source, traits_of(package).name);
}

PackageFindings prepare_package(std::string& bytes, const std::string& source, Package package,
                                const PanelRequest& request) {
  try {
    switch (package) {
      case Package::stata: return prepare_dta(bytes);
      case Package::spss: return prepare_sav(bytes);
      case Package::sas: return prepare_sas7bdat(bytes, source, request);
      case Package::sas_transport: return prepare_xpt(bytes, source, request);
      default: return {.encoding = ""};
    }
  } catch (const BrokenStructure&) {
    refuse_incomplete(source, package);
  }
}

std::string_view view_of(const char* text) { return text == nullptr ? "" : text; }

// Parses a file twice: first for its variables and value labels, and then for its rows. One pass is not enough, because
// Stata stores the labels after the data.
class StatisticalReader {
 public:
  StatisticalReader(Input& input, Package package, const PanelRequest& request) : request_(request), package_(package) {
    head_.source = input.name();
    head_.line_word = "observation";
    std::string bytes = input.read_all();
    findings_ = prepare_package(bytes, head_.source, package, request);
    file_.bytes = std::make_shared<const std::string>(std::move(bytes));
    // A portable file has its own table of characters, which ReadStat applies.
    if (!request.options.encoding.empty() && package != Package::spss_portable)
      findings_.encoding = request.options.encoding;
    decoder_ = FieldDecoder(findings_.encoding.value_or(""));
  }

  Panel read() {
    parse(/*with_values=*/false);
    check_labels_are_whole();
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
    panel.notes.insert(panel.notes.end(), findings_.notes.begin(), findings_.notes.end());
    merge_warnings(panel.warnings, findings_.warnings);
    if (!panel.unit_codes.empty()) panel.notes.emplace_back("units: named by their value labels");
    return panel;
  }

 private:
  struct StoredColumn {
    Calendar calendar;
    std::string label_set;  // the name of the column's value labels
    bool is_text;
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
    // ReadStat hands over texts as they are stored, because its own conversion lacks some code pages, and can move a
    // letter from one text into the next. Being told an encoding keeps it from refusing the file's.
    readstat_set_handler_character_encoding(parser, nullptr);
    if (findings_.encoding) readstat_set_file_character_encoding(parser, "ASCII");
    readstat_set_metadata_handler(parser, guarded<&Self::take_encoding, readstat_metadata_t*>);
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
         error == READSTAT_ERROR_UNSUPPORTED_CHARSET ? ", name its encoding in read.encoding" : "");
  }

  // Returns a text from ReadStat as trimmed UTF-8.
  std::string decoded(std::string_view stored) {
    auto text = decoder_.decode(stored);
    if (!text) {
      fail("{} has text that cannot be read as {}, such as {}. Name its true encoding in read.encoding.", head_.source,
           in_quotes(decoder_.encoding()), in_quotes(stored));
    }
    const std::string_view trimmed = trim(*text);
    return trimmed.size() == text->size() ? std::move(*text) : std::string(trimmed);
  }

  // Stata's formats before 117 end with the value labels, and nothing marks their end. ReadStat stops without an error
  // at a label set that was cut. In a whole file, its last read finds nothing where the next set's length would be.
  void check_labels_are_whole() const {
    if (package_ != Package::stata || file_.bytes->starts_with('<')) return;
    const auto lacks_labels = [&](const StoredColumn& column) {
      return !column.label_set.empty() && !labels_.contains(column.label_set);
    };
    if ((file_.last_wanted > 4 || file_.last_given > 0) && std::ranges::any_of(columns_, lacks_labels))
      refuse_incomplete(head_.source, package_);
  }

  void take_encoding(readstat_metadata_t* metadata) {
    if (!findings_.encoding) decoder_ = FieldDecoder(std::string(view_of(readstat_get_file_encoding(metadata))));
  }

  void add_variable(int /*index*/, readstat_variable_t* variable, const char* labels) {
    if (table_) return;  // The first pass has recorded the variables.
    const bool is_long_string = std::ranges::binary_search(findings_.long_string_columns, columns_.size());
    const bool is_text = is_long_string || readstat_variable_get_type_class(variable) == READSTAT_TYPE_CLASS_STRING;
    const std::string format = is_text ? "" : printable(view_of(readstat_variable_get_format(variable)));
    Calendar calendar = package_ >= Package::sas ? sas_calendar(format) : spss_calendar(format);
    if (package_ == Package::stata) calendar = stata_calendar(format);
    if (calendar == Calendar::counts) head_.time_codes[columns_.size()] = TimeCode::counts;
    if (calendar == Calendar::weeks_from_1960) head_.time_codes[columns_.size()] = TimeCode::stata_weeks;
    head_.header.push_back(decoded(view_of(readstat_variable_get_name(variable))));
    head_.decimals.push_back(is_text ? std::nullopt : std::optional('.'));
    columns_.push_back({.calendar = calendar,
                        .label_set = std::string(view_of(labels)),
                        .is_text = is_text,
                        .is_long_string = is_long_string});
  }

  // SPSS can label strings as well as numbers.
  void add_label(const char* set, readstat_value_t value, const char* stored_label) {
    ValueLabels& labels = labels_[std::string(view_of(set))];
    const std::string code = readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING
                                 ? decoded(view_of(readstat_string_value(value)))
                                 : exact_text(readstat_double_value(value));
    if (std::string label = decoded(view_of(stored_label)); !label.empty()) labels[code] = std::move(label);
  }

  std::string long_string(double cell) {
    const auto key = std::bit_cast<std::uint64_t>(cell);
    if (key == 0) return "";
    const auto found = findings_.long_strings.find(key);
    if (found == findings_.long_strings.end()) refuse_incomplete(head_.source, package_);
    return decoded(found->second);
  }

  void add_value(int row, readstat_variable_t* variable, readstat_value_t value) {
    if (static_cast<Index>(row) < findings_.is_deleted.size() && findings_.is_deleted[static_cast<Index>(row)]) return;
    const auto position = static_cast<Index>(readstat_variable_get_index(variable));
    StoredColumn& column = columns_.at(position);
    std::string& text = row_[position].text;
    if (column.is_long_string) {
      text = long_string(readstat_double_value(value));
    } else if (readstat_value_is_missing(value, variable) != 0) {
      text.clear();
      column.last = kMissing;
    } else if (column.is_text) {
      text = decoded(view_of(readstat_string_value(value)));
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
    // SAS keeps the numbers of its observations when it deletes some, and so do the messages.
    if (position + 1 == row_.size()) table_->add_row(row_, static_cast<Index>(row) + 1);
  }

  const PanelRequest& request_;
  Package package_;
  PackageFindings findings_;
  MemoryFile file_;
  FieldDecoder decoder_;
  TableHead head_;
  std::vector<StoredColumn> columns_;
  std::map<std::string, ValueLabels> labels_;
  std::optional<TypedTable> table_;
  TypedRow row_;
  std::exception_ptr failure_;  // what a handler threw
};

}  // namespace

Panel read_statistical(Input& input, Package package, const PanelRequest& request) {
  return StatisticalReader(input, package, request).read();
}

}  // namespace synthctl
