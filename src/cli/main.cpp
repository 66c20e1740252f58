#include "cli/commands.hpp"
#include "report/render/interrupts.hpp"
#include "system/process.hpp"

int main(int count, char** words) {
  const std::vector<std::string> arguments = synthctl::start_program(count, words);
  synthctl::install_signal_handlers();
  return static_cast<int>(synthctl::dispatch(arguments));
}
