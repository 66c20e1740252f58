#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace synthctl {

using Json = nlohmann::ordered_json;

/// Parses JSON with comments. Repeated keys and deep nesting are errors, and errors name `source` and the line.
Json parse_json(const std::string& text, const std::string& source);

/// Adds a key that is known to be new. `operator[]` would search the object first, which is quadratic.
void append(Json& object, std::string key, Json value);

/// Indented, with lists of plain values and small objects on one line each, and a final line end.
std::string to_text(const Json& json);

}  // namespace synthctl
