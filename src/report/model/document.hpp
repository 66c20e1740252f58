#pragma once

#include "base/text.hpp"
#include "numerics/vectors.hpp"

/// Text for people, before it is set for a terminal, a browser or LaTeX. Nothing in it is escaped yet.
namespace synthctl {

struct DisplayTable {
  Names headings;
  std::vector<Names> rows{};
  Indices text_columns{0};  ///< set flush left; the others are numbers
  std::string file{};       ///< that has all its rows; without one it is never cut
};

enum class Length : std::uint8_t {
  brief,  ///< for a terminal
  full,
};

/// A paragraph, or a table if it has headings.
struct Passage {
  std::string text;
  DisplayTable table{};
  std::optional<Length> only{};
};

struct Section {
  std::string title;
  std::vector<Passage> passages{};

  void say(std::string text) { passages.push_back({std::move(text)}); }
  void show(DisplayTable table, std::optional<Length> only = {}) { passages.push_back({"", std::move(table), only}); }
};

struct Document {
  std::string title;
  std::string subtitle;
  Names finding;  ///< the first paragraphs
  std::vector<Section> sections;
  std::string description{};  ///< follows the subtitle at full length
};

/// With only the passages of this length, and long tables cut.
Document at_length(Document document, Length length);

/// Four decimals; a weight too small for that shows as "<0.0001".
std::string weight_text(double weight);
std::string percent_text(double share);
/// Numbers of one kind, with the same decimals: `digits` significant ones in the largest.
Names aligned_texts(Values values, int digits = 5);

std::string range_text(const Interval& interval, int digits = 4);
std::string p_text(double p_value);
std::string level_text(double level);

}  // namespace synthctl
