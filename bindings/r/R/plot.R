# Draws any chart of the program with ggplot2. docs/outputs.md defines a chart's JSON.

# ggplot2 gives this name its meaning inside aes().
utils::globalVariables(".data")

line_width_per_pixel <- 0.35
most_tick_letters <- 70 # about as many as fit side by side below a plot
marker_shapes <- c(dot = 16, ring = 1, diamond = 18)
marker_sizes <- c(dot = 2, ring = 2, diamond = 3)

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

wrap <- function(text, width) vapply(strwrap(text, width, simplify = FALSE), paste, "", collapse = "\n")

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

draw_layers <- function(layers) {
  layer <- layers[[1]]
  data <- stack_layers(layers)
  aes <- ggplot2::aes
  stroked <- function(geom, ...) {
    geom(..., colour = layer$stroke$colour, linewidth = layer$stroke$width * line_width_per_pixel,
         linetype = line_type(layer$stroke), na.rm = TRUE)
  }
  switch(layer$type,
    line = stroked(ggplot2::geom_path, aes(.data$x, .data$y, group = .data$group), data),
    segments = stroked(ggplot2::geom_segment, aes(.data$x, .data$y, xend = .data$x_end, yend = .data$y_end), data),
    horizontal = stroked(ggplot2::geom_hline, yintercept = layer$at),
    vertical = stroked(ggplot2::geom_vline, xintercept = layer$at),
    points = ggplot2::geom_point(aes(.data$x, .data$y), data, colour = layer$colour, na.rm = TRUE,
                                 shape = marker_shapes[[layer$marker]], size = marker_sizes[[layer$marker]]),
    band = ggplot2::geom_ribbon(aes(.data$x, ymin = .data$lower, ymax = .data$upper, group = .data$group), data,
                                fill = layer$colour, na.rm = TRUE),
    bars = ggplot2::geom_rect(aes(xmin = 0, xmax = .data$x, ymin = .data$y - 0.3, ymax = .data$y + 0.3), data,
                              fill = layer$colour, na.rm = TRUE),
    raise_warning("unknown_layer", paste0("A layer of the type ", layer$type, " was left out. Update the package."))
  )
}

texts_of <- function(items, field) vapply(items, function(item) item[[field]] %||% "", "")

numbers_of <- function(items, field) vapply(items, function(item) as.double(item[[field]]), 0)

# The labels of events stand on a second axis, above the plot.
x_scale <- function(chart) {
  ticks <- chart$x_axis$ticks
  step <- max(1, ceiling(sum(nchar(texts_of(ticks, "label")) + 2) / most_tick_letters))
  ticks <- ticks[(seq_along(ticks) - match(0, numbers_of(ticks, "value"), nomatch = 1)) %% step == 0]
  events <- Filter(function(layer) layer$type == "vertical" && nzchar(layer$label), chart$layers)
  above <- ggplot2::dup_axis(name = NULL, breaks = numbers_of(events, "at"), labels = texts_of(events, "label"),
                             guide = ggplot2::guide_axis(n.dodge = max(1, length(events))))
  ggplot2::scale_x_continuous(breaks = numbers_of(ticks, "value"), labels = texts_of(ticks, "label"),
                              expand = ggplot2::expansion(0.015),
                              sec.axis = if (length(events) > 0) above else ggplot2::waiver())
}

# The notes of rows stand on a second axis, to the right.
y_scale <- function(chart) {
  ticks <- chart$y_axis$ticks
  breaks <- numbers_of(ticks, "value")
  label_of <- function(tick) if (isTRUE(tick$bold)) call("bold", tick$label) else wrap(tick$label, 45)
  labels <- lapply(ticks, label_of)
  labels <- if (any(vapply(labels, is.call, NA))) as.expression(labels) else as.character(labels)
  notes <- texts_of(ticks, "note")
  beside <- if (any(nzchar(notes))) ggplot2::dup_axis(name = NULL, breaks = breaks, labels = notes)
  ggplot2::scale_y_continuous(breaks = breaks, labels = labels, expand = ggplot2::expansion(0),
                              sec.axis = beside %||% ggplot2::waiver())
}

legend_key <- function(entry) {
  has_line <- !is.null(entry$stroke)
  has_marker <- !is.null(entry$marker)
  data.frame(
    colour = if (has_line) entry$stroke$colour else entry$colour,
    linetype = if (has_line) line_type(entry$stroke) else "blank",
    linewidth = if (has_line) entry$stroke$width * line_width_per_pixel else 0,
    shape = if (has_marker) marker_shapes[[entry$marker]] else if (has_line) NA else 15,
    size = if (has_marker) marker_sizes[[entry$marker]] else 5
  )
}

# The layers have fixed colours, for which ggplot2 makes no legend. So two empty layers map the entries to the
# transparency, and the guide gives each key its look.
draw_legend <- function(entries) {
  if (length(entries) == 0) return(NULL)
  labels <- wrap(texts_of(entries, "label"), 80)
  data <- data.frame(x = NA_real_, entry = factor(seq_along(entries)))
  looks <- as.list(do.call(rbind, lapply(entries, legend_key)))
  columns <- max(1, min(length(entries), 90 %/% (max(nchar(labels)) + 8)))
  list(
    ggplot2::geom_segment(ggplot2::aes(.data$x, .data$x, xend = .data$x, yend = .data$x, alpha = .data$entry), data,
                          na.rm = TRUE),
    ggplot2::geom_point(ggplot2::aes(.data$x, .data$x, alpha = .data$entry), data, na.rm = TRUE),
    ggplot2::scale_alpha_manual(name = NULL, values = rep(1, length(entries)), labels = labels,
                                guide = ggplot2::guide_legend(override.aes = looks, ncol = columns, byrow = TRUE))
  )
}

chart_theme <- function(chart) {
  blank <- ggplot2::element_blank()
  across <- ggplot2::theme(panel.grid.major.x = blank)
  if (chart$kind == "rows") across <- ggplot2::theme(panel.grid.major.y = blank)
  ggplot2::theme_minimal() + across +
    ggplot2::theme(legend.position = "bottom", legend.key.width = ggplot2::unit(2, "lines"), panel.grid.minor = blank,
                   plot.background = ggplot2::element_rect(fill = "white", colour = NA))
}

# R's default PDF device has only the letters of Latin-1, so these signs of the program's own are spelt plainly.
plain_signs <- function(text) {
  gsub("\u2026", "...", gsub("\u2212", "-", text, fixed = TRUE), fixed = TRUE)
}

draw_chart <- function(chart) {
  texts <- c("title", "x_axis", "y_axis", "legend")
  chart[texts] <- rapply(chart[texts], plain_signs, "character", how = "replace")
  look_of <- function(layer) paste(unlist(layer[setdiff(names(layer), c(coordinate_names, "name"))]), collapse = " ")
  looks <- vapply(chart$layers, look_of, "")
  label <- function(text, width) if (nzchar(text)) wrap(text, width)
  ggplot2::ggplot() +
    Filter(Negate(is.character), unname(lapply(split(chart$layers, factor(looks, unique(looks))), draw_layers))) +
    draw_legend(chart$legend) + x_scale(chart) + y_scale(chart) + chart_theme(chart) +
    ggplot2::coord_cartesian(c(chart$x_axis$low, chart$x_axis$high), c(chart$y_axis$low, chart$y_axis$high)) +
    ggplot2::labs(title = label(chart$title, 70), x = label(chart$x_axis$label, 80), y = label(chart$y_axis$label, 50))
}
