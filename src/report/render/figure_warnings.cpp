#include "report/render/figure_warnings.hpp"

#include <algorithm>
#include <cmath>

#include "report/render/chart_layout.hpp"

namespace synthctl {
namespace {

// Warns of the settings that name a figure but have no meaning for it. Those for all figures simply pass such a one by.
void warn_of_needless_settings(const FigureSettings& own, const Figure& figure, const ChartLayout& layout,
                               Warnings& warnings) {
  const auto warn_of = [&](const char* key, const char* reason) {
    warn(warnings, WarningCode::figure_setting, "\"figures.{}.{}\" is not used, because {}.", figure.name, key, reason);
  };
  if (own.y_range && std::holds_alternative<RowChart>(figure.chart))
    warn_of("y_range", "the vertical axis of that figure lists rows and has no scale");
  if (own.donor_average && !figure.name.starts_with("paths") && figure.name != "balance")
    warn_of("donor_average", "only paths and balance show the donors' average");
  if (own.legend.value_or(false) && layout.legend.empty())
    warn_of("legend", "that figure has nothing to put in a legend");
}

// The size in inches, rounded up so that the figure fits if the user asks for it.
std::string size_text(const Figure& figure, const ChartLayout& layout) {
  const auto inches = [&](double pixels) { return std::ceil(100 * layout.inches(pixels) - 1e-6) / 100; };
  return fmt::format("{} ({} by {} inches at {} points)", figure.name, inches(layout.width), inches(layout.height),
                     layout.font_size);
}

}  // namespace

void warn_of_figure_settings(const FiguresSpec& asked, const std::vector<Figure>& figures, Warnings& warnings) {
  Names drawn;
  Names enlarged;
  Names with_cut_texts;
  Names with_empty_range;
  for (const Figure& figure : figures) {
    drawn.push_back(figure.name);
    const ChartLayout layout = lay_out(figure);
    warn_of_needless_settings(asked.own(figure.name), figure, layout, warnings);
    if (layout.is_enlarged) enlarged.push_back(size_text(figure, layout));
    if (layout.title.text.is_cut || layout.x_label.text.is_cut || layout.y_label.is_cut)
      with_cut_texts.push_back(figure.name);
    if (layout.y_range_is_empty) with_empty_range.push_back(figure.name);
  }
  Names absent = asked.each.names();
  // The comparison belongs to the batch, whose specs must get the same results as runs of their own.
  std::erase_if(absent, [&](const std::string& name) {
    return name == kComparisonFigure || std::ranges::count(drawn, name) > 0;
  });
  if (!absent.empty()) {
    warn(warnings, WarningCode::figure_setting,
         "\"figures\" has settings for {}, which this run does not draw. It draws {}.", listing(absent),
         listing(drawn, 30));
  }
  if (!enlarged.empty()) {
    warn(warnings, WarningCode::figure_setting,
         "These figures could not be read at the size in \"figures\", so they are drawn larger: {}. Give them more "
         "room or a smaller \"font_size\", or leave out \"height\".",
         listing(enlarged));
  }
  if (!with_cut_texts.empty()) {
    warn(warnings, WarningCode::figure_setting,
         "A title or an axis label is too long for the size of {}, and is cut short. Give a shorter one in "
         "\"labels\", or a larger size in \"figures\".",
         listing(with_cut_texts));
  }
  if (!with_empty_range.empty()) {
    warn(warnings, WarningCode::figure_setting,
         "\"y_range\" is not used for {}, because no value lies within it. Give each figure a range of its own, as in "
         "\"figures\": {{\"{}\": {{\"y_range\": [low, high]}}}}.",
         listing(with_empty_range), with_empty_range.front());
  }
}

}  // namespace synthctl
