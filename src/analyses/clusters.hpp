#pragma once

#include "analyses/refit.hpp"

/// Handing the treatment to other units: whole clusters if the spec has them, else single units.
namespace synthctl {

struct Cluster {
  std::vector<TreatedUnit> treated;
  Indices donors;

  [[nodiscard]] Indices units() const;
};
using Clusters = std::vector<Cluster>;

/// Those with a treated unit first, in an order that their names do not decide.
Clusters clusters_of(const Design& design, const Estimate& estimate);
Index count_treated(const Clusters& clusters);
/// "unit" or "cluster".
const char* cluster_noun(const Design& design);

/// Treats all of deck[takers[k]] as seats[k] is treated. The rest of the deck are the donors.
void deal(Design& design, std::span<const Cluster> seats, std::span<const Cluster> deck, const Indices& takers);

/// Scales the treated units' weights to sum 1.
void normalise_weights(Design& design);

/// Warns if a cluster has both treated units and donors, as dealing whole ones then does not mimic the study.
void warn_of_split_clusters(const Design& design, const Clusters& clusters, Warnings& warnings);

}  // namespace synthctl
