#include "analyses/clusters.hpp"

#include <algorithm>
#include <map>

namespace synthctl {

Indices Cluster::units() const {
  Indices all;
  for (const TreatedUnit& each : treated) all.push_back(each.unit);
  all.insert(all.end(), donors.begin(), donors.end());
  return all;
}

Clusters clusters_of(const Design& design, const Estimate& estimate) {
  Clusters clusters;
  std::map<std::string_view, Index> positions;
  const auto cluster_of = [&](Index unit) -> Cluster& {
    const auto [entry, is_new] = positions.emplace(design.cluster_of(unit), clusters.size());
    return is_new ? clusters.emplace_back() : clusters[entry->second];
  };
  for (const TreatedUnit& each : ever_treated_by_value(design, estimate)) cluster_of(each.unit).treated.push_back(each);
  for (const Index unit : donors_by_value(design, estimate)) cluster_of(unit).donors.push_back(unit);
  return clusters;
}

Index count_treated(const Clusters& clusters) {
  return static_cast<Index>(std::ranges::count_if(clusters, [](const Cluster& each) { return !each.treated.empty(); }));
}

const char* cluster_noun(const Design& design) { return design.spec->cluster ? "cluster" : "unit"; }

Roles reassign(const Design& design, std::span<const Cluster> treated, std::span<const Cluster> candidates,
               const Indices& chosen) {
  Roles roles{.barred = design.barred};
  std::vector<bool> is_chosen(candidates.size());
  for (Index k = 0; k < treated.size(); ++k) {
    is_chosen[chosen[k]] = true;
    const std::vector<TreatedUnit>& originals = treated[k].treated;
    const Indices units = candidates[chosen[k]].units();
    // Weights that the spec gives by name stay with the treatment, and keep their total however many units take it.
    const double share = static_cast<double>(originals.size()) / static_cast<double>(units.size());
    for (Index i = 0; i < units.size(); ++i) {
      const TreatedUnit& original = originals[i % originals.size()];
      roles.treated.push_back({.unit = units[i], .schedule = original.schedule, .weight = original.weight * share});
    }
  }
  for (Index k = 0; k < candidates.size(); ++k) {
    if (is_chosen[k]) continue;
    const Indices units = candidates[k].units();
    roles.donors.insert(roles.donors.end(), units.begin(), units.end());
  }
  return roles;
}

void warn_of_split_clusters(const Design& design, const Clusters& clusters, Warnings& warnings) {
  Names split;
  for (const Cluster& each : clusters) {
    if (!each.treated.empty() && !each.donors.empty())
      split.push_back(in_quotes(design.cluster_of(each.donors.front())));
  }
  if (split.empty()) return;
  std::ranges::sort(split);
  Warnings found;
  warn(found, WarningCode::split_cluster,
       "Only some units of {} are treated, but placebos treat whole clusters. Their means are steadier, so p-values "
       "and standard errors may be too small. Give a \"cluster\" that is treated as a whole.",
       listing(split));
  merge_warnings(warnings, found);
}

}  // namespace synthctl
