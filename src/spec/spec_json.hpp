#pragma once

#include "spec/spec.hpp"
#include "spec/spec_document.hpp"

namespace synthctl {

/// Checks all that can be checked without the data.
Spec parse_spec(const SpecDocument& document);
/// Only reads the keys that are there, for a spec that is still being made.
Spec parse_partial_spec(const SpecDocument& document);

/// The keys that the spec's method has, in a form that `parse_spec` reads back.
Json spec_to_json(const Spec& spec);
std::string spec_text(const Spec& spec);
/// Without the keys that are at their defaults, for people to edit.
std::string brief_spec_text(const Spec& spec);

/// The JSON Schema (draft 2020-12) of a spec file.
std::string schema_text();

/// Throws if keys are missing or contradict each other.
void check_consistency(const Spec& spec);

}  // namespace synthctl
