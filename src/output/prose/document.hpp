#pragma once

#include "base/text.hpp"
#include "numerics/matrix.hpp"

/// Text for people, before it is set for a terminal, a browser or LaTeX. Nothing in it is escaped yet.
namespace synthctl {

struct DisplayTable {
  Names headings;
  std::vector<Names> rows{};
  Indices text_columns{0};  ///< set flush left; the others are numbers
};

/// A paragraph, or a table if it has headings.
struct Passage {
  std::string text;
  DisplayTable table{};
};

struct Section {
  std::string title;
  std::vector<Passage> passages{};

  void say(std::string text) { passages.push_back({std::move(text)}); }
  void show(DisplayTable table) { passages.push_back({"", std::move(table)}); }
};

struct Document {
  std::string title;
  std::string subtitle;
  Names finding;  ///< the first paragraphs
  std::vector<Section> sections;
};

enum class Length : std::uint8_t {
  brief,  ///< long tables are cut, for a terminal
  full,
};

/// Beyond the rows that `length` allows, says in a last row how many more there are and where.
void shorten_table(DisplayTable& table, Length length, std::string_view file);

/// Four decimals; a weight too small for that shows as "<0.0001".
std::string weight_text(double weight);
std::string percent_text(double share);
/// Numbers of one kind, with the same decimals: `digits` significant ones in the largest.
Names aligned_texts(Values values, int digits = 5);

}  // namespace synthctl
