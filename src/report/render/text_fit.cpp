#include "report/render/text_fit.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <map>
#include <span>

#include "base/utf8.hpp"

namespace synthctl {
namespace {

// The widths of characters in hundredths of an em: from ' ' to '~', from Greek Alpha to omega, and from Cyrillic A to
// ya.
constexpr std::array<std::uint8_t, 95> kAsciiWidths{
    28, 28, 36, 56, 56, 89, 67, 20, 34,  34, 39, 59, 28, 34, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56,
    56, 56, 28, 28, 59, 59, 59, 56, 102, 67, 67, 73, 73, 67, 62, 78, 73, 28, 50, 67, 56, 84, 73, 78,
    67, 78, 73, 67, 62, 73, 67, 95, 67,  67, 62, 28, 28, 28, 47, 56, 34, 56, 56, 50, 56, 56, 28, 56,
    56, 23, 23, 50, 23, 84, 56, 56, 56,  56, 34, 50, 28, 56, 50, 73, 50, 50, 50, 34, 26, 34, 59};
constexpr std::array<std::uint8_t, 57> kGreekWidths{
    67, 67, 56, 67, 67, 62, 73, 78, 28, 67, 67, 84, 73, 65, 78, 73, 67, 75, 62, 62, 67, 80, 67, 84, 75, 28, 67, 58, 45,
    56, 23, 55, 58, 58, 50, 56, 45, 45, 56, 56, 23, 50, 50, 58, 50, 45, 56, 69, 57, 49, 62, 40, 55, 65, 53, 72, 79};
constexpr std::array<std::uint8_t, 64> kCyrillicWidths{67, 66, 67, 55, 68, 67, 93, 61, 72, 72, 59, 66, 84, 73, 78,  72,
                                                       67, 73, 62, 64, 77, 67, 74, 67, 92, 94, 80, 89, 66, 72, 102, 73,
                                                       56, 58, 54, 37, 59, 56, 67, 46, 56, 56, 44, 59, 69, 56, 56,  55,
                                                       56, 50, 46, 50, 83, 50, 58, 53, 81, 83, 63, 72, 53, 52, 75,  55};

// One width, in ems, for the characters from `first` to `last`.
struct ScriptWidth {
  char32_t first;
  char32_t last;
  double ems;
};

// The first entry that has a character gives its width.
constexpr std::array<ScriptWidth, 15> kScriptWidths{
    {{0x00A0, 0x00A0, 0.28},     // the no-break space
     {0x0590, 0x05FF, 0.7},      // Hebrew
     {0x0633, 0x0636, 1.25},     // the four widest letters of Arabic
     {0x0600, 0x077F, 0.72},     // Arabic
     {0x0B80, 0x0DFF, 1.4},      // the scripts of southern India, and Sinhala
     {0x0E00, 0x0EFF, 0.75},     // Thai and Lao
     {0x1000, 0x109F, 1.3},      // Burmese
     {0x2010, 0x2013, 0.56},     // hyphens and the en dash
     {0x2018, 0x201F, 0.4},      // quotation marks
     {0x2212, 0x2212, 0.59},     // the minus sign
     {0x2600, 0x2BFF, 1.4},      // symbols, many of which are drawn as emoji
     {0x2E3A, 0x2E3B, 3},        // the longest dashes
     {0xFDFD, 0xFDFD, 11},       // a whole Arabic phrase
     {0xFDF0, 0xFDFC, 2},        // whole Arabic words
     {0x1F000, 0x1FAFF, 1.4}}};  // emoji

// A letter with accents is as wide as the letter without them.
char32_t without_accents(char32_t letter) {
  if (letter >= 0x2000) return letter;
  std::array<utf8proc_int32_t, 8> parts{};
  int boundary = 0;
  const auto count = utf8proc_decompose_char(static_cast<utf8proc_int32_t>(letter), parts.data(), parts.size(),
                                             UTF8PROC_DECOMPOSE, &boundary);
  return count > 1 ? static_cast<char32_t>(parts[0]) : letter;
}

double width_in_ems(char32_t letter) {
  if (letter >= 0x80) letter = without_accents(letter);
  if (letter < 0xA0) return kAsciiWidths.at(letter < ' ' || letter > '~' ? 0 : letter - ' ') / 100.0;
  if (letter >= 0x391 && letter <= 0x3C9) return kGreekWidths.at(letter - 0x391) / 100.0;
  if (letter >= 0x410 && letter <= 0x44F) return kCyrillicWidths.at(letter - 0x410) / 100.0;
  const utf8proc_category_t category = utf8proc_category(static_cast<utf8proc_int32_t>(letter));
  if (category == UTF8PROC_CATEGORY_MN || category == UTF8PROC_CATEGORY_CF) return 0;
  for (const ScriptWidth& script : kScriptWidths) {
    if (letter >= script.first && letter <= script.last) return script.ems;
  }
  return category == UTF8PROC_CATEGORY_LL ? 0.8 : 1.03;
}

double letter_width(char32_t letter, Font font) {
  const double ems = width_in_ems(letter);
  return font.size * (font.bold && ems > 0 ? 1.08 * ems + 0.04 : 1.03 * ems);
}

// What a reader takes for one character, such as a letter with its accents. A line never breaks within one.
struct Glyph {
  std::string text;
  double width = 0;
};
using Glyphs = std::span<const Glyph>;

std::vector<Glyph> glyphs_of(std::string_view text, Font font) {
  std::vector<Glyph> glyphs;
  utf8proc_int32_t previous = 0;
  utf8proc_int32_t state = 0;
  while (!text.empty()) {
    const char32_t letter = utf8::take(text);
    const auto code = static_cast<utf8proc_int32_t>(letter);
    if (glyphs.empty() || utf8proc_grapheme_break_stateful(previous, code, &state)) glyphs.emplace_back();
    utf8::append(glyphs.back().text, letter);
    glyphs.back().width += letter_width(letter, font);
    previous = code;
  }
  return glyphs;
}

std::string spelt(Glyphs glyphs) {
  std::string text;
  for (const Glyph& glyph : glyphs) text += glyph.text;
  return std::string(trim(text));
}

// How many glyphs from the start fit into the width.
Index fitting_count(Glyphs glyphs, double width) {
  Index count = 0;
  while (count < glyphs.size() && (width -= glyphs[count].width) >= -1e-6) ++count;
  return count;
}

bool ends_word(const Glyph& glyph) {
  return glyph.text.size() == 1 && std::string_view(" _-/").find(glyph.text[0]) != std::string_view::npos;
}

// How many glyphs go on a line that is not the last. It ends after a word, unless that would leave it mostly empty and
// the next word is too long for a line of its own as well.
Index line_length(Glyphs glyphs, double width) {
  const Index fitting = std::max<Index>(1, fitting_count(glyphs, width));
  if (fitting == glyphs.size() || glyphs[fitting].text == " ") return fitting;
  Index end = fitting;
  while (end > 0 && !ends_word(glyphs[end - 1])) --end;
  const Glyphs rest = glyphs.subspan(end);
  const auto word = static_cast<Index>(std::ranges::find_if(rest, ends_word) - rest.begin());
  return end > 0 && (2 * end > fitting || word <= fitting_count(rest, width)) ? end : fitting;
}

// The ellipsis that ends a text. After Arabic or Hebrew a right-to-left mark follows it, or it would be set to the
// right of the words, where they start.
const char* ellipsis_after(std::string_view text) {
  bool is_right_to_left = false;
  while (!text.empty()) {
    const auto direction = utf8proc_get_property(static_cast<utf8proc_int32_t>(utf8::take(text)))->bidi_class;
    if (direction == UTF8PROC_BIDI_CLASS_L) is_right_to_left = false;
    if (direction == UTF8PROC_BIDI_CLASS_R || direction == UTF8PROC_BIDI_CLASS_AL) is_right_to_left = true;
  }
  return is_right_to_left ? "…\xE2\x80\x8F" : "…";
}

// The label without what lies between its first glyphs, which take up `head_width`, and the glyph `resumes`.
std::string without_middle(Glyphs glyphs, double head_width, Index resumes) {
  const Index head = fitting_count(glyphs, head_width);
  return resumes <= head + 1 ? spelt(glyphs) : spelt(glyphs.first(head)) + "…" + spelt(glyphs.subspan(resumes));
}

// The first glyph in which a label differs from the most similar of its rivals, or the start of that word if it is
// near.
Index first_difference(Glyphs glyphs, std::string_view text, const std::vector<std::string_view>& rivals) {
  Index shared_bytes = 0;
  for (const std::string_view rival : rivals) {
    if (rival != text)
      shared_bytes = std::max(shared_bytes, static_cast<Index>(std::ranges::mismatch(text, rival).in1 - text.begin()));
  }
  Index shared = 0;
  for (Index bytes = 0; shared + 1 < glyphs.size() && (bytes += glyphs[shared].text.size()) <= shared_bytes;) ++shared;
  for (Index start = shared; start > 0 && start + 10 > shared; --start) {
    if (ends_word(glyphs[start - 1])) return start;
  }
  return shared - std::min<Index>(shared, 3);
}

// The groups of labels that look the same as blocks, though their texts are not all the same.
std::vector<Indices> confusable_groups(const std::vector<Label>& labels, const std::vector<TextBlock>& blocks) {
  std::map<std::string, Indices> by_look;
  for (Index i = 0; i < blocks.size(); ++i) by_look[join(blocks[i].lines, "")].push_back(i);
  std::vector<Indices> groups;
  for (const auto& look : by_look) {
    const Indices& group = look.second;
    const auto differs = [&](Index i) { return blocks[i].is_cut && labels[i].text != labels[group[0]].text; };
    if (std::ranges::any_of(group, differs)) groups.push_back(group);
  }
  return groups;
}

}  // namespace

double text_width(std::string_view text, Font font) {
  double width = 0;
  while (!text.empty()) width += letter_width(utf8::take(text), font);
  return width;
}

TextBlock wrap_text(std::string_view text, double width, Index most_lines, Font font) {
  text = trim(text);
  if (text.empty()) return {};
  if (const double whole = text_width(text, font); whole <= width + 1e-6)
    return {.lines = {std::string(text)}, .width = whole};
  TextBlock block;
  const std::vector<Glyph> glyphs = glyphs_of(text, font);
  for (Glyphs rest = glyphs; !rest.empty() && !block.is_cut;) {
    block.is_cut = block.lines.size() + 1 == most_lines && fitting_count(rest, width) < rest.size();
    const Index length =
        block.is_cut ? fitting_count(rest, width - letter_width(U'…', font)) : line_length(rest, width);
    block.lines.push_back(spelt(rest.first(length)));
    if (block.is_cut) block.lines.back() += ellipsis_after(block.lines.back());
    block.width = std::max(block.width, text_width(block.lines.back(), font));
    rest = rest.subspan(length);
    while (!rest.empty() && rest.front().text == " ") rest = rest.subspan(1);
  }
  return block;
}

TextBlock wrap_evenly(std::string_view text, double width, Index most_lines, Font font) {
  TextBlock best = wrap_text(text, width, most_lines, font);
  if (best.lines.size() < 2 || best.is_cut) return best;
  // The lines get narrower for as long as that needs no further line and breaks no further word.
  const auto word_count = [](const TextBlock& block) { return split(join(block.lines, " "), ' ').size(); };
  for (;;) {
    TextBlock narrower = wrap_text(text, best.width - 1, best.lines.size(), font);
    if (narrower.is_cut || narrower.width >= best.width || word_count(narrower) > word_count(best)) return best;
    best = std::move(narrower);
  }
}

std::vector<TextBlock> wrap_distinctly(const std::vector<Label>& labels, double width, Index most_lines) {
  std::vector<TextBlock> blocks;
  for (const Label& label : labels) blocks.push_back(wrap_text(label.text, width, most_lines, label.font));
  const auto replace = [&](Index i, const std::string& text) {
    blocks[i] = wrap_text(text, width, most_lines, labels[i].font);
    blocks[i].is_cut = true;
  };
  // Labels that look alike keep their start and go on where they differ. The start gets shorter while that fails.
  for (const double head_share : {0.45, 0.25, 0.0}) {
    for (const Indices& group : confusable_groups(labels, blocks)) {
      std::vector<std::string_view> rivals;
      for (const Index i : group) rivals.push_back(labels[i].text);
      for (const Index i : group) {
        const std::vector<Glyph> glyphs = glyphs_of(labels[i].text, labels[i].font);
        replace(i, without_middle(glyphs, head_share * width * static_cast<double>(most_lines),
                                  first_difference(glyphs, labels[i].text, rivals)));
      }
    }
  }
  if (!confusable_groups(labels, blocks).empty()) {
    for (Index i = 0; i < labels.size(); ++i) replace(i, fmt::format("{}. {}", i + 1, labels[i].text));
  }
  return blocks;
}

}  // namespace synthctl
