#include "system/process.hpp"

#include <fcntl.h>
#include <io.h>

#include <algorithm>
#include <bit>
#include <cstdio>
#include <cstdlib>

#include "system/windows/wide.hpp"

namespace synthctl {
namespace {

void (*interrupt_handler)(int) = nullptr;
UINT console_code_page = 0;

// The console outlives the process, so it must get its own code page back.
void restore_console() { SetConsoleOutputCP(console_code_page); }

BOOL WINAPI on_console_event(DWORD event) {
  interrupt_handler(static_cast<int>(event) + 1);
  if (event >= CTRL_CLOSE_EVENT) Sleep(INFINITE);  // returning would end the process while it writes
  return TRUE;
}

}  // namespace

std::vector<std::string> start_program(int /*count*/, char** /*words*/) {
  for (std::FILE* stream : {stdin, stdout, stderr}) _setmode(_fileno(stream), _O_BINARY);
  console_code_page = GetConsoleOutputCP();
  if (SetConsoleOutputCP(CP_UTF8) != 0) std::atexit(restore_console);
  int count = 0;
  wchar_t** wide = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> words;
  for (int k = 0; k < count; ++k) words.push_back(narrowed(wide[k]));
  LocalFree(static_cast<void*>(wide));
  return words;
}

bool can_show_progress() {
  HANDLE errors = GetStdHandle(STD_ERROR_HANDLE);
  DWORD mode = 0;
  return GetConsoleMode(errors, &mode) != 0 && SetConsoleMode(errors, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0;
}

void catch_interrupts(void (*handler)(int)) {
  interrupt_handler = handler;
  SetConsoleCtrlHandler(on_console_event, TRUE);
}

void end_by_interrupt(int /*cause*/) {
  restore_console();
  TerminateProcess(GetCurrentProcess(), STATUS_CONTROL_C_EXIT);
}

long process_number() { return static_cast<long>(GetCurrentProcessId()); }

bool is_running(long process) {
  HANDLE handle = OpenProcess(SYNCHRONIZE, FALSE, static_cast<DWORD>(process));
  if (handle == nullptr) return GetLastError() != ERROR_INVALID_PARAMETER;
  const bool has_ended = WaitForSingleObject(handle, 0) == WAIT_OBJECT_0;
  CloseHandle(handle);
  return !has_ended;
}

std::string machine_name() {
  std::wstring name(MAX_COMPUTERNAME_LENGTH + 1, L'\0');
  auto size = static_cast<DWORD>(name.size());
  name.resize(GetComputerNameW(name.data(), &size) != 0 ? size : 0);
  return narrowed(name);
}

std::size_t granted_processors() {
  DWORD_PTR own = 0;
  DWORD_PTR all = 0;
  // There is no mask for a process that spans several groups of processors.
  if (GetProcessAffinityMask(GetCurrentProcess(), &own, &all) != 0 && own != 0) return std::popcount(own);
  return std::max<std::size_t>(1, GetActiveProcessorCount(ALL_PROCESSOR_GROUPS));
}

}  // namespace synthctl
