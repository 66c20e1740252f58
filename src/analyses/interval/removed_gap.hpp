#pragma once

#include "fit/estimate.hpp"

/// The data as they would be without the treatment, as far as the estimate can tell. The interval's placebos are fitted
/// on them.
namespace synthctl {

/// A study, or the run of one of its groups, with its estimate.
struct EstimatedPart {
  const Design* design;
  const Estimate* estimate;
};

/// The study on data from which each part's mean gap at each event time has been taken off every cell that its
/// treatments affect.
///
/// A placebo with another start also reads treated cells that the study does not analyse. Beyond the study's last event
/// time, the mean gap is continued with the same weights. A cell that is excluded, lies in a pause, or comes after the
/// end of its treatment, loses its own gap, since nothing says that it is like the others at its event time. In a pause
/// it keeps the residual of the last treated cell.
Design without_estimated_gaps(const Design& design, const std::vector<EstimatedPart>& parts);

}  // namespace synthctl
