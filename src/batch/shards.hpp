#pragma once

#include "batch/batch_plan.hpp"

namespace synthctl {

/// Shard `number` of `count`, from 1, has every count-th spec.
struct Shard {
  Index number;
  Index count;

  /// From "I/N".
  static Shard parse(const std::string& text);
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
/// Throws unless the folder holds all shards of one batch.
MergedShards merge_shards(const std::string& folder);

}  // namespace synthctl
