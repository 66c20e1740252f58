#include "panel/group_names.hpp"

#include <algorithm>

#include "panel/plain_name.hpp"

namespace synthctl {
namespace {

// The names in these lists are written as `plain_name` returns them: in lower case, with single spaces and no signs.
constexpr std::string_view kTotals =
    "|total|totals|grand total|subtotal|sub total|sum|average|mean|all|overall|world|gesamt|insgesamt|summe|ensemble|"
    "both sexes|national|nationwide|ambos sexos|all persons|totale|totaal|totalt|i alt|yhteensä|razem|ogółem|"
    "gesamtergebnis|nacional|national average|weighted average|whole country|hela riket|koko maa|hele landet|";
constexpr std::string_view kRegions =
    "|africa|americas|asia|europe|oceania|antarctica|north america|south america|latin america|central america|"
    "northern america|caribbean|south asia|middle east|asia pacific|eurozone|global|rest of the world|rest of world|"
    "not classified|";
// Phrases within the names of the groups of the World Bank, the IMF, the OECD, the UN and Eurostat. A space at either
// end of a phrase marks the boundary of a word.
constexpr std::string_view kGroupPhrases =
    "euro area|european union|european economic|european free trade|oecd| income|sub saharan|asia pacific|"
    "asia and pacific|and the pacific|america caribbean|america the caribbean|and the caribbean|america and "
    "caribbean|east asia the pacific|"
    "central asia and|euro zone|member states|other europe|other africa|other asia|former ussr|bundesgebiet|"
    "europe central asia|and central asia|"
    "east north africa|and north africa|africa eastern|africa western|arab world|small states|demographic dividend|"
    "and the baltics|fragile and conflict|ibrd| ida only| ida total| ida blend| countries | economies | excluding | "
    "excl |emerging and developing|eastern europe|western europe|northern europe|southern europe|eastern africa|"
    "western africa|northern africa|middle africa|eastern asia|western asia|southern asia| asean ";
// The codes of groups: the World Bank's with three and with two characters, and then the OECD's and Eurostat's.
constexpr std::string_view kGroupCodes =
    "|AFE|AFW|ARB|CEB|CSS|EAP|EAR|EAS|ECA|ECS|EMU|EUU|FCS|HIC|HPC|IBD|IBT|IDA|IDB|IDX|INX|LAC|LCN|LDC|LIC|LMC|LMY|LTE|"
    "MEA|MIC|MNA|NAC|OED|OSS|PRE|PSS|PST|SAS|SSA|SSF|SST|TEA|TEC|TLA|TMN|TSA|TSS|UMC|WLD|"
    "1A|1W|4E|7E|8S|OE|XC|XD|XE|XF|XG|XH|XI|XJ|XL|XM|XN|XO|XP|XQ|XT|XU|Z4|Z7|ZF|ZG|ZH|ZI|ZJ|ZQ|ZT|"
    "G7|G-7|G7M|G20|G-20|OAVG|OTO|EUR|NAFTA|USMCA|BRICS|EFTA|_T|TOT|";
// Names and postal codes that show a panel to be of US states. The list need not be complete, as one match is enough.
constexpr std::string_view kUsStates =
    "|alabama|alaska|arizona|california|colorado|florida|illinois|kansas|michigan|new york|ohio|oregon|texas|utah|"
    "virginia|wyoming|far west|new england|ak|fl|ks|nv|ny|oh|tx|ut|wa|wy|";
// The groups in a panel of US states: the nation, and the regions of the Bureau of Economic Analysis (BEA) and the
// Census Bureau.
constexpr std::string_view kUsGroups =
    "|united states|united states of america|us|u s|usa|new england|mideast|great lakes|plains|southeast|southwest|"
    "rocky mountain|far west|northeast|midwest|south|west|middle atlantic|east north central|west north central|"
    "south atlantic|east south central|west south central|mountain|pacific|";

// Has a bit for each letter of the text. Some letters share a bit.
std::uint64_t letter_bits(std::string_view text) {
  std::uint64_t bits = 0;
  for (const char letter : text) bits |= std::uint64_t{1} << (static_cast<unsigned char>(letter) % 64U);
  return bits;
}

// A phrase is searched for only if the name has all its letters, which rules out most phrases at little cost.
bool has_group_phrase(const std::string& name) {
  static const auto phrases = [] {
    std::vector<std::pair<std::uint64_t, std::string>> all;
    for (const std::string& phrase : split(kGroupPhrases, '|')) all.emplace_back(letter_bits(phrase), phrase);
    return all;
  }();
  const std::string spaced = " " + name + " ";
  const std::uint64_t letters = letter_bits(spaced);
  return std::ranges::any_of(phrases, [&](const auto& phrase) {
    return (phrase.first & ~letters) == 0 && spaced.find(phrase.second) != std::string::npos;
  });
}

// Recognises Eurostat's groups, such as EU28, EU27_2020 and EA19, and Our World in Data's, such as OWID_WRL. OWID_KOS
// (Kosovo) and OWID_CYN (Northern Cyprus) are single places.
bool is_union_code(std::string_view code) {
  const std::string_view stem = code.substr(0, code.find_first_of("0123456789_-"));
  return is_among(stem, "|EU|EA|EEA|") || (stem == "OWID" && code != "OWID_KOS" && code != "OWID_CYN");
}

// A US FIPS code has two digits for the state and three for the county, which are 000 for the whole state.
bool is_fips(const std::string& code) { return code.size() == 5 && std::ranges::all_of(code, is_digit); }

}  // namespace

bool names_a_total(std::string_view name) {
  const std::string plain = plain_name(name);
  return is_among(plain, kTotals) || plain.starts_with("total ") ||
         (plain.starts_with("all ") && !plain.starts_with("all saints")) || plain.ends_with(" total");
}

Aggregates::Aggregates(const Names& units) {
  for (const std::string& unit : units) {
    const std::string plain = plain_name(unit);
    within_us_ |= is_among(plain, kUsStates);
    within_canada_ |= is_among(plain, "|ontario|quebec|alberta|");
    within_germany_ |= is_among(plain, "|bayern|bavaria|hessen|sachsen|");
    has_fips_codes_ |= is_among(unit, "|01000|02000|04000|05000|06000|");
  }
}

bool Aggregates::is_group(const std::string& unit) const {
  // In Eurostat's compound keys, such as "A,CP_MEUR,EU27_2020", the last part is the place.
  const std::string code = unit.find(' ') == std::string::npos ? unit.substr(unit.rfind(',') + 1) : unit;
  if (is_among(code, kGroupCodes) || is_union_code(code) || names_a_total(unit)) return true;
  // The BEA codes the nation as 00000, and its regions as 91000 to 98000.
  if (is_fips(code)) return code == "00000" || (has_fips_codes_ && code[0] == '9' && code.ends_with("000"));
  const std::string name = plain_name(unit.substr(0, unit.find(" (")));
  if (is_among(name, kRegions) || name == "world" || (within_us_ && is_among(name, kUsGroups))) return true;
  if ((within_canada_ && name == "canada") || (within_germany_ && is_among(name, "|deutschland|germany|"))) return true;
  if (unit.find("IBRD") != std::string::npos) return true;  // as in "South Asia (IDA & IBRD)"
  return has_group_phrase(name);
}

}  // namespace synthctl
