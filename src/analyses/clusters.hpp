#pragma once

#include "analyses/refit.hpp"

/// Clusters are groups of units that are treated together. Placebos reassign the treatment from one cluster to another.
/// Without the key `cluster`, each unit is a cluster of its own.
namespace synthctl {

struct Cluster {
  std::vector<TreatedUnit> treated;
  Indices donors;

  /// Its treated units, and then its donors.
  [[nodiscard]] Indices units() const;
};
using Clusters = std::vector<Cluster>;

/// The clusters with a treated unit come first. The order depends on the units' values, and not on their names.
Clusters clusters_of(const Design& design, const Estimate& estimate);

/// The number of clusters that have a treated unit.
Index count_treated(const Clusters& clusters);

/// What messages call a cluster: "unit" or "cluster".
const char* cluster_noun(const Design& design);

/// The roles in which every unit of candidates[chosen[k]] is treated as the cluster treated[k] is in the study. The
/// other candidates are the donors.
Roles reassign(const Design& design, std::span<const Cluster> treated, std::span<const Cluster> candidates,
               const Indices& chosen);

/// Warns if a cluster has both treated units and donors, as placebos of whole clusters then do not mimic the study.
void warn_of_split_clusters(const Design& design, const Clusters& clusters, Warnings& warnings);

}  // namespace synthctl
