# Turns parsed JSON into R's usual shapes. jsonlite's own simplification would take longer than most studies.

# A list of plain values becomes a vector, in which null is NA and every number is a double.
as_vector <- function(items) {
  items[lengths(items) == 0] <- NA
  values <- unlist(items)
  if (is.integer(values)) storage.mode(values) <- "double"
  values
}

has_lists <- function(items) any(vapply(items, is.list, NA, USE.NAMES = FALSE))

# A list of objects that have the same plain fields becomes a data frame. Any other gives NULL.
as_records <- function(items, keys) {
  fields <- names(items[[1]])
  if (is.null(fields) || has_lists(items[[1]])) return(NULL)
  cells <- unlist(items, recursive = FALSE)
  if (!is.list(cells) || !identical(names(cells), rep(fields, length(items)))) return(NULL)
  names(cells) <- NULL
  if (is.list(unlist(cells, recursive = FALSE))) return(NULL)
  firsts <- (seq_along(items) - 1) * length(fields)
  columns <- lapply(seq_along(fields), function(field) as_vector(cells[firsts + field]))
  names(columns) <- fields
  new_data_frame(restore_keys(columns, keys))
}

warnings_frame <- function(items) {
  new_data_frame(list(
    code = vapply(items, `[[`, "", "code"),
    message = vapply(items, `[[`, "", "message"),
    serious = vapply(items, function(item) isTRUE(item[["serious"]]), NA)
  ))
}

# `name` is the field's own. Weights become named vectors, and all other objects stay lists, so that $ works on them.
# With `keys` NULL, no data frames are made.
simplify_field <- function(value, name = "", keys = NULL) {
  if (!is.list(value)) return(if (is.integer(value)) as.double(value) else value)
  fields <- names(value)
  if (name == "warnings" && is.null(fields)) return(warnings_frame(value))
  if (length(value) == 0) return(if (name == "matched_exactly") character() else value)
  if (is.null(fields)) {
    if (!is.list(value[[1]]) && !has_lists(value)) return(as_vector(value))
    return((if (!is.null(keys)) as_records(value, keys)) %||% lapply(value, simplify_field, "", keys))
  }
  if ((endsWith(name, "_weights") || endsWith(name, "importance")) && !has_lists(value)) return(as_vector(value))
  for (k in seq_along(value)) {
    if (!is.null(value[[k]])) value[[k]] <- simplify_field(value[[k]], fields[[k]], keys)
  }
  value
}

# Reading the refits of a placebo test can take longer than computing them, and most callers use their tables instead.
# So the fields are first read from a file that leaves long lists out. A field that had one is read from result.json
# when it is asked for.
convert_or_defer <- function(value, name, keys) {
  if (name == "spec") return(simplify_field(value))
  is_whole <- !any(endsWith(names(unlist(value)) %||% "", "left_out"))
  if (is_whole) return(simplify_field(value, name, keys))
  structure(list(name = name, keys = keys), class = "synthctl_deferred")
}

# The last such field is remembered, so that a loop over fit$placebo$units reads it once.
last_deferred <- new.env()

undeferred <- function(field, fit) {
  if (!inherits(field, "synthctl_deferred")) return(field)
  wanted <- list(field = field, json = attr(fit, "files")[["result.json"]])
  if (!identical(wanted, last_deferred$wanted)) {
    value <- simplify_field(parse_json(as_text(wanted$json))[[field$name]], field$name, field$keys)
    list2env(list(wanted = wanted, value = value), last_deferred)
  }
  last_deferred$value
}
