#pragma once

#include "batch/batch_plan.hpp"

/// Splits a batch into shards that can run on different machines, and merges their tables afterwards.
namespace synthctl {

/// Shard `number` of `count` runs every count-th spec, starting with spec `number`. Both are counted from 1.
struct Shard {
  Index number;
  Index count;

  /// Reads the "I/N" of --shard.
  static Shard parse(const std::string& text);
  /// This shard's share of the batch's specs.
  [[nodiscard]] std::vector<BatchEntry> select(std::vector<BatchEntry> entries) const;
};

/// Writes shards/I-of-N.json. `plan` is the fingerprint of the whole batch. Returns the warnings of
/// OutputFolder::write.
[[nodiscard]] Warnings write_shard(const Comparison& rows, Shard shard, const std::string& plan, bool with_figure,
                                   const std::string& folder);

struct MergedShards {
  Comparison rows;  ///< in the order of an unsharded run
  bool with_figure = true;
};
/// Joins the shards' tables. Throws unless the folder holds all shards of one batch, run on the same data.
MergedShards merge_shards(const std::string& folder);

}  // namespace synthctl
