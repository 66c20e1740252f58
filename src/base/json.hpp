// Reads and writes JSON text. The writer can stream lists that are too long to keep in memory.
#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace synthctl {

/// A JSON value whose objects keep their keys in the order of insertion.
using Json = nlohmann::ordered_json;

/// Parses JSON with comments. Repeated keys and deep nesting are errors, and errors name `source` and the line.
Json parse_json(const std::string& text, const std::string& source);

/// Adds a key that the object is known not to have. `operator[]` would search the object first, so that filling a large
/// object would take quadratic time.
void append(Json& object, std::string key, Json value);

/// A function that receives a long text piece by piece.
using Sink = std::function<void(std::string_view)>;

/// A JSON list whose items are made one at a time, as they are written. `item(k)` makes item number k.
struct LongList {
  std::size_t size;
  std::function<Json(std::size_t)> item;
};
using LongLists = std::vector<LongList>;
/// Stores `list` in `lists`, and returns a placeholder to put into a document. `write_json` writes the list's items in
/// place of the placeholder.
Json defer(LongList list, LongLists& lists);

/// Writes indented JSON that ends with a line end. A list of plain values, or an object of up to five, takes one line.
/// `lists` must hold the lists whose placeholders are in `json`.
void write_json(const Json& json, const LongLists& lists, const Sink& sink);
/// Returns the text that `write_json` writes.
std::string to_text(const Json& json, const LongLists& lists = {});

}  // namespace synthctl
