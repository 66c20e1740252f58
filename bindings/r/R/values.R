# Turns R's values into the texts and the JSON that the program reads. jsonlite's writer would round numbers.

# Text without a declared encoding is taken as UTF-8 if it is valid as such, so that the C locale does it no harm.
as_utf8 <- function(text) {
  if (!any(grepl("[^ -~]", text, perl = TRUE, useBytes = TRUE))) return(text)
  is_unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  if (any(is_unmarked)) Encoding(text)[is_unmarked] <- "UTF-8"
  iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
}

# Seventeen digits always give the same double back.
number_text <- function(numbers) sprintf("%.17g", as.double(numbers))

# Whether the values go to the program as numbers. Dates and the like are numbers only inside.
is_plain_number <- function(values) {
  texts <- c("Date", "POSIXt", "factor", "integer64", "yearmon", "yearqtr", "yearmonth", "yearquarter", "yearweek")
  is.numeric(unclass(values)) && !inherits(values, texts)
}

# Without the methods of bit64, which readRDS() does not load, its integers would be read as tiny doubles.
load_methods_of <- function(values) {
  if (inherits(values, "integer64") && !requireNamespace("bit64", quietly = TRUE)) {
    abort_input("values of the class integer64 cannot be read without the package bit64. Install it.")
  }
}

# Names or periods, spelt as the program spells them in its results. Times are those of their own time zone.
text_of <- function(values) {
  inner <- unclass(values)
  text <- if (is_plain_number(values)) {
    number_text(as.double(inner))
  } else if (inherits(values, "POSIXt")) {
    sub("T00:00:00$", "", format(values, "%Y-%m-%dT%H:%M:%S"))
  } else if (inherits(values, c("yearmon", "yearqtr"))) {
    parts <- if (inherits(values, "yearmon")) 12 else 4
    count <- round(inner * parts)
    sprintf(if (parts == 12) "%d-%02d" else "%dQ%d", count %/% parts, count %% parts + 1)
  } else if (inherits(values, c("Date", "yearmonth", "yearquarter", "yearweek"))) {
    format(.Date(as.double(inner)), "%Y-%m-%d")
  } else if (is.logical(inner)) {
    ifelse(inner, "true", "false")
  } else {
    as.character(if (is.character(inner)) inner else values)
  }
  text[is.na(values)] <- NA
  as_utf8(as.character(text))
}

json_strings <- function(text) {
  if (!any(grepl("[^ !#-[\\]-~]", text, perl = TRUE, useBytes = TRUE))) return(sprintf("\"%s\"", text))
  text <- gsub("([\"\\\\])", "\\\\\\1", as_utf8(text), useBytes = TRUE)
  if (any(grepl("[\001-\037]", text, useBytes = TRUE))) {
    for (code in 1:31) text <- gsub(intToUtf8(code), sprintf("\\u%04x", code), text, fixed = TRUE, useBytes = TRUE)
  }
  Encoding(text) <- "UTF-8"
  sprintf("\"%s\"", text)
}

json_list <- function(items) paste0("[", paste(items, collapse = ","), "]")

json_object <- function(items) {
  paste0("{", paste(sprintf("%s:%s", json_strings(names(items)), items), collapse = ","), "}")
}

json_scalars <- function(values, where) {
  load_methods_of(values)
  if (anyNA(values) || (is_plain_number(values) && !all(is.finite(values)))) {
    abort_input("\"", where, "\" cannot be NA or infinite. Use NULL to leave a key out, and \"NA\" for a name.")
  }
  if (is_plain_number(values) || is.logical(values)) text_of(values) else json_strings(text_of(values))
}

# A value with names becomes an object, and a data frame a list of its rows. `where` is its place in the spec.
to_json <- function(value, where = NULL) {
  if (is.null(value)) return("null")
  place <- paste(where, collapse = ".")
  if (inherits(value, "POSIXlt")) value <- as.POSIXct(value)
  if (is.data.frame(value)) {
    value <- lapply(seq_len(nrow(value)), function(row) Filter(Negate(anyNA), lapply(value, `[[`, row)))
  }
  if (is.list(value)) {
    places <- if (is.null(names(value))) list(where) else lapply(names(value), function(name) c(where, name))
    items <- as.character(Map(to_json, value, places[seq_len(min(length(places), length(value)))]))
  } else if (is.atomic(value)) {
    items <- json_scalars(value, place)
  } else {
    abort_input("\"", place, "\" cannot be a ", class(value)[[1]], ". Name columns in quotes.")
  }
  if (is.null(names(value))) return(if (is.atomic(value) && length(value) == 1) items else json_list(items))
  if (!all(nzchar(names(value)))) abort_input("\"", place, "\" must name all its items, or none.")
  json_object(stats::setNames(items, names(value)))
}

# Units may come as a tibble of one column, or with the names that sapply() gives them.
plain_units <- function(units) {
  if (is.data.frame(units) && ncol(units) == 1 && !names(units) %in% c("include", "exclude")) units <- units[[1]]
  if (is.atomic(units) && identical(names(units), as.character(units))) unname(units) else units
}

# The spec as JSON. The program puts a single value into a list, except in the two keys that it reads first.
spec_json <- function(spec) {
  analyses <- spec[["analyses"]]
  if (length(analyses) > 0) {
    analyses <- as.list(analyses)
    is_bare <- !nzchar(names(analyses) %||% character(length(analyses))) & vapply(analyses, is.character, NA)
    chosen <- unique(unlist(analyses[is_bare]))
    spec$analyses <- c(stats::setNames(as.list(rep(TRUE, length(chosen))), chosen), analyses[!is_bare])
  }
  for (key in intersect(c("treated", "donors"), names(spec))) spec[key] <- list(plain_units(spec[[key]]))
  if (is.data.frame(spec[["grid"]])) {
    abort_input("\"grid\" must be a list of each key's values, which are all combined. Chosen ones go in `specs`.")
  }
  if (length(spec[["grid"]]) > 0) spec$grid <- lapply(spec[["grid"]], as.list)
  if (length(spec) == 0) "{}" else to_json(spec)
}

write_text <- function(text, file) writeBin(charToRaw(text), file)
