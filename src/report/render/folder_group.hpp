#pragma once

#include <exception>

#include "report/render/output_folder.hpp"

/// Writes many output folders so that they outlast a power cut, with a few waits for the disk in all.
namespace synthctl {

/// The files for one folder, and how writing them ended.
struct FolderWrite {
  OutputFolder folder;
  OutputFiles files;
  Warnings warnings{};
  std::exception_ptr error{};
};

/// Does for each folder what OutputFolder::write does with Durability::on_disk. One that fails gets its `error` and is
/// left as it was, and the others go on. The folders lie in `parent`.
void write_folders(const std::string& parent, std::span<FolderWrite> writes);

}  // namespace synthctl
