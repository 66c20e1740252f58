// Writes the keys that get a user past a fault in the data. Each piece of advice is JSON that can go into the spec as
// it stands.
#pragma once

#include "panel/panel.hpp"

namespace synthctl {

/// Writes a text as a JSON string. Unlike `in_quotes`, it never cuts the text short.
std::string json_string(std::string_view text);
std::string json_list(const Names& texts);

/// Returns the value of a column that stands for all the others, such as "Total" or "Both sexes", if it has one.
std::optional<std::string> total_value(const Panel::Split& split);

/// Says how to get rid of duplicate rows. If some columns are known to tell them apart, the advice names them all.
std::string duplicate_advice(const Panel& panel);

/// Gives the keys for all the signs, such as "-" or "<1", that stand where the panel needs numbers. Returns an empty
/// text if there are none, or if the cells look like mistakes rather than signs.
std::string advice_on_texts(const Panel& panel, const ReadOptions& options);

}  // namespace synthctl
