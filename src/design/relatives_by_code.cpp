// Reads the hierarchies that official codes of places have in them.
#include <algorithm>
#include <unordered_map>

#include "design/relatives.hpp"
#include "panel/group_names.hpp"

namespace synthctl {
namespace {

// The prefixes of NUTS codes, the EU's codes for regions, in which each further character names a smaller region. TL is
// the prefix of their British successors.
constexpr std::string_view kNutsCountries =
    "|AT|BE|BG|CH|CY|CZ|DE|DK|EE|EL|ES|FI|FR|HR|HU|IE|IT|LT|LU|LV|MT|NL|NO|PL|PT|RO|SE|SI|SK|TR|UK|TL|";

bool is_code_letter(char letter) { return is_digit(letter) || (letter >= 'A' && letter <= 'Z'); }
bool is_all_digits(std::string_view code) { return !code.empty() && std::ranges::all_of(code, is_digit); }

// The British Government Statistical Service's codes have a letter for the country, two digits for the kind of area,
// and six for the area. They do not say which area lies in which, but they give its rank: from 1 for a district to 5
// for several countries together. Returns 0 for other texts, and for kinds of area that are not known here.
int british_rank(std::string_view code) {
  if (code.size() != 9 || !is_all_digits(code.substr(1))) return 0;
  const std::string_view kind = code.substr(0, 3);
  if (is_among(kind, "|K02|K03|K04|")) return 5;
  if (is_among(kind, "|E92|W92|S92|N92|")) return 4;
  if (kind == "E12") return 3;
  if (is_among(kind, "|E10|E11|E13|E47|")) return 2;
  return is_among(kind, "|E06|E07|E08|E09|W06|S12|N09|") ? 1 : 0;
}

// The codes of all units in one column.
class CodeColumn {
 public:
  // `header` is empty if the codes are the units' names.
  CodeColumn(const Names& texts, const std::string& header, Relatives& relatives)
      : is_fips_(fold(header).find("fip") != std::string::npos),
        is_unit_name_(header.empty()),
        evidence_(header.empty() ? "their codes" : "the codes in " + in_quotes(header)),
        relatives_(relatives) {
    for (const std::string& text : texts) {
      const std::string& code = codes_.emplace_back(plain_form(text));
      if (code.empty()) continue;
      units_.emplace(code, codes_.size() - 1);
      if (!is_all_digits(code)) continue;
      has_leading_zeros_ |= code.size() > 1 && code[0] == '0';
      lengths_.insert(code.size());
    }
  }

  void link_all() {
    if (units_.empty()) return;
    for (Index unit = 0; unit < codes_.size(); ++unit) {
      if (is_all_digits(codes_[unit])) {
        link_county(unit);
      } else {
        link_lettered(unit);
      }
    }
    link_digit_prefixes();
    link_british();
  }

  // A code that should be unique and is not belongs to one place under two names.
  void find_namesakes() {
    for (Index unit = 0; unit < codes_.size(); ++unit) {
      const auto first = units_.find(codes_[unit]);
      if (first == units_.end() || relatives_.is_treated(unit) == relatives_.is_treated(first->second)) continue;
      for (const Index each : {unit, first->second})
        relatives_.add(each, "has the treated unit's code, " + in_quotes(codes_[unit]));
    }
  }

 private:
  // Returns the place's own code: the last part of Eurostat's "A,CP_MEUR,DE21", what follows US in the Census Bureau's
  // "0500000US06037", or a FIPS code with the zero that a spreadsheet dropped. Returns nothing for a name.
  [[nodiscard]] std::string plain_form(const std::string& text) const {
    if (text.find(' ') != std::string::npos) return "";
    std::string code = text.substr(text.rfind(',') + 1);
    std::erase(code, '"');
    if (code.size() > 9 && code.compare(7, 2, "US") == 0 && is_digit(code[0])) code.erase(0, 9);
    if (is_fips_ && is_all_digits(code) && (code.size() == 1 || code.size() == 4)) code.insert(0, "0");
    const auto belongs = [](char letter) {
      return is_code_letter(letter) || letter == '_' || letter == '-' || letter == '.';
    };
    return std::ranges::all_of(code, belongs) ? code : "";
  }

  void link_if_present(const std::string& whole, Index part) {
    if (const auto found = units_.find(whole); found != units_.end()) relatives_.link(found->second, part, evidence_);
  }

  // A FIPS code has two digits for the state and three for the county, which are 000 for the whole state. Counties have
  // odd numbers, which tells their codes from a plain count such as 10000, 10001, 10002.
  void link_county(Index unit) {
    const std::string& code = codes_[unit];
    if (code.size() != 5) return;
    const std::string state = code.substr(0, 2);
    if (is_fips_ || has_leading_zeros_ || (is_unit_name_ && !units_.contains(state + "002")))
      link_if_present(state + "000", unit);
  }

  // Finds DE2 for DE21, US for US-CA, and DE for DE_TOT.
  void link_lettered(Index unit) {
    const std::string& code = codes_[unit];
    const bool is_nuts =
        code.size() <= 5 && is_among(code.substr(0, 2), kNutsCountries) && std::ranges::all_of(code, is_code_letter);
    for (Index length = 2; length < code.size(); ++length) {
      if (is_nuts || (!is_code_letter(code[length]) && is_letter(code[0])))
        link_if_present(code.substr(0, length), unit);
    }
    if (code == "FX") link_if_present("FR", unit);  // metropolitan France
  }

  // Finds 09 for 09162. In a plain count 1 is the start of 12 too. So the codes must have leading zeros, or lengths
  // that are three apart with none between; and most of the longer codes must start with a shorter one.
  void link_digit_prefixes() {
    if (lengths_.size() < 2 || (!has_leading_zeros_ && (lengths_.contains(3) || *lengths_.begin() > 2))) return;
    std::vector<std::pair<Index, Index>> pairs;
    Index longer = 0;
    Index with_prefix = 0;
    for (Index unit = 0; unit < codes_.size(); ++unit) {
      const std::string& code = codes_[unit];
      if (!is_all_digits(code) || code.size() <= std::max<Index>(*lengths_.begin(), 2)) continue;
      const Index before = pairs.size();
      for (const Index length : lengths_) {
        const bool fits = has_leading_zeros_ ? length >= 2 && length < code.size() : length + 3 == code.size();
        const auto found = fits ? units_.find(code.substr(0, length)) : units_.end();
        if (found != units_.end()) pairs.emplace_back(found->second, unit);
      }
      ++longer;
      with_prefix += pairs.size() > before ? 1 : 0;
    }
    // A count that was padded to two digits, 01 to 250, has codes of three digits that never start with a zero.
    const auto is_padded = [](const std::string& code) { return code.size() > 2 && code[0] == '0'; };
    const bool is_count = *lengths_.rbegin() == 3 && std::ranges::none_of(codes_, is_padded);
    if (2 * with_prefix <= longer || is_count) return;
    for (const auto& [whole, part] : pairs) relatives_.link(whole, part, evidence_);
  }

  // An area is suspect if it ranks above or below a treated one in the same country. Counties (E10) are the peers of
  // unitary authorities, and overlap only with their own districts (E07).
  void link_british() {
    std::set<std::string> treated_kinds;
    for (const Index unit : relatives_.treated()) {
      if (british_rank(codes_[unit]) > 0) treated_kinds.insert(codes_[unit].substr(0, 3) + "000000");
    }
    for (const std::string& treated : treated_kinds) {
      for (Index unit = 0; unit < codes_.size(); ++unit) {
        const std::string& code = codes_[unit];
        const int rank = british_rank(code);
        const int own_rank = british_rank(treated);
        if (rank == 0 || rank == own_rank || (code[0] != treated[0] && std::max(rank, own_rank) < 5)) continue;
        const std::string& upper = rank > own_rank ? code : treated;
        const std::string& lower = rank > own_rank ? treated : code;
        if (upper.starts_with("E10") && !lower.starts_with("E07")) continue;
        relatives_.add(unit, fmt::format("is a {} kind of area than the treated unit, by {}",
                                         rank > own_rank ? "larger" : "smaller", evidence_));
      }
    }
  }

  bool is_fips_;
  bool is_unit_name_;
  std::string evidence_;
  Relatives& relatives_;
  Names codes_;  // by unit; empty if it has none
  std::unordered_map<std::string, Index> units_;
  std::set<Index> lengths_;  // of the codes that are all digits
  bool has_leading_zeros_ = false;
};

// Whether a header names a standard for the codes of places, under which no two places share a code.
bool names_a_standard(const std::string& header) {
  const std::string name = join(words_in(header), "");
  return name.starts_with("iso") || name.starts_with("nuts") ||
         is_among(name, "|fips|geofips|fipscode|geoid|geo|refarea|countrycode|areacode|code|");
}

// The World Bank's and the OECD's codes for groups, such as LAC and EMU, mean something else outside a list of
// countries.
void find_group_codes(const Panel::UnitLabel& label, Relatives& relatives) {
  const auto is_of_place = [](const std::string& code) {
    return is_among(code, "|USA|DEU|FRA|GBR|JPN|BRA|IND|ZAF|AUS|MEX|CHN|FIN|KEN|NGA|ARG|DE|FR|01000|06000|");
  };
  if (std::ranges::none_of(label.texts, is_of_place)) return;
  const Aggregates aggregates(label.texts);
  for (Index unit = 0; unit < label.texts.size(); ++unit) {
    if (!label.texts[unit].empty() && aggregates.is_group(label.texts[unit]))
      relatives.add(unit, "has a group's code, " + in_quotes(label.texts[unit]));
  }
}

}  // namespace

void find_relatives_by_code(const Panel& panel, Relatives& relatives) {
  const bool are_fips = fold(panel.unit_column()).find("fip") != std::string::npos;
  CodeColumn(panel.units, are_fips ? panel.unit_column() : "", relatives).link_all();
  for (const Panel::UnitLabel& label : panel.unit_labels) {
    if (!identifies_units(label)) continue;
    CodeColumn codes(label.texts, label.column, relatives);
    codes.link_all();
    if (names_a_standard(label.column)) codes.find_namesakes();
    find_group_codes(label, relatives);
  }
}

}  // namespace synthctl
