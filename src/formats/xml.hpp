#pragma once

#include <string_view>

#include "base/input.hpp"

namespace synthctl {

/// A start tag. Names come without their namespace's prefix.
struct XmlTag {
  std::string_view name;
  const char** attributes;

  /// Empty if it has none of that name.
  [[nodiscard]] std::string_view operator[](std::string_view attribute) const;
};

struct XmlHandlers {
  std::function<void(const XmlTag&)> start;
  std::function<void(std::string_view name)> end = [](std::string_view) {};
  std::function<void(std::string_view text)> text = [](std::string_view) {};
  std::function<bool()> is_done = [] { return false; };  ///< asked now and then
};

/// Streams a part of a workbook through the handlers, which may throw.
void parse_xml(Input input, const XmlHandlers& handlers);

}  // namespace synthctl
