#pragma once

#include <functional>

#include "output/estimate_tables.hpp"

namespace synthctl {

enum class Donors : std::uint8_t { all, in_use };

/// Adds an estimate's fields to `object`: the same for the main estimate, each treated unit and each refit.
void add_estimate(Json& object, const Design& design, const Estimate& estimate, Donors donors = Donors::all);

/// {first column: column `value`}
Json to_map(const Table& table, Index value = 1);
/// {unit: value_at(position in the fit)}, in the panel's order.
Json by_donor(const Design& design, const UnitEstimate& unit, const std::function<Json(Index)>& value_at);
/// {predictor: value_at(position in the fit)}, in the spec's order.
Json by_predictor(const UnitEstimate& unit, const std::function<Json(Index)>& value_at);
Json warnings_json(const Warnings& warnings);

}  // namespace synthctl
