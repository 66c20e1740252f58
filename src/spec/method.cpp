#include "spec/method.hpp"

#include <algorithm>
#include <array>

namespace synthctl {
namespace {

constexpr std::array kMethods{
#define SYNTHCTL_METHOD(id, label, heading, own_keys, ...) \
  MethodInfo{.method = Method::id, .name = (label), .title = (heading), .keys = (own_keys), __VA_ARGS__},
#include "spec/methods.inc"
#undef SYNTHCTL_METHOD
};

bool has_word(std::string_view words, std::string_view wanted) {
  while (!words.empty()) {
    const std::string_view word = words.substr(0, words.find(' '));
    if (word == wanted) return true;
    words.remove_prefix(std::min(words.size(), word.size() + 1));
  }
  return false;
}

}  // namespace

bool MethodInfo::accepts(std::string_view key) const {
  return has_word(keys, key) ||
         std::ranges::none_of(kMethods, [&](const MethodInfo& other) { return has_word(other.keys, key); });
}

std::span<const MethodInfo> all_methods() { return kMethods; }

const MethodInfo& method_info(Method method) { return kMethods.at(static_cast<std::size_t>(method)); }

}  // namespace synthctl
