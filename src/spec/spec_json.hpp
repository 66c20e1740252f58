// Converts between a Spec and its JSON, and gives the JSON Schema.
#pragma once

#include "spec/spec.hpp"
#include "spec/spec_document.hpp"

namespace synthctl {

/// Parses a spec, and makes every check that needs no data.
Spec parse_spec(const SpecDocument& document);
/// Parses the keys that are there, without checking that the spec is complete. `synthctl init` uses it for a spec that
/// is still being made.
Spec parse_partial_spec(const SpecDocument& document);

/// Returns the spec in a form that `parse_spec` reads back. Keys that its method does not use are left out.
Json spec_to_json(const Spec& spec);
/// Returns that JSON as indented text.
std::string spec_text(const Spec& spec);
/// Like `spec_text`, but for people to edit: keys at their defaults are left out, except `method`.
std::string brief_spec_text(const Spec& spec);

/// The key `figures` alone, as a batch stores it for its comparison.
Json figures_to_json(FiguresSpec figures);
FiguresSpec parse_figures(const Json& json);

/// The JSON Schema (draft 2020-12) of a spec file.
std::string schema_text();

/// Throws if keys are missing or contradict each other.
void check_consistency(const Spec& spec);

}  // namespace synthctl
