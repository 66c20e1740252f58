// A streaming XML parser for the files within a workbook, built on Expat.
#pragma once

#include <string_view>

#include "base/input.hpp"

namespace synthctl {

/// A start tag. The names of tags and attributes are used without their namespace prefix, so "r:id" is "id".
struct XmlTag {
  std::string_view name;
  const char** attributes;  ///< names and values in turn, ended by a null pointer

  /// Returns an attribute's value, or an empty text if the tag has no such attribute.
  [[nodiscard]] std::string_view operator[](std::string_view attribute) const;
};

/// The functions to call for each start tag, each end tag, and each piece of text.
struct XmlHandlers {
  std::function<void(const XmlTag&)> start;
  std::function<void(std::string_view name)> end = [](std::string_view) {};
  std::function<void(std::string_view text)> text = [](std::string_view) {};
  /// Lets the caller stop early. It is asked only between chunks of the file, so some more tags may come first.
  std::function<bool()> is_done = [] { return false; };
};

/// Streams an XML file through the handlers, which may throw. Extensions of the format are left out.
void parse_xml(Input input, const XmlHandlers& handlers);

}  // namespace synthctl
