#include "analyses/leave_one_out.hpp"

#include <algorithm>
#include <functional>

#include "estimators/averages.hpp"

namespace synthctl {

std::vector<Omission> analyse_leave_one_out(const Baseline& baseline) {
  auto in_use = mean_donor_weights(baseline.estimate);
  std::erase_if(in_use, [](const WeightedDonor& donor) { return donor.weight == 0; });
  std::ranges::stable_sort(in_use, std::greater{}, &WeightedDonor::weight);
  auto runs = parallel_map(baseline.workers, "leave one out", in_use.size(), [&](Index k) {
    const auto without = [&](Design& design, Warnings& /*warnings*/) { std::erase(design.donors, in_use[k].unit); };
    return Omission{in_use[k].unit, in_use[k].weight,
                    refit(baseline.design, baseline.design.unit_name(in_use[k].unit), without)};
  });
  report_runs("leave_one_out", runs, baseline.warnings);
  return runs;
}

}  // namespace synthctl
