// The exception that the public API throws for bad input.
#pragma once

#include <stdexcept>

namespace synthctl {

/// A fault in the usage, the spec or the data. The message names the cause and the way out.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace synthctl
