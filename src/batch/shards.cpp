#include "batch/shards.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "base/input.hpp"
#include "base/limits.hpp"
#include "panel/number.hpp"
#include "system/files.hpp"

namespace synthctl {
namespace {

// The content of shards/I-of-N.json.
struct ShardFile {
  std::string path;
  std::string plan;
  Shard shard;
  bool with_figure;
  Comparison rows{};
};

ShardFile read_shard(const std::string& path) {
  const Json json = parse_json(Input::open(path, "shard", limits::kDataBytes).read_all(), path);
  try {
    ShardFile file{.path = path,
                   .plan = json.at("plan"),
                   .shard = Shard::parse(json.at("shard")),
                   .with_figure = json.at("figure")};
    for (const Json& row : json.at("rows")) file.rows.push_back(row_from_json(row));
    return file;
  } catch (const Json::exception&) {
    fail("{} is not a shard's table. Remove it, or run that shard again.", printable(path));
  }
}

// The folder's shards by their numbers. Throws if there are none, or if they belong to different batches.
std::map<Index, ShardFile> read_shards(const std::string& folder) {
  Names paths;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(as_path(folder + "/shards"), ignored)) {
    if (entry.path().extension() == ".json") paths.push_back(as_text(entry.path()));
  }
  if (paths.empty()) {
    fail("{} holds no shards. Run `synthctl batch ... --shard I/N --out {}` first.", printable(folder),
         printable(folder));
  }
  std::ranges::sort(paths);
  std::map<Index, ShardFile> files;
  for (const std::string& path : paths) {
    ShardFile file = read_shard(path);
    if (!files.empty() &&
        (file.plan != files.begin()->second.plan || file.shard.count != files.begin()->second.shard.count)) {
      fail(
          "{} and {} come from different batches. Remove the outdated one, and run all shards with the same arguments.",
          printable(files.begin()->second.path), printable(path));
    }
    files.emplace(file.shard.number, std::move(file));
  }
  return files;
}

// Shards that ran at different times may have seen different data, and a later batch may have rewritten a spec's
// folder. The merged table would then not describe one batch, so both are refused.
void check_rows_are_current(const Comparison& rows, const std::string& folder) {
  struct FirstUse {
    std::string checksum;
    std::string spec;
  };
  std::map<std::string, FirstUse> first_uses;  // by data file
  for (const ComparisonRow& row : rows) {
    for (const auto& [file, checksum] : row.data_checksums) {
      const FirstUse& first =
          first_uses.try_emplace(file, FirstUse{.checksum = checksum, .spec = row.name}).first->second;
      if (first.checksum == checksum) continue;
      fail("the data changed between the shards that ran {} and {}. Run all shards again, with --resume.", first.spec,
           row.name);
    }
    const auto stamp = row.error.empty() ? read_stamp(OutputFolder(folder + "/" + row.name)) : std::nullopt;
    if (stamp && stamp->inputs != row.inputs) {
      fail("{} has been run with other inputs since its shard was. Run all shards again, with --resume.", row.name);
    }
  }
}

}  // namespace

Shard Shard::parse(const std::string& text) {
  const Names parts = split(text, '/');
  const double number = parse_plain(parts.front()).value_or(0);
  const double count = parts.size() == 2 ? parse_plain(parts.back()).value_or(0) : 0;
  if (number < 1 || number > count || count > limits::kGridSpecs || number != std::floor(number) ||
      count != std::floor(count)) {
    fail("--shard {} is not I/N with I from 1 to N. An example: --shard 2/8", in_quotes(text));
  }
  return {.number = static_cast<Index>(number), .count = static_cast<Index>(count)};
}

std::vector<BatchEntry> Shard::select(std::vector<BatchEntry> entries) const {
  std::vector<BatchEntry> own;
  for (Index i = number - 1; i < entries.size(); i += count) own.push_back(std::move(entries[i]));
  return own;
}

Warnings write_shard(const Comparison& rows, Shard shard, const std::string& plan, bool with_figure,
                     const std::string& folder) {
  Json json{{"plan", plan},
            {"shard", fmt::format("{}/{}", shard.number, shard.count)},
            {"figure", with_figure},
            {"rows", Json::array()}};
  for (const ComparisonRow& row : rows) json["rows"].push_back(row_to_json(row));
  const std::string name = fmt::format("{}-of-{}", shard.number, shard.count);
  const OutputFolder shards(folder + "/shards", {}, ".synthctl-" + name);
  return shards.write({{.name = name + ".json", .content = to_text(json)}});
}

MergedShards merge_shards(const std::string& folder) {
  std::map<Index, ShardFile> files = read_shards(folder);
  const Index count = files.begin()->second.shard.count;
  Names missing;
  Index total = 0;
  for (Index number = 1; number <= count; ++number) {
    if (files.contains(number)) {
      total += files.at(number).rows.size();
    } else {
      missing.push_back(fmt::format("{}/{}", number, count));
    }
  }
  if (!missing.empty()) {
    fail("{} lacks shard {}. Run what is missing, then merge again.", printable(folder), listing(missing));
  }
  MergedShards merged{.rows = {}, .with_figure = files.at(1).with_figure};
  for (Index i = 0; i < total; ++i) {
    const ShardFile& file = files.at(i % count + 1);
    if (i / count >= file.rows.size()) fail("{} lacks rows. Run that shard again.", printable(file.path));
    merged.rows.push_back(file.rows[i / count]);
  }
  check_rows_are_current(merged.rows, folder);
  return merged;
}

}  // namespace synthctl
