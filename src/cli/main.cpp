#include "cli/commands.hpp"
#include "output/interrupts.hpp"

int main(int count, char** words) {
  synthctl::install_signal_handlers();
  return static_cast<int>(synthctl::dispatch(count, words));
}
