#include "batch/shared_panels.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

namespace synthctl {
namespace {

// The positions in the panel of these variables, followed by those of their dummies, as the reader orders them.
std::optional<Indices> positions_of_variables(const Panel& panel, const Names& variables) {
  Indices positions;
  for (const std::string& name : variables) {
    const auto position = find_name(panel.variables, name);
    if (!position || std::ranges::count(positions, *position) > 0) return std::nullopt;
    positions.push_back(*position);
  }
  for (Index k = 0; k < variables.size(); ++k) {
    const auto dummies = panel.dummies.find(positions[k]);
    if (dummies == panel.dummies.end()) continue;
    positions.insert(positions.end(), dummies->second.begin(), dummies->second.end());
  }
  return positions;
}

}  // namespace

bool suits_known_units(const Panel& panel, const Names& first, const Names& second) {
  return std::ranges::all_of(panel.headers, [&](const Names& header) {
    const auto is_heading = [&](const std::string& unit) { return find_name(header, unit).has_value(); };
    return std::ranges::any_of(first, is_heading) == std::ranges::any_of(second, is_heading);
  });
}

PanelRequest with_variables(PanelRequest request, const Names& variables) {
  request.variables = variables;
  std::erase_if(request.categories, [&](const std::string& name) { return std::ranges::count(variables, name) == 0; });
  return request;
}

WidePanel::WidePanel(Panel panel) : frame_(std::move(panel)) {
  for (Panel::Block& block : frame_.blocks) values_.push_back(std::exchange(block.values, {}));
}

std::optional<Panel> WidePanel::select(const Names& variables) const {
  const Panel& panel = frame_;
  const std::optional<Indices> positions = positions_of_variables(panel, variables);
  if (!positions) return std::nullopt;
  Panel selected = panel;
  selected.notes.clear();  // they describe the wider reading, and only the command `check` shows them
  selected.variables.clear();
  selected.dummies.clear();
  selected.in_percent.clear();
  selected.combined.clear();
  selected.variable_faults.clear();
  std::map<Index, Index> new_position;
  for (const Index old : *positions) new_position.emplace(old, new_position.size());
  for (const Index old : *positions) {
    const Index own = new_position.at(old);
    selected.variables.push_back(panel.variables[old]);
    if (panel.in_percent.contains(old)) selected.in_percent.insert(own);
    if (panel.combined.contains(old)) selected.combined[own] = panel.combined.at(old);
    if (panel.variable_faults.contains(old)) selected.variable_faults[own] = panel.variable_faults.at(old);
    if (!panel.dummies.contains(old)) continue;
    for (const Index dummy : panel.dummies.at(old)) selected.dummies[own].push_back(new_position.at(dummy));
  }
  const Index periods = panel.axis.size();
  const Index width = panel.variables.size();
  for (Index unit = 0; unit < values_.size(); ++unit) {
    Vector& values = selected.blocks[unit].values;
    values.resize(periods * positions->size());
    auto target = values.begin();
    for (Index period = 0; period < periods; ++period) {
      for (const Index old : *positions) *target++ = values_[unit][period * width + old];
    }
  }
  selected.move_faults([&](Panel::CellKey cell) -> std::optional<Panel::CellKey> {
    if (!new_position.contains(cell[2])) return std::nullopt;
    return Panel::CellKey{cell[0], cell[1], new_position.at(cell[2])};
  });
  return selected;
}

std::optional<WidePanel> read_if_separable(const PanelRequest& widest, const Names& common,
                                           const std::function<Panel(const PanelRequest&)>& read,
                                           const Workers& workers) {
  std::vector<Names> probes{common};
  for (const std::string& name : widest.variables) {
    if (std::ranges::count(common, name) == 0) probes.emplace_back(common).push_back(name);
  }
  try {
    WidePanel panel(read(widest));
    std::atomic<bool> is_separable = true;
    parallel_for({.threads = workers.threads}, "", probes.size(), [&](Index k) {
      if (!is_separable) return;
      Panel own = read(with_variables(widest, probes[k]));
      own.notes.clear();
      if (panel.select(probes[k]) != own) is_separable = false;
    });
    if (is_separable) return panel;
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;  // each spec then reads the file for itself, and fails only if the fault concerns it
  }
}

}  // namespace synthctl
