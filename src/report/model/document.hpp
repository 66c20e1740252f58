#pragma once

#include <array>

#include "base/text.hpp"
#include "numerics/vectors.hpp"

/// Text for people, before it is set for a terminal, a browser or LaTeX. Nothing in it is escaped yet.
namespace synthctl {

/// A table whose cells are already rounded and written as text.
struct DisplayTable {
  Names headings;
  std::vector<Names> rows{};
  Indices text_columns{0};  ///< these are aligned left; the others hold numbers
  std::string file{};       ///< the CSV file with all the rows; a table without one is never shortened
};

enum class Length : std::uint8_t {
  brief,  ///< for a terminal
  full,   ///< for report.html
};

/// A paragraph of text or, if `table` has headings, a table.
struct Passage {
  std::string text;
  DisplayTable table{};
  std::optional<Length> only{};  ///< if set, the passage appears only at that length
};

struct Section {
  std::string title;
  std::vector<Passage> passages{};
  std::string name{};  ///< if a check has this name, the section gives its detail
  Names figures{};     ///< the figures that report.html shows at its end

  void say(std::string text) { passages.push_back({.text = std::move(text)}); }
  void show(DisplayTable table, std::optional<Length> only = {}) {
    passages.push_back({.text = "", .table = std::move(table), .only = only});
  }
};

/// Whether a check supports the effect.
enum class Verdict : std::uint8_t {
  yes,
  no,           ///< it could have supported the effect, and does not
  cannot_tell,  ///< it did not run, has no power, or rests on an assumption that fails here
  not_a_test,   ///< it describes the study, and no result would count for or against the effect
};
/// The verdict in words, such as "cannot tell".
const char* verdict_text(Verdict verdict);

/// A row of the table of checks.
struct Check {
  std::string name;  ///< of the analysis, the key or the warning that it comes from
  std::string question;
  std::string result;
  Verdict verdict;
  bool is_serious = false;  ///< it stands for a serious warning
};
inline constexpr std::array kCheckHeadings{"Check", "Result", "Supports it?"};

struct Document {
  std::string title;
  std::string subtitle;
  Names finding;  ///< the sentences of the opening paragraph
  std::vector<Section> sections;
  std::string description{};    ///< follows the subtitle at full length
  std::vector<Check> checks{};  ///< they follow the opening
};

/// The document with only the passages that appear at this length, and with its long tables shortened.
Document at_length(Document document, Length length);

/// A weight with four decimals. One that is too small for that shows as "<0.0001".
std::string weight_text(double weight);
/// A share as a percentage with two decimals: 0.125 is "12.50%".
std::string percent_text(double share);
/// The numbers of one column, all with the same decimals: as many as give the largest `digits` significant digits.
Names aligned_texts(Values values, int digits = 5);

/// "1.5 to 2.5", or "1.5 or more" if an end is unbounded.
std::string range_text(const Interval& interval, int digits = 4);
/// A p-value with three decimals, or with two significant digits if it is below 0.001.
std::string p_text(double p_value);
/// A confidence level as a percentage: 0.95 is "95%".
std::string level_text(double level);

}  // namespace synthctl
