"""Draws any chart of the program with matplotlib. docs/outputs.md defines a chart's JSON."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

POINTS_PER_PIXEL = 0.75
WIDTH_INCHES = 7.0
MOST_TICK_LETTERS = 70  # about as many as fit side by side below a plot


def draw(chart: Mapping[str, Any], *, ax: Axes | None = None) -> Figure:
    """Draw a chart with matplotlib, and return the figure.

    Args:
        chart: An item of a result's `charts`, or of "charts" in a file charts.json.
        ax: Axes to draw into, in place of a new figure.
    """
    if ax is None:
        from matplotlib import pyplot

        rows = len(chart["y_axis"]["ticks"])
        height = 1.4 + 0.24 * rows if chart["kind"] == "rows" else 4.4
        ax = pyplot.subplots(figsize=(WIDTH_INCHES, height), layout="constrained")[1]
    for order, layer in enumerate(chart["layers"]):
        draw_layer(ax, layer, chart, zorder=2 + order / len(chart["layers"]))
    draw_axes(ax, chart)
    draw_legend(ax, chart)
    figure: Figure = ax.figure
    return figure


def plain(text: str, width: int = 70) -> str:
    """The user's text, wrapped, and safe from being read as a formula between two dollar signs."""
    return textwrap.fill(text, width).replace("$", r"\$")


def numbers(values: Sequence[float | None]) -> list[float]:
    return [math.nan if value is None else value for value in values]


def stroke_style(stroke: Mapping[str, Any]) -> dict[str, Any]:
    dashes = [length / stroke["width"] for length in stroke["dashes"]]  # matplotlib counts them in line widths
    return {
        "color": stroke["colour"],
        "linewidth": stroke["width"] * POINTS_PER_PIXEL,
        "linestyle": (0, dashes) if dashes else "solid",
    }


def marker_style(marker: str, colour: str) -> dict[str, Any]:
    return {
        "marker": "D" if marker == "diamond" else "o",
        "markersize": 5,
        "markeredgecolor": colour,
        "markerfacecolor": "none" if marker == "ring" else colour,
    }


def draw_layer(ax: Axes, layer: Mapping[str, Any], chart: Mapping[str, Any], zorder: float) -> None:
    kind = layer["type"]
    style = {"zorder": zorder, **(stroke_style(layer["stroke"]) if "stroke" in layer else {})}
    x, y = numbers(layer.get("x", [])), numbers(layer.get("y", []))
    if kind == "line":
        in_legend = [entry["label"] for entry in chart["legend"] if entry["stroke"] == layer["stroke"]]
        ax.plot(x, y, label=plain(layer["name"] or next(iter(in_legend), "")), **style)
    elif kind == "points":
        ax.plot(x, y, linestyle="none", **marker_style(layer["marker"], layer["colour"]), **style)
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
    """The label stands above the plot. Of two labels, the first ends at its line and the second starts at its own."""
    labelled = [each for each in chart["layers"] if each["type"] == "vertical" and each["label"]]
    if layer["label"]:
        ax.annotate(
            plain(layer["label"], 40),
            (layer["at"], 1),
            xycoords=("data", "axes fraction"),
            xytext=(0, 3),
            textcoords="offset points",
            horizontalalignment="center" if len(labelled) == 1 else "right" if layer is labelled[0] else "left",
            verticalalignment="bottom",
            fontsize="small",
        )


def draw_axes(ax: Axes, chart: Mapping[str, Any]) -> None:
    x_axis, y_axis = chart["x_axis"], chart["y_axis"]
    x_ticks, y_ticks = x_axis["ticks"], y_axis["ticks"]
    step = math.ceil(sum(len(tick["label"]) + 2 for tick in x_ticks) / MOST_TICK_LETTERS) or 1
    zero = next((k for k, tick in enumerate(x_ticks) if tick["value"] == 0), 0)
    x_ticks = x_ticks[zero % step :: step]
    ax.set_xticks([tick["value"] for tick in x_ticks], [plain(tick["label"]) for tick in x_ticks])
    ax.set_yticks([tick["value"] for tick in y_ticks], [plain(tick["label"], 45) for tick in y_ticks])
    for label, tick in zip(ax.get_yticklabels(), y_ticks, strict=True):
        if tick.get("bold"):
            label.set_fontweight("bold")
    if any(tick.get("note") for tick in y_ticks):
        notes = ax.secondary_yaxis("right")
        notes.set_yticks([tick["value"] for tick in y_ticks], [plain(tick["note"]) for tick in y_ticks])
        notes.tick_params(length=0)
        notes.spines["right"].set_visible(False)
    margin = 0.015 * (x_axis["high"] - x_axis["low"])
    ax.set(
        xlim=(x_axis["low"] - margin, x_axis["high"] + margin),
        ylim=(y_axis["low"], y_axis["high"]),
        xlabel=plain(x_axis["label"]),
        ylabel=plain(y_axis["label"], 45),
    )
    if chart["title"]:
        ax.set_title(plain(chart["title"]), pad=18)
    ax.grid(axis="x" if chart["kind"] == "rows" else "y", color="#E6E6E6")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def draw_legend(ax: Axes, chart: Mapping[str, Any]) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
    from matplotlib.transforms import offset_copy

    keys = []
    for entry in chart["legend"]:
        style = stroke_style(entry["stroke"]) if entry["stroke"] else {"linestyle": "none"}
        if entry["marker"]:
            style.update(marker_style(entry["marker"], entry["colour"]))
        keys.append(Line2D([], [], **style) if entry["stroke"] or entry["marker"] else Patch(color=entry["colour"]))
    if not keys:
        return
    # The space keeps matplotlib from leaving out a name that starts with an underscore.
    labels = [" " * entry["label"].startswith("_") + plain(entry["label"]) for entry in chart["legend"]]
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    below_label = offset_copy(ax.transAxes, ax.figure, y=-34 if chart["x_axis"]["label"] else -20, units="points")
    ax.legend(
        keys,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below_label,
        ncol=max(1, min(len(keys), int(16 * inches) // (max(map(len, labels)) + 8))),
        frameon=False,
    )
