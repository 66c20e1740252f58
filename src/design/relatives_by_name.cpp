// Reads from the names of places which of them lies in which.
#include <algorithm>
#include <unordered_map>

#include "design/relatives.hpp"
#include "panel/group_names.hpp"
#include "panel/plain_name.hpp"

namespace synthctl {
namespace {

// All names here are in lower case, with single spaces and no signs. Each US state follows its postal code.
constexpr std::string_view kStatesByCode =
    "al alabama|ak alaska|az arizona|ar arkansas|ca california|co colorado|ct connecticut|de delaware|"
    "dc district of columbia|fl florida|ga georgia|hi hawaii|id idaho|il illinois|in indiana|ia iowa|ks kansas|"
    "ky kentucky|la louisiana|me maine|md maryland|ma massachusetts|mi michigan|mn minnesota|ms mississippi|mo "
    "missouri|"
    "mt montana|ne nebraska|nv nevada|nh new hampshire|nj new jersey|nm new mexico|ny new york|nc north carolina|"
    "nd north dakota|oh ohio|ok oklahoma|or oregon|pa pennsylvania|ri rhode island|sc south carolina|sd south dakota|"
    "tn tennessee|tx texas|ut utah|vt vermont|va virginia|wa washington|wv west virginia|wi wisconsin|wy wyoming";
// The Bureau of Labor Statistics lists these places among the states. Each follows its state's postal code.
constexpr std::string_view kPlacesAmongStates =
    "ca los angeles|ny new york|il chicago|fl miami|mi detroit|oh cleveland|wa seattle";

// A country's names, and some of its largest regions. Two of those show that the panel is of that country's regions.
struct CountryRegions {
  std::string_view country;
  std::string_view regions;
};
constexpr std::array<CountryRegions, 15> kCountryRegions{{
    {"|united kingdom|uk|great britain|england and wales|",
     "|england|wales|scotland|northern ireland|london|birmingham|leeds|"},
    {"|england|", "|london|north east|north west|east midlands|west midlands|south east|birmingham|leeds|manchester|"},
    {"|spain|españa|espana|",
     "|andalucía|andalucia|aragón|aragon|cataluña|cataluna|catalonia|galicia|madrid|barcelona|sevilla|"},
    {"|france|france métropolitaine|france entière|",
     "|île de france|ile de france|bretagne|normandie|occitanie|corse|paris|gironde|"},
    {"|italy|italia|", "|lombardia|lombardy|lazio|piemonte|sicilia|sicily|toscana|veneto|"},
    {"|australia|", "|new south wales|victoria|queensland|tasmania|western australia|"},
    {"|brazil|brasil|", "|são paulo|sao paulo|minas gerais|bahia|rio de janeiro|"},
    {"|india|", "|maharashtra|uttar pradesh|tamil nadu|kerala|gujarat|"},
    {"|china|", "|beijing|guangdong|shanghai|sichuan|zhejiang|"},
    {"|japan|", "|tokyo|osaka|hokkaido|aichi|kyoto|"},
    {"|switzerland|schweiz|suisse|", "|zürich|zurich|bern|aargau|vaud|ticino|"},
    {"|austria|österreich|", "|wien|vienna|tirol|steiermark|salzburg|kärnten|"},
    {"|netherlands|nederland|", "|noord holland|zuid holland|utrecht|gelderland|groningen|amsterdam|rotterdam|"},
    {"|canada|", "|ontario|quebec|québec|alberta|british columbia|manitoba|"},
    {"|germany|deutschland|", "|bayern|bavaria|hessen|berlin|hamburg|nordrhein westfalen|niedersachsen|"},
}};

// Words that make a part or another outline of a place: "New York city", "Metropolitan France", "Germany (until 1990)".
constexpr std::string_view kQualifiersBefore =
    "|metropolitan|mainland|continental|former|rest of|greater|city of|urban|rural|inner|outer|";
constexpr std::string_view kQualifiersAfter =
    "|city|metropolitan|metro|mainland|continental|former|total|urban|rural|excluding|excl|including|incl|without|"
    "until|"
    "unified|métropolitaine|";
constexpr std::string_view kLevelWords =
    "|state|stname|statename|region|regionname|province|provincia|parent|country|land|bundesland|county|division|"
    "continent|territory|canton|prefecture|district|market|area|group|";

// The names of all units in one column.
class NameColumn {
 public:
  NameColumn(const Names& texts, Relatives& relatives) : texts_(texts), relatives_(relatives) {
    for (const std::string& text : texts) {
      const std::string& name = names_.emplace_back(plain_name(text));
      if (!name.empty()) units_.emplace(name, names_.size() - 1);
    }
    for (const std::string& entry : split(kStatesByCode, '|')) {
      const auto found = units_.find(entry.substr(3));
      if (found != units_.end()) states_.emplace(entry.substr(0, 2), found->second);
    }
  }

  void link_all() {
    for (Index unit = 0; unit < names_.size(); ++unit) {
      if (names_[unit].find(' ') == std::string::npos) continue;
      link_qualified(unit);
      link_pair(unit);
      if (!link_by_suffix(unit)) link_among_states(unit);
    }
    link_countries();
  }

  // Links each unit to the one that a column such as "State" or "Parent code" names for it.
  void link_by_column(const Panel::UnitLabel& label) {
    const std::string evidence = "the column " + in_quotes(label.column);
    std::unordered_map<std::string_view, std::optional<Index>> wholes;
    for (Index unit = 0; unit < names_.size(); ++unit) {
      const auto [entry, is_new] = wholes.try_emplace(label.texts[unit]);
      if (is_new) entry->second = find_place(plain_name(label.texts[unit]));
      if (entry->second) relatives_.link(*entry->second, unit, evidence);
    }
  }

 private:
  [[nodiscard]] std::optional<Index> find_place(const std::string& name) const {
    if (const auto found = units_.find(name); found != units_.end()) return found->second;
    const auto state = states_.find(name);
    return state == states_.end() ? std::nullopt : std::optional(state->second);
  }

  void link_qualified(Index unit) {
    const std::string& name = names_[unit];
    for (Index space = name.find(' '); space != std::string::npos; space = name.find(' ', space + 1)) {
      const std::string before = name.substr(0, space);
      const std::string after = name.substr(space + 1);
      std::string base;
      if (is_among(before, kQualifiersBefore) || (after == "germany" && is_among(before, "|west|east|"))) base = after;
      if (is_among(after.substr(0, after.find(' ')), kQualifiersAfter)) base = before;
      const auto found = units_.find(base);
      if (found == units_.end() || relatives_.is_treated(found->second) == relatives_.is_treated(unit)) continue;
      relatives_.add(unit, "overlaps with " + in_quotes(texts_[found->second]) + ", by their names");
      relatives_.add(found->second, "overlaps with " + in_quotes(texts_[unit]) + ", by their names");
    }
  }

  // "Serbia and Montenegro" holds both, if both are units.
  void link_pair(Index unit) {
    const Index word = names_[unit].find(" and ");
    if (word == std::string::npos) return;
    const auto first = units_.find(names_[unit].substr(0, word));
    const auto second = units_.find(names_[unit].substr(word + 5));
    if (first == units_.end() || second == units_.end()) return;
    for (const Index part : {first->second, second->second}) relatives_.link(unit, part, "their names");
  }

  // Finds Alabama for "Jefferson County, AL". The figures of China leave out "Hong Kong SAR, China" and Taiwan.
  bool link_by_suffix(Index unit) {
    const std::string& text = texts_[unit];
    const Index comma = text.rfind(", ");
    if (comma == std::string::npos) return false;
    const std::string suffix = plain_name(text.substr(comma + 2));
    if (suffix == "china") return true;
    const auto whole = find_place(suffix);
    if (whole) relatives_.link(*whole, unit, "their names");
    return whole || suffix.size() == 2;
  }

  // In a panel that is mostly of US states, a county or a city lies within one of them.
  void link_among_states(Index unit) {
    if (states_.size() < 3 || 2 * states_.size() <= names_.size()) return;
    const Names words = split(names_[unit], ' ');
    const auto is_small = [](const std::string& word) {
      return is_among(word, "|county|parish|city|metro|metropolitan|msa|md|");
    };
    for (const std::string& entry : split(kPlacesAmongStates, '|')) {
      if (!names_[unit].starts_with(entry.substr(3))) continue;
      if (const auto state = states_.find(entry.substr(0, 2)); state != states_.end())
        relatives_.link(state->second, unit, "their names");
      return;
    }
    if (std::ranges::any_of(words, is_small))
      relatives_.add(unit, "is a smaller place among states, and lies in one of them");
  }

  void link_countries() {
    for (const auto& [country, regions] : kCountryRegions) {
      Indices parts;
      for (const std::string& region : split(regions, '|')) {
        if (const auto found = units_.find(region); found != units_.end()) parts.push_back(found->second);
      }
      for (Index unit = 0; unit < names_.size() && parts.size() >= 2; ++unit) {
        if (!is_among(plain_name(texts_[unit].substr(0, texts_[unit].find(" ("))), country) || names_[unit].empty())
          continue;
        for (const Index part : parts) relatives_.link(unit, part, "their names");
        relatives_.add(unit, "is a country among its own regions");
      }
    }
  }

  const Names& texts_;
  Relatives& relatives_;
  Names names_;  // by unit, in plain words
  std::unordered_map<std::string, Index> units_;
  std::map<std::string, Index> states_;  // the units that are US states, by postal code
};

void find_group_names(const Names& texts, bool are_own_names, Relatives& relatives) {
  const Aggregates aggregates(texts);
  for (Index unit = 0; unit < texts.size(); ++unit) {
    if (!texts[unit].empty() && aggregates.is_group(texts[unit]))
      relatives.add(unit, are_own_names ? "" : "is named " + in_quotes(texts[unit]));
  }
}

bool has_header_word(const Panel::UnitLabel& label, std::string_view words) {
  return std::ranges::any_of(words_in(label.column), [&](const std::string& word) { return is_among(word, words); });
}

}  // namespace

void find_relatives_by_name(const Panel& panel, Relatives& relatives) {
  find_group_names(panel.units, true, relatives);
  std::vector<const Names*> identifiers{&panel.units};
  std::vector<const Panel::UnitLabel*> levels;
  for (const Panel::UnitLabel& label : panel.unit_labels) {
    // The last of the columns that are joined into the unit names it too, although a county's name may recur.
    const bool is_last_part = panel.unit_columns.size() > 1 && label.column == panel.unit_columns.back();
    const bool is_identifier = is_last_part || identifies_units(label);
    const auto is_code = [](const std::string& text) { return std::ranges::none_of(text, is_letter); };
    const bool are_numbers = std::ranges::all_of(label.texts, is_code);
    if (has_header_word(label, are_numbers || is_identifier ? "|parent|" : kLevelWords)) {
      levels.push_back(&label);
    } else if (is_identifier) {
      identifiers.push_back(&label.texts);
    }
    const auto has_lower_case = [](const std::string& text) {
      return std::ranges::any_of(text, [](char letter) { return letter >= 'a' && letter <= 'z'; });
    };
    if (is_identifier && std::ranges::any_of(label.texts, has_lower_case) &&
        has_header_word(label, "|name|geoname|label|labels|area|country|region|state|entity|geography|location|"))
      find_group_names(label.texts, false, relatives);
  }
  for (const Names* texts : identifiers) {
    NameColumn names(*texts, relatives);
    names.link_all();
    for (const Panel::UnitLabel* level : levels) names.link_by_column(*level);
  }
}

}  // namespace synthctl
