#include "spec/json.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/utf8.hpp"

namespace synthctl {
namespace {

// nlohmann's messages read "[json.exception...] parse error at line 3, column 7: <cause>".
[[noreturn]] void explain(const Json::exception& error, const std::string& text, const std::string& source) {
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

void write_string(const std::string& text, std::string& out) {
  const auto plain = [](char letter) { return letter >= ' ' && letter < '\x7F' && letter != '"' && letter != '\\'; };
  if (std::ranges::all_of(text, plain)) {
    ((out += '"') += text) += '"';
  } else {
    out += Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
  }
}

bool fits_one_line(const Json& json) {
  if (json.is_array()) return std::ranges::none_of(json, &Json::is_structured);
  return json.size() <= 5 && std::ranges::none_of(json, &Json::is_structured);
}

void write(const Json& json, std::size_t indent, std::string& out) {
  if (json.is_string()) return write_string(json.get_ref<const std::string&>(), out);
  if (json.is_number_float()) {
    out += std::isfinite(json.get<double>()) ? exact_text(json.get<double>()) : "null";
    return;
  }
  if (!json.is_structured()) {
    out += json.dump();
    return;
  }
  const bool one_line = indent > 0 && fits_one_line(json);
  out += json.is_array() ? '[' : '{';
  for (auto item = json.begin(); item != json.end(); ++item) {
    if (item != json.begin()) out += one_line ? ", " : ",";
    if (!one_line) (out += '\n').append(indent + 2, ' ');
    if (json.is_object()) {
      write_string(item.key(), out);
      out += ": ";
    }
    write(*item, indent + 2, out);
  }
  if (!one_line) (out += '\n').append(indent, ' ');
  out += json.is_array() ? ']' : '}';
}

}  // namespace

Json parse_json(const std::string& text, const std::string& source) {
  std::vector<std::set<std::string>> keys;
  const auto police = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (static_cast<std::size_t>(depth) > limits::kSpecDepth) {
      fail("{} is nested deeper than the limit of {} levels. Check that it is a spec.", source, limits::kSpecDepth);
    }
    if (event == Json::parse_event_t::object_start) keys.emplace_back();
    if (event == Json::parse_event_t::object_end) keys.pop_back();
    if (event == Json::parse_event_t::key && !keys.back().insert(parsed.get<std::string>()).second) {
      fail("{}: the key {} is repeated. Keep one.", source, in_quotes(parsed.get<std::string>()));
    }
    return true;
  };
  try {
    return Json::parse(text, police, true, true);
  } catch (const Json::exception& error) {
    explain(error, text, source);
  }
}

void append(Json& object, std::string key, Json value) {
  if (object.is_null()) object = Json::object();
  auto& members = object.get_ref<Json::object_t&>();
  if (members.size() == members.capacity()) {
    // The keys are constant, so a growing object would copy its values, however large. Move them instead.
    Json::object_t larger;
    larger.reserve(std::max<std::size_t>(16, 2 * members.size()));
    for (auto& member : members) larger.emplace_back(member.first, std::move(member.second));
    members.swap(larger);
  }
  members.emplace_back(std::move(key), std::move(value));
}

std::string to_text(const Json& json) {
  std::string out;
  write(json, 0, out);
  return out += '\n';
}

}  // namespace synthctl
