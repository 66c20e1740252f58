#pragma once

#include <cstddef>
#include <string>
#include <vector>

/// The operating system's calls for the process itself. posix/ and windows/ each implement them.
namespace synthctl {

/// Sets the process up, and returns its arguments in UTF-8. Standard streams then carry bytes unchanged, and a closed
/// pipe or a limit on file size gives an ordinary error. Only `main` calls it, as a library must not change these.
std::vector<std::string> start_program(int count, char** words);

/// Whether standard error is a terminal that can redraw a line.
bool can_show_progress();

/// Calls `handler`, perhaps as a signal handler, when the process is asked to stop.
void catch_interrupts(void (*handler)(int cause));
/// Ends the process as that interrupt would have, so that make and the shell stop too.
void end_by_interrupt(int cause);

/// The number by which the system knows this process.
long process_number();
/// Whether a process with this number exists on this machine. True if the system does not tell.
bool is_running(long process);
/// A text that differs between machines, and between containers that number their processes separately.
std::string machine_name();

/// The number of processors that this process may keep busy, given its affinity and any quota.
std::size_t granted_processors();

}  // namespace synthctl
