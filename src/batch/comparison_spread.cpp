#include "batch/comparison_spread.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <tuple>

namespace synthctl {
namespace {

// Effects that differ by no more than this share of their size differ by rounding error.
constexpr double kAlikeEffects = 1e-7;

// For each spec that has an effect, the first of the specs to which it is linked by shared measure keys.
std::map<Index, Index> first_of_same_measure(const Comparison& rows) {
  std::map<Index, Index> parents;
  const auto root_of = [&](Index row) {
    while (parents.at(row) != row) row = parents[row] = parents.at(parents.at(row));
    return row;
  };
  std::map<std::string, Index> first_with_key;
  for (Index i = 0; i < rows.size(); ++i) {
    if (!rows[i].error.empty() || !std::isfinite(rows[i].average_effect)) continue;
    parents[i] = i;
    // Shards of earlier releases have no keys.
    for (const std::string& key : rows[i].measure_keys.empty() ? Names{rows[i].outcome} : rows[i].measure_keys) {
      const Index other = root_of(first_with_key.try_emplace(key, i).first->second);
      const Index own = root_of(i);
      parents[std::max(own, other)] = std::min(own, other);
    }
  }
  for (auto& entry : parents) entry.second = root_of(entry.first);
  return parents;
}

// Specs are the same study if they agree in the keys that can change the estimate, and in the effect. The effect shows
// what the keys cannot: that the data differ, or that an unused predictor has cost the pool an incomplete donor.
std::vector<Indices> studies_among(const Indices& members, const Comparison& rows) {
  std::vector<Indices> studies;
  std::map<std::string, Indices> studies_with_key;
  for (const Index i : members) {
    const double effect = rows[i].shown_effect();
    // Shards of earlier releases have no key, so each of their specs is a study of its own.
    Indices& candidates = studies_with_key[rows[i].study_key.empty() ? std::to_string(i) : rows[i].study_key];
    const auto same = std::ranges::find_if(candidates, [&](Index study) {
      return std::abs(rows[studies[study].front()].shown_effect() - effect) <= kAlikeEffects * std::abs(effect);
    });
    if (same != candidates.end()) {
      studies[*same].push_back(i);
    } else {
      candidates.push_back(studies.size());
      studies.push_back({i});
    }
  }
  return studies;
}

// Only specs that agree in every other choice are compared. Means by alternative would mix this choice with the others
// wherever a spec has failed. A set whose method ignores the key holds just one study, and so measures nothing.
ChoiceEffect effect_of_choice(const std::optional<std::string>& key, const std::vector<Indices>& studies,
                              const Comparison& rows) {
  using Choices = decltype(ComparisonRow::choices);
  std::map<std::pair<Index, Choices>, std::set<Index>> sets;  // each study stands in a set as its first row
  for (const Indices& study : studies) {
    for (const Index i : study) {
      Choices others = rows[i].choices;
      const bool has_choice = std::erase_if(others, [&](const auto& choice) { return choice.first == key; }) > 0;
      if (key && !has_choice) continue;
      std::ranges::sort(others);
      sets[{key ? rows[i].spec_file : 0, std::move(others)}].insert(study.front());
    }
  }
  ChoiceEffect effect{.key = key};
  std::set<std::set<Index>> measured;
  for (const auto& set : sets) {
    if (set.second.size() < 2 || !measured.insert(set.second).second) continue;
    Interval effects{};
    for (const Index i : set.second) effects.include(rows[i].shown_effect());
    const double range = effects.upper - effects.lower;
    effect.mean_range += (range - effect.mean_range) / static_cast<double>(++effect.sets);
    effect.largest_range = std::max(effect.largest_range, range);
  }
  return effect;
}

EffectSpread spread_of(Indices members, Index measure, const Comparison& rows) {
  const ComparisonRow& first = rows[members.front()];
  EffectSpread spread{.outcome = first.measure.empty() ? first.outcome : first.measure,
                      .treated = first.treated,
                      .treated_key = first.treated_key,
                      .measure = measure,
                      .rows = std::move(members)};
  spread.studies = studies_among(spread.rows, rows);
  Vector effects;
  for (const Indices& study : spread.studies) effects.push_back(rows[study.front()].shown_effect());
  std::vector<std::optional<std::string>> keys;
  bool has_several_files = false;
  for (const Index i : spread.rows) {
    spread.range.include(rows[i].shown_effect());
    has_several_files |= rows[i].spec_file != first.spec_file;
    for (const auto& choice : rows[i].choices) {
      if (std::ranges::count(keys, std::optional(choice.first)) == 0) keys.emplace_back(choice.first);
    }
  }
  spread.median = median(effects);
  if (has_several_files && !keys.empty()) keys.emplace_back();
  for (const auto& key : keys) {
    if (ChoiceEffect effect = effect_of_choice(key, spread.studies, rows); effect.sets > 0)
      spread.choices.push_back(std::move(effect));
  }
  std::ranges::stable_sort(spread.choices, std::greater{}, &ChoiceEffect::mean_range);
  return spread;
}

}  // namespace

bool EffectSpread::are_alike(double first, double second) const {
  return std::abs(first - second) <= kAlikeEffects * std::max(std::abs(range.lower), std::abs(range.upper));
}

std::vector<EffectSpread> effect_spreads(const Comparison& rows) {
  // The effect on other treated units is another estimand, even in the same units of measure.
  std::map<std::tuple<Index, std::string, std::string>, Indices> groups;
  for (const auto& [row, first] : first_of_same_measure(rows))
    groups[{first, rows[row].treated, rows[row].treated_key}].push_back(row);
  std::vector<EffectSpread> spreads;
  for (auto& group : groups) spreads.push_back(spread_of(std::move(group.second), std::get<0>(group.first), rows));
  std::ranges::sort(spreads, {}, [](const EffectSpread& spread) { return spread.rows.front(); });
  std::ranges::stable_sort(spreads, std::greater{}, [](const EffectSpread& spread) {
    return std::pair(spread.studies.size(), spread.rows.size());
  });
  return spreads;
}

Json spreads_json(const std::vector<EffectSpread>& spreads, const Comparison& rows) {
  Json list = Json::array();
  for (const EffectSpread& spread : spreads) {
    Json json = record({{"outcome", spread.outcome},
                        {"treated", spread.treated},
                        {"distinct_specs", spread.studies.size()},
                        {"min", spread.range.lower},
                        {"median", spread.median},
                        {"max", spread.range.upper}});
    Table choices{.columns = {"key", "mean_range", "largest_range", "sets"}};
    for (const ChoiceEffect& each : spread.choices)
      choices.rows.push_back({each.key, each.mean_range, each.largest_range, each.sets});
    append(json, "choices", to_records(choices));
    Json specs = Json::array();
    for (const Index i : spread.rows) specs.push_back(rows[i].name);
    append(json, "specs", std::move(specs));
    list.push_back(std::move(json));
  }
  return list;
}

}  // namespace synthctl
