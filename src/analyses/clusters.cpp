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

void deal(Design& design, std::span<const Cluster> seats, std::span<const Cluster> deck, const Indices& takers) {
  design.treated.clear();
  design.left_out.clear();
  design.donors.clear();
  std::vector<bool> is_taker(deck.size());
  for (Index k = 0; k < seats.size(); ++k) {
    is_taker[takers[k]] = true;
    const std::vector<TreatedUnit>& roles = seats[k].treated;
    const Indices units = deck[takers[k]].units();
    // Weights that the spec gives stay with the seat, however many units take it. Equal ones stay equal.
    const double share = static_cast<double>(roles.size()) / static_cast<double>(units.size());
    for (Index i = 0; i < units.size(); ++i) {
      const TreatedUnit& role = roles[i % roles.size()];
      design.treated.push_back({units[i], role.schedule, design.spec->treated_weights ? role.weight * share : 1});
    }
  }
  for (Index k = 0; k < deck.size(); ++k) {
    if (is_taker[k]) continue;
    for (const TreatedUnit& each : deck[k].treated) design.donors.push_back(each.unit);
    design.donors.insert(design.donors.end(), deck[k].donors.begin(), deck[k].donors.end());
  }
  normalise_weights(design);
}

void normalise_weights(Design& design) {
  double total = 0;
  for (const TreatedUnit& each : design.treated) total += each.weight;
  for (auto* units : {&design.treated, &design.left_out}) {
    for (TreatedUnit& each : *units) each.weight /= total;
  }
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
