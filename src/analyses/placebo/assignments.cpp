#include "analyses/placebo/assignments.hpp"

#include <algorithm>

#include "base/random.hpp"
#include "design/data_check.hpp"

namespace synthctl {

OtherAssignments::OtherAssignments(const Baseline& baseline, const Options& options)
    : design_(baseline.design), options_(options) {
  const Clusters clusters = clusters_of(design_, baseline.estimate);
  warn_of_split_clusters(design_, clusters, baseline.warnings);
  treated_.assign(clusters.begin(), clusters.begin() + static_cast<std::ptrdiff_t>(count_treated(clusters)));
  Indices incomplete;
  for (const Cluster& cluster : clusters) {
    if (options_.candidates == Candidates::untreated && !cluster.treated.empty()) continue;
    const Index before = incomplete.size();
    for (const TreatedUnit& treated : cluster.treated) {
      if (!is_complete(design_, treated.unit)) incomplete.push_back(treated.unit);
    }
    if (incomplete.size() == before) candidates_.push_back(cluster);
  }
  holds_truth_ = candidates_.size() == clusters.size();
  std::ranges::sort(incomplete);
  if (!incomplete.empty() && options_.candidates == Candidates::all) {
    throw NotApplicable(fmt::format(
        "it gives any start to any unit, and {} lack the data for other starts. Set \"include_treated\": false",
        listing(design_.unit_names(incomplete))));
  }

  if (candidates_.size() < treated_.size() + (design_.spec->donors.not_yet_treated ? 0 : 1)) {
    throw NotApplicable(
        fmt::format("it reassigns {} among {}, which leaves no donor{}", counted(treated_.size(), "start"),
                    counted(candidates_.size(), cluster_noun(design_)),
                    options_.candidates == Candidates::untreated ? ". Set \"include_treated\": true" : ""));
  }
  list_if_few();
}

Roles OtherAssignments::roles(Index draw) const {
  Indices chosen = is_exhaustive() ? listed_[draw] : first_indices(candidates_.size());
  if (!is_exhaustive()) Random(options_.seed, draw).shuffle(chosen);
  return reassign(design_, treated_, candidates_, chosen);
}

// Numbers the treated clusters so that those with the same schedules and given weights have the same number. Swapping
// the candidates of two such clusters gives the same study, and so is no new assignment.
Indices OtherAssignments::kinds_of_treatment() const {
  const bool weights_stay = design_.spec->treated_weights && !design_.spec->treated_weights->common;
  std::vector<std::vector<std::pair<const Schedule*, double>>> treatments;
  Indices kinds;
  for (const Cluster& cluster : treated_) {
    auto& own = treatments.emplace_back();
    for (const TreatedUnit& each : cluster.treated)
      own.emplace_back(each.schedule.get(), weights_stay ? each.weight : 0);
    if (!weights_stay && std::ranges::count(own, own.front()) == std::ssize(own)) own.resize(1);
    kinds.push_back(static_cast<Index>(std::ranges::find(treatments, own) - treatments.begin()));
  }
  return kinds;
}

// An assignment labels each candidate with a kind of treatment, or as a donor. So the assignments are the distinct
// permutations of the true labels, and their number is a multinomial coefficient.
void OtherAssignments::list_if_few() {
  Indices truth = kinds_of_treatment();
  double count = 1;
  for (Index k = 0; k < truth.size(); ++k) {
    const auto alike = std::count(truth.begin(), truth.begin() + static_cast<std::ptrdiff_t>(k) + 1, truth[k]);
    count *= static_cast<double>(candidates_.size() - k) / static_cast<double>(alike);
  }
  const double others = count - (holds_truth_ ? 1 : 0);
  if (others > static_cast<double>(options_.draws) + 0.5) return;

  const Index donor_label = treated_.size();
  truth.resize(candidates_.size(), donor_label);
  Indices labels = truth;
  std::ranges::sort(labels);
  do {
    if (holds_truth_ && labels == truth) continue;
    Indices& chosen = listed_.emplace_back();
    Indices unused = labels;
    for (Index k = 0; k < treated_.size(); ++k) {
      chosen.push_back(static_cast<Index>(std::ranges::find(unused, truth[k]) - unused.begin()));
      unused[chosen.back()] = donor_label;
    }
  } while (std::ranges::next_permutation(labels).found);
}

}  // namespace synthctl
