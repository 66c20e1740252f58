#pragma once

#include "analyses/result.hpp"
#include "output/output_folder.hpp"

namespace synthctl {

enum class Extras : std::uint8_t {
  none,
  figures_and_report,  ///< and the LaTeX tables
};

/// Every file of a run, with result.json last.
OutputFiles result_files(const Result& result, Extras extras);

}  // namespace synthctl
