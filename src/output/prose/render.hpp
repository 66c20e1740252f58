#pragma once

#include "base/diagnostics.hpp"
#include "output/figures/svg.hpp"
#include "output/prose/document.hpp"

namespace synthctl {

std::string to_plain_text(const Document& document);

/// One file that needs no network and no script.
std::string to_html(const Document& document, const std::vector<Figure>& figures, const Warnings& warnings,
                    const std::string& spec);

/// A tabular for the booktabs package.
std::string to_latex(const DisplayTable& table);

}  // namespace synthctl
