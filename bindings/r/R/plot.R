# Draws any chart of the program with ggplot2. docs/outputs.md defines a chart's JSON.

# ggplot2 gives this name its meaning inside aes().
utils::globalVariables(".data")

# Lines and markers grow with the font. These are their sizes for each point of it.
line_width_per_pixel <- 0.036
marker_sizes <- c(dot = 0.2, ring = 0.2, diamond = 0.3, up = 0.2, down = 0.2)
marker_shapes <- c(dot = 16, ring = 1, diamond = 18, up = 24, down = 25)

charts <- function(x) {
  if (!inherits(x, c("synthctl", "synthctl_batch"))) abort_input("`x` must be a result or a batch of synthctl.")
  parse_json(as_text(attr(x, "files")[[".host-charts"]]))$charts
}

plot_result <- function(object, figure = NULL, ...) {
  all_charts <- charts(object)
  figure <- figure %||% names(all_charts)[[1]]
  if (!isTRUE(figure %in% names(all_charts))) {
    abort_input("there is no figure \"", toString(figure), "\". This result has: ", toString(names(all_charts)), ".")
  }
  draw_chart(all_charts[[figure]])
}

plot.synthctl <- function(x, figure = NULL, ...) plot_result(x, figure)

plot.synthctl_batch <- function(x, ...) plot_result(x)

# The label of an axis, a tick, an event or a legend's entry, in the lines that fit the chart's size.
label_of <- function(item) paste(unlist(item[["lines"]] %||% item[["label"]]), collapse = "\n")

# R describes dashes by hexadecimal digits, each a length in line widths.
line_type <- function(stroke) {
  lengths <- pmin(15, pmax(1, round(unlist(stroke$dashes) / stroke$width)))
  if (length(lengths) == 0) "solid" else paste(sprintf("%x", lengths), collapse = "")
}

coordinate_names <- c("x", "y", "x_end", "y_end", "lower", "upper")

# Layers that look the same are drawn as one, since ggplot2 is slow with hundreds. Each stays a group of its own.
stack_layers <- function(layers) {
  present <- stats::setNames(nm = intersect(coordinate_names, names(layers[[1]])))
  columns <- lapply(present, function(name) as.double(as_vector(do.call(c, lapply(layers, `[[`, name)))))
  sizes <- lengths(lapply(layers, `[[`, "x"))
  names <- vapply(layers, function(layer) layer[["name"]] %||% "", "")
  new_data_frame(c(columns, list(group = rep(seq_along(layers), sizes), name = rep(names, sizes))))
}

draw_layers <- function(layers, font_size) {
  layer <- layers[[1]]
  data <- stack_layers(layers)
  aes <- ggplot2::aes
  stroked <- function(geom, ...) {
    geom(..., colour = layer$stroke$colour, linewidth = layer$stroke$width * line_width_per_pixel * font_size,
         linetype = line_type(layer$stroke), na.rm = TRUE)
  }
  switch(layer$type,
    line = stroked(ggplot2::geom_path, aes(.data$x, .data$y, group = .data$group), data),
    segments = stroked(ggplot2::geom_segment, aes(.data$x, .data$y, xend = .data$x_end, yend = .data$y_end), data),
    horizontal = stroked(ggplot2::geom_hline, yintercept = layer$at),
    vertical = stroked(ggplot2::geom_vline, xintercept = layer$at),
    points = ggplot2::geom_point(aes(.data$x, .data$y), data, colour = layer$colour, fill = layer$colour,
                                 shape = marker_shapes[[layer$marker]], size = marker_sizes[[layer$marker]] * font_size,
                                 na.rm = TRUE),
    band = ggplot2::geom_ribbon(aes(.data$x, ymin = .data$lower, ymax = .data$upper, group = .data$group), data,
                                fill = layer$colour, na.rm = TRUE),
    bars = ggplot2::geom_rect(aes(xmin = 0, xmax = .data$x, ymin = .data$y - 0.3, ymax = .data$y + 0.3), data,
                              fill = layer$colour, na.rm = TRUE),
    raise_warning("unknown_layer", paste0("A layer of the type ", layer$type, " was left out. Update the package."))
  )
}

texts_of <- function(items, field) vapply(items, function(item) item[[field]] %||% "", "")

numbers_of <- function(items, field) vapply(items, function(item) as.double(item[[field]]), 0)

# The labels of events stand on a second axis, above the plot. Empty lines raise one label above the other.
x_scale <- function(chart) {
  ticks <- chart$x_axis$ticks
  events <- Filter(function(layer) layer$type == "vertical" && nzchar(layer[["label"]]), chart$layers)
  places <- vapply(events, function(event) as.double(event$label_at %||% event$at), 0)
  labels <- vapply(events, function(event) paste0(label_of(event), strrep("\n", event$label_raised %||% 0)), "")
  above <- ggplot2::dup_axis(name = NULL, breaks = pmin(pmax(places, chart$x_axis$low), chart$x_axis$high),
                             labels = plain_signs(labels))
  ggplot2::scale_x_continuous(breaks = numbers_of(ticks, "value"), labels = texts_of(ticks, "label"),
                              expand = ggplot2::expansion(0.015),
                              sec.axis = if (length(events) > 0) above else ggplot2::waiver())
}

# The notes of rows stand on a second axis, to the right.
y_scale <- function(chart) {
  ticks <- chart$y_axis$ticks
  breaks <- numbers_of(ticks, "value")
  labels <- vapply(ticks, label_of, "")
  is_bold <- vapply(ticks, function(tick) isTRUE(tick$bold), NA)
  # Bold needs R's formulas, which cannot break a line.
  if (any(is_bold) && !any(grepl("\n", labels, fixed = TRUE))) {
    labels <- as.expression(unname(Map(function(text, bold) if (bold) call("bold", text) else text, labels, is_bold)))
  }
  notes <- texts_of(ticks, "note")
  heading <- text_or_null(chart$y_axis$notes_heading %||% "")
  beside <- if (any(nzchar(notes))) ggplot2::dup_axis(name = heading, breaks = breaks, labels = notes)
  ggplot2::scale_y_continuous(breaks = breaks, labels = labels, expand = ggplot2::expansion(0),
                              sec.axis = beside %||% ggplot2::waiver())
}

text_or_null <- function(text) if (nzchar(text)) text

legend_key <- function(entry, font_size) {
  has_line <- !is.null(entry$stroke)
  has_marker <- !is.null(entry$marker)
  data.frame(
    colour = if (has_line) entry$stroke$colour else entry$colour,
    fill = entry$colour,
    linetype = if (has_line) line_type(entry$stroke) else "blank",
    linewidth = if (has_line) entry$stroke$width * line_width_per_pixel * font_size else 0,
    shape = if (has_marker) marker_shapes[[entry$marker]] else if (has_line) NA else 15,
    size = font_size * if (has_marker) marker_sizes[[entry$marker]] else 0.4
  )
}

# The layers have fixed colours, for which ggplot2 makes no legend. So two empty layers map the entries to the
# transparency, and the guide gives each key its look.
draw_legend <- function(chart) {
  entries <- chart[["legend"]]
  if (length(entries) == 0) return(NULL)
  data <- data.frame(x = NA_real_, entry = factor(seq_along(entries)))
  looks <- as.list(do.call(rbind, lapply(entries, legend_key, chart$font_size)))
  guide <- ggplot2::guide_legend(override.aes = looks, ncol = chart$legend_columns %||% 1, byrow = TRUE)
  list(
    ggplot2::geom_segment(ggplot2::aes(.data$x, .data$x, xend = .data$x, yend = .data$x, alpha = .data$entry), data,
                          na.rm = TRUE),
    ggplot2::geom_point(ggplot2::aes(.data$x, .data$x, alpha = .data$entry), data, na.rm = TRUE),
    ggplot2::scale_alpha_manual(name = NULL, values = rep(1, length(entries)), labels = vapply(entries, label_of, ""),
                                guide = guide)
  )
}

# ggplot2 centres the legend and the axis label under the plot. One that is wider than the plot must end at the plot's
# right edge instead, or it would leave the page.
chart_theme <- function(chart) {
  blank <- ggplot2::element_blank()
  across <- ggplot2::theme(panel.grid.major.x = blank)
  if (chart$kind == "rows") across <- ggplot2::theme(panel.grid.major.y = blank)
  size <- chart$font_size
  text <- ggplot2::element_text(size = size, colour = "#111111")
  points <- function(font_sizes) ggplot2::unit(font_sizes * size, "pt")
  axis <- chart$x_axis
  label_is_wide <- isTRUE(axis$label_at < axis$low + 0.49 * (axis$high - axis$low))
  # Half of the last tick's label may stand out to the right of the plot. A digit is about 0.6 font sizes wide.
  last <- axis$ticks[[length(axis$ticks)]]
  overhang <- if (last$value > axis$low + 0.9 * (axis$high - axis$low)) 0.3 * nchar(last$label) else 0
  ggplot2::theme_minimal(base_size = size) + across +
    ggplot2::theme(axis.text = text, legend.text = text, panel.grid.minor = blank,
                   axis.title.x = ggplot2::element_text(hjust = if (label_is_wide) 1 else 0.5),
                   axis.title.y.right = ggplot2::element_text(margin = ggplot2::margin(l = size / 2)),
                   plot.margin = points(c(0.5, max(0.5, overhang), 0.5, 0.5)),
                   legend.position = "bottom", legend.justification = "right", legend.margin = ggplot2::margin(),
                   legend.key.width = points(2.2), legend.key.height = points(1.2), legend.spacing.x = points(0.3),
                   legend.spacing.y = points(0.1), legend.box.spacing = points(0.4),
                   plot.title = ggplot2::element_text(size = 1.15 * size, face = "bold", hjust = 0.5),
                   plot.title.position = "plot", plot.background = ggplot2::element_rect(fill = "white", colour = NA))
}

# R's default PDF device has only the letters of Latin-1, so these signs of the program's own are spelt plainly.
plain_signs <- function(text) {
  gsub("\u2026", "...", gsub("\u2212", "-", text, fixed = TRUE), fixed = TRUE)
}

draw_chart <- function(chart) {
  chart$font_size <- chart$font_size %||% 10 # a charts.json of an earlier release has none
  texts <- intersect(c("title", "title_lines", "x_axis", "y_axis", "legend"), names(chart))
  chart[texts] <- rapply(chart[texts], plain_signs, "character", how = "replace")
  look_of <- function(layer) paste(unlist(layer[setdiff(names(layer), c(coordinate_names, "name"))]), collapse = " ")
  looks <- vapply(chart$layers, look_of, "")
  layers <- lapply(split(chart$layers, factor(looks, unique(looks))), draw_layers, chart$font_size)
  title <- label_of(list(label = chart[["title"]], lines = chart$title_lines))
  ggplot2::ggplot() +
    Filter(Negate(is.character), unname(layers)) +
    draw_legend(chart) + x_scale(chart) + y_scale(chart) + chart_theme(chart) +
    ggplot2::coord_cartesian(c(chart$x_axis$low, chart$x_axis$high), c(chart$y_axis$low, chart$y_axis$high)) +
    ggplot2::labs(title = text_or_null(title), x = text_or_null(label_of(chart$x_axis)),
                  y = text_or_null(label_of(chart$y_axis)))
}
