"""Draws any chart of the program with matplotlib. docs/outputs.md defines a chart's JSON."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FONT_PIXELS = 13  # a stroke's lengths are in pixels beside a font of this size
LINE_SPACING = 1.23  # the distance between lines of text, in font sizes
MARKERS = {"diamond": "D", "up": "^", "down": "v"}


def draw(chart: Mapping[str, Any], *, ax: Axes | None = None) -> Figure:
    """Draw a chart with matplotlib, and return the figure.

    A new figure has the size, and all texts have the font size, that the spec's key `figures` gave the chart.

    Args:
        chart: An item of a result's `charts`, or of "charts" in a file charts.json.
        ax: Axes to draw into, in place of a new figure.
    """
    from matplotlib import pyplot

    # A charts.json of an earlier release has no sizes.
    height = 1.4 + 0.24 * len(chart["y_axis"]["ticks"]) if chart["kind"] == "rows" else 4.4
    chart = {"width": 7, "height": height, "font_size": 10, "legend_columns": 1, **chart}
    is_alone = ax is None
    settings: Any = {"font.size": chart["font_size"], **(font_like_helvetica() if is_alone else {})}
    with pyplot.rc_context(settings):
        if ax is None:
            ax = pyplot.subplots(figsize=(chart["width"], chart["height"]), layout="constrained")[1]
        for order, layer in enumerate(chart["layers"]):
            draw_layer(ax, layer, chart, zorder=2 + order / len(chart["layers"]))
        draw_axes(ax, chart, is_alone)
        draw_title(ax, chart, is_alone)
        draw_legend(ax, chart, is_alone)
    figure: Figure = ax.figure
    return figure


def font_like_helvetica() -> dict[str, list[str]]:
    """The chart's texts are broken into lines for Helvetica, which is narrower than matplotlib's own font.

    So a font with the same widths is taken if there is one, unless the user has chosen a font.
    """
    from matplotlib import font_manager, rcParams

    if rcParams["font.family"] != ["sans-serif"] or rcParams["font.sans-serif"][0] != "DejaVu Sans":
        return {}
    installed = {font.name for font in font_manager.fontManager.ttflist}
    alike = [name for name in ("Arial", "Liberation Sans", "Helvetica") if name in installed]
    return {"font.family": [*alike[:1], "DejaVu Sans"]}


def plain(text: str) -> str:
    """The user's text, safe from being read as a formula between two dollar signs."""
    return text.replace("$", r"\$")


def label_of(item: Mapping[str, Any]) -> str:
    """The label of an axis, a tick, an event or a legend's entry, in the lines that fit the chart's size."""
    return plain("\n".join(item.get("lines", [item["label"]])))


def numbers(values: Sequence[float | None]) -> list[float]:
    return [math.nan if value is None else value for value in values]


def stroke_style(stroke: Mapping[str, Any], font_size: float) -> dict[str, Any]:
    dashes = [length / stroke["width"] for length in stroke["dashes"]]  # matplotlib counts them in line widths
    return {
        "color": stroke["colour"],
        "linewidth": stroke["width"] * font_size / FONT_PIXELS,
        "linestyle": (0, dashes) if dashes else "solid",
    }


def marker_style(marker: str, colour: str, font_size: float) -> dict[str, Any]:
    return {
        "marker": MARKERS.get(marker, "o"),
        "markersize": font_size / 2,
        "markeredgecolor": colour,
        "markerfacecolor": "none" if marker == "ring" else colour,
    }


def draw_layer(ax: Axes, layer: Mapping[str, Any], chart: Mapping[str, Any], zorder: float) -> None:
    kind = layer["type"]
    style = {"zorder": zorder, **(stroke_style(layer["stroke"], chart["font_size"]) if "stroke" in layer else {})}
    x, y = numbers(layer.get("x", [])), numbers(layer.get("y", []))
    if kind == "line":
        in_legend = [entry["label"] for entry in chart["legend"] if entry["stroke"] == layer["stroke"]]
        ax.plot(x, y, label=plain(layer["name"] or next(iter(in_legend), "")), **style)
    elif kind == "points":
        ax.plot(x, y, linestyle="none", **marker_style(layer["marker"], layer["colour"], chart["font_size"]), **style)
    elif kind == "band":
        ax.fill_between(x, numbers(layer["lower"]), numbers(layer["upper"]), color=layer["colour"], lw=0, **style)
    elif kind == "bars":
        ax.barh(y, x, height=0.6, color=layer["colour"], **style)
    elif kind == "segments":
        ax.plot([x, numbers(layer["x_end"])], [y, numbers(layer["y_end"])], **style)
    elif kind == "horizontal":
        ax.axhline(layer["at"], **style)
    elif kind == "vertical":
        ax.axvline(layer["at"], **style)
        draw_event_label(ax, layer, chart)
    else:
        warnings.warn(f"A layer of the type {kind!r} was left out. A newer package can draw it.", stacklevel=4)


def draw_event_label(ax: Axes, layer: Mapping[str, Any], chart: Mapping[str, Any]) -> None:
    """The label stands above the plot, where it keeps clear of the other event's label."""
    if layer["label"]:
        ax.annotate(
            label_of(layer),
            (layer.get("label_at", layer["at"]), 1),
            xycoords=("data", "axes fraction"),
            xytext=(0, 2 + layer.get("label_raised", 0) * LINE_SPACING * chart["font_size"]),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="bottom",
            color="#444444",
            annotation_clip=False,
        )


def draw_axes(ax: Axes, chart: Mapping[str, Any], is_alone: bool) -> None:
    from matplotlib import rcParams

    font: dict[str, Any] = {"fontsize": chart["font_size"], "fontfamily": rcParams["font.family"]}
    x_axis, y_axis = chart["x_axis"], chart["y_axis"]
    x_ticks, y_ticks = x_axis["ticks"], y_axis["ticks"]
    ax.set_xticks([tick["value"] for tick in x_ticks], [label_of(tick) for tick in x_ticks], **font)
    ax.set_yticks([tick["value"] for tick in y_ticks], [label_of(tick) for tick in y_ticks], **font)
    for label, tick in zip(ax.get_yticklabels(), y_ticks, strict=True):
        if tick.get("bold"):
            label.set_fontweight("bold")
    if any(tick.get("note") for tick in y_ticks):
        notes = ax.secondary_yaxis("right")
        notes.set_yticks([tick["value"] for tick in y_ticks], [plain(tick["note"]) for tick in y_ticks], **font)
        notes.set_ylabel(plain(y_axis.get("notes_heading", "")), **font)
        notes.tick_params(length=0)
        notes.spines["right"].set_visible(False)
    margin = 0.015 * (x_axis["high"] - x_axis["low"])
    low, high = x_axis["low"] - margin, x_axis["high"] + margin
    ax.set(xlim=(low, high), ylim=(y_axis["low"], y_axis["high"]))
    # A label that is wider than the plot stands off its middle, so that it stays within the figure.
    middle = (x_axis["label_at"] - low) / (high - low) if is_alone and "label_at" in x_axis else 0.5
    ax.set_xlabel(label_of(x_axis), x=middle, **font)
    ax.set_ylabel(label_of(y_axis), **font)
    ax.grid(axis="x" if chart["kind"] == "rows" else "y", color="#E6E6E6")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def draw_title(ax: Axes, chart: Mapping[str, Any], is_alone: bool) -> None:
    title = plain("\n".join(chart.get("title_lines", [chart["title"]])))
    if title and is_alone:
        ax.figure.suptitle(title, fontsize=1.15 * chart["font_size"], fontweight="bold")
    elif title:
        above = [each.get("label_raised", 0) + len(each["lines"]) for each in chart["layers"] if "lines" in each]
        ax.set_title(title, pad=6 + max(above, default=1) * LINE_SPACING * chart["font_size"])


def draw_legend(ax: Axes, chart: Mapping[str, Any], is_alone: bool) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
    from matplotlib.transforms import offset_copy

    size, columns = chart["font_size"], chart["legend_columns"]
    # The chart's legend reads row by row, and matplotlib fills one column after the other.
    entries = [entry for column in range(columns) for entry in chart["legend"][column::columns]]
    keys = []
    for entry in entries:
        style = stroke_style(entry["stroke"], size) if entry["stroke"] else {"linestyle": "none"}
        if entry["marker"]:
            style.update(marker_style(entry["marker"], entry["colour"], size))
        keys.append(Line2D([], [], **style) if entry["stroke"] or entry["marker"] else Patch(color=entry["colour"]))
    if not keys:
        return
    # The space keeps matplotlib from leaving out a name that starts with an underscore.
    labels = [" " * entry["label"].startswith("_") + label_of(entry) for entry in entries]
    look: dict[str, Any] = {"ncol": columns, "frameon": False, "fontsize": size, "borderpad": 0, "borderaxespad": 0.3}
    look |= {"handlelength": 2.3, "handletextpad": 0.45, "columnspacing": 1.3, "labelspacing": 0.3}
    figure: Any = ax.figure
    if not is_alone:
        below = 12 + (1 + len(label_of(chart["x_axis"]).splitlines())) * LINE_SPACING * size
        anchor = offset_copy(ax.transAxes, figure, y=-below, units="points")
        ax.legend(keys, labels, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=anchor, **look)
        return
    # The legend may be wider than the plot, so it gets a strip of its own at the foot of the figure.
    legend = figure.legend(keys, labels, loc="lower center", **look)
    strip = legend.get_window_extent().y1 / figure.bbox.height
    figure.get_layout_engine().set(rect=(0, strip, 1, 1 - strip))
