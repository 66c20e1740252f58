#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace synthctl {

using Json = nlohmann::ordered_json;

/// Parses JSON with comments. Repeated keys and deep nesting are errors, and errors name `source` and the line.
Json parse_json(const std::string& text, const std::string& source);

/// Adds a key that is known to be new. `operator[]` would search the object first, which is quadratic.
void append(Json& object, std::string key, Json value);

/// Takes a long text piece by piece.
using Sink = std::function<void(std::string_view)>;

/// A list of objects that are made one at a time, as they are written.
struct LongList {
  std::size_t size;
  std::function<Json(std::size_t)> item;
};
using LongLists = std::vector<LongList>;
/// Adds it, and returns what stands for it in a document.
Json defer(LongList list, LongLists& lists);

/// Indented, with lists of plain values and small objects on one line each, and a final line end.
void write_json(const Json& json, const LongLists& lists, const Sink& sink);
std::string to_text(const Json& json, const LongLists& lists = {});

}  // namespace synthctl
