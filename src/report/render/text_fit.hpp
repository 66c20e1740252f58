#pragma once

#include "base/text.hpp"
#include "numerics/vectors.hpp"

/// Measures the texts of a figure, and breaks or shortens them to fit. Lengths are in the pixels of a layout, in which
/// the font always has the size kFontPixels.
namespace synthctl {

inline constexpr double kFontPixels = 13;

struct Font {
  double size = kFontPixels;
  bool bold = false;
};

/// The width in Helvetica, or in a font with the same metrics such as Arial. For scripts that those fonts lack, it is
/// that of the wider among the usual fonts. It errs on the wide side.
double text_width(std::string_view text, Font font = {});

/// A text that has been broken into lines.
struct TextBlock {
  Names lines{};
  double width = 0;
  bool is_cut = false;  ///< its end did not fit, and an ellipsis stands for it

  [[nodiscard]] double line_count() const { return static_cast<double>(lines.size()); }
};

/// Breaks a text into at most `most_lines` lines of at most `width`. An empty text has no lines.
TextBlock wrap_text(std::string_view text, double width, Index most_lines, Font font = {});

/// Like `wrap_text`, but with lines of about equal length, as suits a centred text.
TextBlock wrap_evenly(std::string_view text, double width, Index most_lines, Font font = {});

struct Label {
  std::string_view text;
  Font font{};
};

/// Wraps each label. Labels that differ still differ when they are cut, because they then keep the part in which they
/// differ or, failing that, get a number.
std::vector<TextBlock> wrap_distinctly(const std::vector<Label>& labels, double width, Index most_lines);

}  // namespace synthctl
