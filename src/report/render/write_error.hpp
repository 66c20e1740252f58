#pragma once

#include <cerrno>
#include <stdexcept>
#include <system_error>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

/// The one error for all that can go wrong while an output folder is written.
namespace synthctl {

/// Throws an error that names the file or folder, the cause and the way out. The cause is errno unless one is given.
[[noreturn]] inline void cannot_write(const std::string& path,
                                      std::error_code error = {errno, std::generic_category()}) {
  // The standard library has no portable code for an exceeded quota, so the message is searched for that word.
  const bool is_full = error == std::errc::no_space_on_device || error.message().find("uota") != std::string::npos;
  const char* advice =
      is_full ? "Free some space" : "Check the folder and its permissions, close any program that has the file open";
  throw std::runtime_error(
      fmt::format("cannot write {}: {}. {}, or choose another --out.", printable(path), error.message(), advice));
}

}  // namespace synthctl
