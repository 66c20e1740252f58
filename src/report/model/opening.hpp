#pragma once

#include "base/text.hpp"
#include "numerics/vectors.hpp"

/// The first paragraph of a summary or a report, which is short whatever was run.
namespace synthctl {

inline constexpr Index kMostOpeningWords = 90;
/// The most words of a donor's or a group's name within the opening or a check.
inline constexpr Index kNameWords = 6;

/// Four sentences, of which any may be empty. Each is given in one or more wordings, from the fullest to the shortest.
/// Whoever writes them sees to it that the shortest ones together stay within `kMostOpeningWords`.
struct OpeningDraft {
  Names effect{};
  Names test{};
  Names doubts{};
  Names proof{};

  /// The sentences in their fullest wordings that fit. They are shortened in turn: the doubts, the proof, the effect,
  /// and last the test.
  [[nodiscard]] Names sentences() const;
};

/// The number of runs of characters between spaces of any kind.
Index count_words(std::string_view text);
/// A user's text on one line, cut to at most `words` words and to twelve columns for each of them. A text that was cut
/// ends in an ellipsis.
std::string first_words(std::string_view text, Index words);
/// Clauses as one sentence: with a capital, with semicolons between them, and with a full stop. It is empty if they
/// are.
std::string as_sentence(Names clauses);

}  // namespace synthctl
