#include "base/json.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/utf8.hpp"

namespace synthctl {
namespace {

// Turns a parse error into an InputError, with advice for the usual mistakes in hand-written JSON. The library's
// messages read "[json.exception...] parse error at line 3, column 7: <cause>", and the part before "line" is cut off.
[[noreturn]] void refuse_invalid_json(const Json::exception& error, const std::string& text,
                                      const std::string& source) {
  std::string message = error.what();
  message.erase(0, message.find("] ") + 2);
  if (message.starts_with("parse error at ")) message.erase(0, 15);
  const char* advice = "";
  if (message.find("unexpected '}'") != std::string::npos || message.find("unexpected ']'") != std::string::npos) {
    advice = " Is there a comma after the last item?";
  } else if (text.find("“") != std::string::npos || text.find("”") != std::string::npos) {
    advice = " Use straight quotation marks (\"), not curly ones.";
  } else if (message.find("backslash") != std::string::npos) {
    advice = " Write paths with forward slashes.";
  } else if (message.find("invalid literal") != std::string::npos) {
    advice = " Keys and texts need double quotation marks; true, false and null are in lower case.";
  }
  fail("{} is not valid JSON: {}.{}", source, utf8::shorten(printable(message), 300), advice);
}

// Refuses syntax errors, repeated keys and deep nesting. It is a separate pass over the text, because nlohmann's parser
// with a callback takes time in the square of a list's length.
class JsonValidator final : public nlohmann::json_sax<Json> {
 public:
  JsonValidator(const std::string& text, const std::string& source) : text_(text), source_(source) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return enter(); }
  bool start_array(std::size_t /*size*/) override { return enter(); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(string_t& name) override {
    if (!keys_.back().insert(name).second) fail("{}: the key {} is repeated. Keep one.", source_, in_quotes(name));
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const Json::exception& error) override {
    refuse_invalid_json(error, text_, source_);
  }

 private:
  bool enter() {
    if (keys_.size() > limits::kSpecDepth) {
      fail("{} is nested deeper than the limit of {} levels. Check that it is a spec.", source_, limits::kSpecDepth);
    }
    keys_.emplace_back();
    return true;
  }

  bool leave() {
    keys_.pop_back();
    return true;
  }

  const std::string& text_;
  const std::string& source_;
  std::vector<std::set<std::string>> keys_;  // the keys seen so far in each object or list that is still open
};

// Writes a JSON string. Plain ASCII needs no escapes, and so skips the library's slower writer.
void write_string(const std::string& text, std::string& out) {
  const auto plain = [](char letter) { return letter >= ' ' && letter < '\x7F' && letter != '"' && letter != '\\'; };
  if (std::ranges::all_of(text, plain)) {
    ((out += '"') += text) += '"';
  } else {
    out += Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
  }
}

bool fits_one_line(const Json& json) {
  const auto is_nested = [](const Json& item) { return item.is_structured() || item.is_binary(); };
  return (json.is_array() || json.size() <= 5) && std::ranges::none_of(json, is_nested);
}

// Writes a document into a buffer, which it hands to the sink whenever a long list has filled it.
class JsonWriter {
 public:
  JsonWriter(const LongLists& lists, const Sink& sink) : lists_(lists), sink_(sink) {}

  void write(const Json& json, std::size_t indent) {
    if (json.is_string()) return write_string(json.get_ref<const std::string&>(), out_);
    if (json.is_number_float()) {
      const double number = json.get<double>();
      out_ += std::isfinite(number) ? exact_text(number) : "null";
    } else if (json.is_binary()) {
      write_list(lists_.at(json.get_binary().subtype()), indent);
    } else if (json.is_structured()) {
      write_members(json, indent);
    } else {
      out_ += json.dump();
    }
  }

  void finish() { sink_(out_ += '\n'); }

 private:
  void start_line(std::size_t indent) { (out_ += '\n').append(indent, ' '); }

  void write_members(const Json& json, std::size_t indent) {
    const bool one_line = indent > 0 && fits_one_line(json);
    bool is_first = true;
    const auto separate = [&] {
      if (!std::exchange(is_first, false)) out_ += one_line ? ", " : ",";
      if (!one_line) start_line(indent + 2);
    };
    out_ += json.is_array() ? '[' : '{';
    if (json.is_array()) {
      for (const Json& item : json) {
        separate();
        write(item, indent + 2);
      }
    } else {
      for (const auto& [key, value] : json.get_ref<const Json::object_t&>()) {
        separate();
        write_string(key, out_);
        out_ += ": ";
        write(value, indent + 2);
      }
    }
    if (!one_line) start_line(indent);
    out_ += json.is_array() ? ']' : '}';
  }

  void write_list(const LongList& list, std::size_t indent) {
    for (std::size_t k = 0; k < list.size; ++k) {
      out_ += k == 0 ? '[' : ',';
      start_line(indent + 2);
      write(list.item(k), indent + 2);
      if (out_.size() < kPieceBytes) continue;
      sink_(out_);
      out_.clear();
    }
    start_line(indent);
    out_ += ']';
  }

  static constexpr std::size_t kPieceBytes = 1U << 15U;

  const LongLists& lists_;
  const Sink& sink_;
  std::string out_;
};

}  // namespace

Json parse_json(const std::string& text, const std::string& source) {
  JsonValidator validator(text, source);
  Json::sax_parse(text, &validator, Json::input_format_t::json, true, true);
  return Json::parse(text, nullptr, true, true);
}

void append(Json& object, std::string key, Json value) {
  if (object.is_null()) object = Json::object();
  auto& members = object.get_ref<Json::object_t&>();
  if (members.size() == members.capacity()) {
    // The members' keys are const, so the vector would copy every value when it grows. Growing it by hand lets the
    // values be moved.
    Json::object_t larger;
    larger.reserve(std::max<std::size_t>(16, 2 * members.size()));
    for (auto& member : members) larger.emplace_back(member.first, std::move(member.second));
    members.swap(larger);
  }
  members.emplace_back(std::move(key), std::move(value));
}

Json defer(LongList list, LongLists& lists) {
  if (list.size == 0) return Json::array();
  lists.push_back(std::move(list));
  // JSON text has no binary values, so a binary value can serve as the placeholder. Its subtype is the list's position.
  return Json::binary({}, lists.size() - 1);
}

void write_json(const Json& json, const LongLists& lists, const Sink& sink) {
  JsonWriter writer(lists, sink);
  writer.write(json, 0);
  writer.finish();
}

std::string to_text(const Json& json, const LongLists& lists) {
  std::string text;
  write_json(json, lists, [&](std::string_view piece) { text += piece; });
  return text;
}

}  // namespace synthctl
