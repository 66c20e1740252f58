#include "spec/figure_settings.hpp"

#include <algorithm>

#include "spec/catalogue.hpp"

namespace synthctl {

FigureSettings FiguresSpec::own(std::string_view name) const {
  for (const auto& [figure, settings] : each) {
    if (figure == name) return settings;
  }
  return {};
}

FigureSettings FiguresSpec::of(std::string_view name) const {
  const FigureSettings named = own(name);
  const auto setting = [&](auto member) { return (named.*member).has_value() ? named.*member : all.*member; };
  return {.width = setting(&FigureSettings::width),
          .height = setting(&FigureSettings::height),
          .font_size = setting(&FigureSettings::font_size),
          .y_range = setting(&FigureSettings::y_range),
          .greyscale = setting(&FigureSettings::greyscale),
          .legend = setting(&FigureSettings::legend),
          .donor_average = setting(&FigureSettings::donor_average)};
}

Names figure_names() {
  Names names{"paths",       "gap",       "gap_percent", "weights",          "balance",
              "event_study", "intervals", "groups",      "group_event_study"};
  const auto add_figures = [&](const auto& table) {
    for (const auto* info : table) {
      std::ranges::copy_if(info->figures, std::back_inserter(names), [](const char* name) { return name != nullptr; });
    }
  };
  add_figures(all_analyses());
  add_figures(all_methods());
  return names;
}

bool is_figure_name(std::string_view name) {
  const Index last = name.find_last_not_of("0123456789");
  if (last != std::string_view::npos && name[last] == '_') {
    const std::string_view number = name.substr(last + 1);
    if (number.empty() || number == "1" || number.front() == '0') return false;
    name = name.substr(0, last);
  }
  return std::ranges::count(figure_names(), name) > 0;
}

}  // namespace synthctl
