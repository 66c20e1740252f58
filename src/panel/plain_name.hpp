// The form in which the names of units are compared with the names of known places and groups.
#pragma once

#include <algorithm>

#include "base/text.hpp"

namespace synthctl {

/// Returns the words of a name in lower case, with single spaces between them and no signs. It runs several times on
/// each unit, so a name in ASCII is converted in one pass.
inline std::string plain_name(std::string_view name) {
  if (std::ranges::any_of(name, [](char byte) { return (byte & '\x80') != 0; })) return join(words_in(name), " ");
  std::string plain;
  for (const char letter : name) {
    if (is_letter(letter) || is_digit(letter)) {
      plain += is_letter(letter) ? static_cast<char>(letter | ' ') : letter;
    } else if (!plain.empty() && plain.back() != ' ') {
      plain += ' ';
    }
  }
  if (plain.ends_with(' ')) plain.pop_back();
  return plain;
}

}  // namespace synthctl
