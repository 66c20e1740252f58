#pragma once

#include <memory>

#include "panel/panel.hpp"
#include "spec/spec.hpp"

namespace synthctl {

/// Reads each data file once, with the columns of all the specs that use it.
class PanelCache {
 public:
  /// Returns the ticket for `get`.
  Index request(const Spec& spec);
  void read_all();
  /// Throws the error that reading gave, if it did.
  [[nodiscard]] std::shared_ptr<const Panel> get(Index ticket) const;

 private:
  // Specs share a reading if they agree on the file, its key columns and how it is written.
  struct Reading {
    std::string path;
    std::string identity;
    PanelRequest request;
    std::shared_ptr<const Panel> panel{};
    std::string error{};
  };

  const std::string& identity_of(const std::string& path);

  std::vector<Reading> readings_;
  std::map<std::string, std::string> identities_;
};

}  // namespace synthctl
