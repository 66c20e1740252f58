#include "report/model/opening.hpp"

#include <algorithm>

#include "base/utf8.hpp"

namespace synthctl {
namespace {

bool separates_words(char32_t letter) {
  return letter <= U' ' || letter == 0x85 || letter == 0xA0 || letter == 0x1680 ||
         (letter >= 0x2000 && letter <= 0x200A) || letter == 0x2028 || letter == 0x2029 || letter == 0x202F ||
         letter == 0x205F || letter == 0x3000;
}

Names spaced_words(std::string_view text) {
  Names words(1);
  while (!text.empty()) {
    const char32_t letter = utf8::take(text);
    if (!separates_words(letter)) {
      utf8::append(words.back(), letter);
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

}  // namespace

Names OpeningDraft::sentences() const {
  const std::array slots{&effect, &test, &doubts, &proof};
  constexpr std::array<Index, 4> kOrderOfCuts{2, 3, 0, 1};
  std::array<Index, 4> chosen{};
  const auto current = [&] {
    Names all;
    for (Index k = 0; k < slots.size(); ++k) {
      if (!slots.at(k)->empty() && !slots.at(k)->at(chosen.at(k)).empty()) all.push_back(slots.at(k)->at(chosen.at(k)));
    }
    return all;
  };
  const Index rounds = std::max({effect.size(), test.size(), doubts.size(), proof.size()});
  for (Index round = 1; round < rounds; ++round) {
    for (const Index k : kOrderOfCuts) {
      if (count_words(join(current(), " ")) <= kMostOpeningWords) return current();
      if (round < slots.at(k)->size()) chosen.at(k) = round;
    }
  }
  return current();
}

Index count_words(std::string_view text) { return spaced_words(text).size(); }

std::string first_words(std::string_view text, Index words) {
  Names kept = spaced_words(printable(text));
  if (kept.size() > words) {
    kept.resize(words);
    kept.back() += "…";
  }
  return utf8::shorten(join(kept, " "), 12 * words);
}

std::string as_sentence(Names clauses) {
  std::erase(clauses, "");
  std::string sentence = join(clauses, "; ");
  if (sentence.empty()) return "";
  if (sentence[0] >= 'a' && sentence[0] <= 'z') sentence[0] = static_cast<char>(sentence[0] - 'a' + 'A');
  return sentence + ".";
}

}  // namespace synthctl
