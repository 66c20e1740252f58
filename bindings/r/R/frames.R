# Data frames go to the program, and its tables come back, in the format that docs/hosting.md defines.

frame_mark <- "synthctl frame 1\n"

# haven keeps SPSS's own codes for missing values as numbers.
without_declared_missing <- function(column) {
  numbers <- as.double(unclass(column))
  if (!inherits(column, "haven_labelled_spss")) return(numbers)
  range <- attr(column, "na_range") %||% c(Inf, -Inf)
  replace(numbers, numbers %in% attr(column, "na_values") | (numbers >= range[[1]] & numbers <= range[[2]]), NA)
}

labels_json <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  if (!is.numeric(labels) || is.null(names(labels))) return("[]")
  labels <- labels[is.finite(labels)]
  json_list(sprintf("{\"code\":%s,\"label\":%s}", number_text(labels), json_strings(names(labels))))
}

# Returns the members of the column's description, as JSON, and the values to write.
encode_column <- function(column, rows) {
  load_methods_of(column)
  if (inherits(column, "POSIXlt")) column <- as.POSIXct(column)
  # No study can use a column of lists or matrices, so its content is left out.
  if (is.list(column) || length(column) != rows) column <- rep("(several values)", rows)
  if (is_plain_number(column)) {
    members <- c(type = "\"number\"", labels = labels_json(column))
    return(list(members = members, values = without_declared_missing(column)))
  }
  inner <- if (inherits(column, "integer64")) as.character(column) else as.vector(unclass(column))
  is_first <- !duplicated(inner)
  texts <- text_of(column[is_first])
  codes <- match(inner, inner[is_first][!is.na(texts)], nomatch = 0L) - 1L
  list(members = c(type = "\"text\"", texts = json_list(json_strings(texts[!is.na(texts)]))), values = codes)
}

write_frame <- function(data, file) {
  columns <- lapply(as.list(data), encode_column, rows = nrow(data))
  describe <- function(column, name) json_object(c(name = name, column$members))
  descriptions <- as.character(Map(describe, columns, json_strings(names(data))))
  connection <- file(file, "wb")
  on.exit(close(connection))
  description <- json_object(c(rows = number_text(nrow(data)), columns = json_list(descriptions)))
  write_text(paste0(frame_mark, description, "\n"), connection)
  for (column in columns) writeBin(column$values, connection, endian = "little")
}

new_data_frame <- function(columns, rows = length(columns[[1]])) {
  structure(columns, class = "data.frame", row.names = .set_row_names(rows))
}

read_column <- function(column, connection, rows) {
  if (column$type == "text") {
    codes <- readBin(connection, "integer", rows, endian = "little")
    texts <- as.character(column$texts)
    return(c(NA, replace(texts, !nzchar(texts), NA))[codes + 2L]) # an empty text is missing, as in CSV
  }
  values <- readBin(connection, "double", rows, endian = "little")
  values[is.na(values)] <- NA
  if (column$type == "truth") values != 0 else if (column$name == "error") as.character(values) else values
}

# Reads all the tables of a file, by name.
read_tables <- function(bytes, keys = list()) {
  connection <- rawConnection(bytes)
  on.exit(close(connection))
  tables <- list()
  while (length(lines <- readLines(connection, 2, encoding = "UTF-8")) == 2) {
    table <- parse_json(lines[[2]])
    columns <- lapply(table$columns, read_column, connection, table$rows)
    names(columns) <- vapply(table$columns, `[[`, "", "name")
    tables[[table$name]] <- new_data_frame(restore_keys(columns, keys), table$rows)
  }
  tables
}

# For each name of a result's column that holds units or periods: the distinct values that the caller's frame has, and
# their spellings. Units with value labels are left as the program names them, by their labels.
callers_keys <- function(data, spec) {
  keys <- list()
  for (key in c("unit", "time")) {
    wanted <- spec[[key]]
    if (!is.data.frame(data) || !is.character(wanted) || length(wanted) != 1) next
    position <- c(which(names(data) == wanted), which(tolower(names(data)) == tolower(wanted)))
    column <- if (length(position) > 0) .subset2(data, position[[1]])
    if (is.null(column) || is.list(column) || !is.null(attr(column, "labels", exact = TRUE))) next
    values <- unname(column[!duplicated(as.vector(unclass(column)))])
    names <- if (key == "unit") c("unit", "donor", "omitted") else c("time", "start", "from", "to")
    texts <- trimws(text_of(values))
    numbers <- if (is_plain_number(values)) as.double(values) else suppressWarnings(as.double(texts))
    keys[names] <- list(list(values = values, texts = texts, numbers = numbers))
  }
  keys
}

# A column stays as it is if the caller's frame lacks one of its values, as it does after the key `frequency`.
restore_keys <- function(columns, keys) {
  for (name in names(keys)[names(keys) %in% names(columns)]) {
    cells <- columns[[name]]
    known <- if (is.numeric(cells)) keys[[name]]$numbers else keys[[name]]$texts
    positions <- match(cells, known, incomparables = NA)
    if (identical(is.na(positions), is.na(cells))) columns[[name]] <- keys[[name]]$values[positions]
  }
  columns
}
