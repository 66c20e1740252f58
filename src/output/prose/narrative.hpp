#pragma once

#include "analyses/result.hpp"
#include "output/prose/document.hpp"

namespace synthctl {

/// A result in words and small tables: the summary on the terminal, and the text of the report.
Document narrate(const Result& result, Length length);

DisplayTable donors_display(const Result& result);
DisplayTable predictors_display(const Result& result);

/// What a spec would estimate, and how its data were read.
Document describe_design(const Design& design);

// The parts of `narrate`.
Names state_finding(const Result& result);
void add_method_sections(const Result& result, Length length, std::vector<Section>& sections);
void add_inference_sections(const Result& result, Length length, std::vector<Section>& sections);
void add_robustness_sections(const Result& result, Length length, std::vector<Section>& sections);

}  // namespace synthctl
