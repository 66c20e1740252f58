// The key `figures`, which sets the size and the look of all figures, or of single ones by name.
#pragma once

#include <optional>

#include "base/text.hpp"

namespace synthctl {

/// The ends of an axis. An end that is absent follows from the values.
struct AxisRange {
  std::optional<double> low{};
  std::optional<double> high{};

  bool operator==(const AxisRange&) const = default;
};

/// Each member is the key of the same name. Sizes are in inches, and the font's is in points.
struct FigureSettings {
  std::optional<double> width{};
  std::optional<double> height{};
  std::optional<double> font_size{};
  std::optional<AxisRange> y_range{};
  std::optional<bool> greyscale{};
  std::optional<bool> legend{};
  std::optional<bool> donor_average{};

  bool operator==(const FigureSettings&) const = default;
};

struct FiguresSpec {
  FigureSettings all{};
  ByName<FigureSettings> each{};

  /// The settings that name this figure, without those for all.
  [[nodiscard]] FigureSettings own(std::string_view name) const;
  /// The settings that hold for this figure: its own, and where it has none, those for all.
  [[nodiscard]] FigureSettings of(std::string_view name) const;
};

/// The name of the one figure that a batch draws itself.
inline constexpr const char* kComparisonFigure = "comparison";

/// The names of all figures that some run can draw, without numbers.
Names figure_names();
/// Whether this is one of `figure_names`, either alone or with a number from 2 up, as in "paths_2".
bool is_figure_name(std::string_view name);

}  // namespace synthctl
