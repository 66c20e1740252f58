# Without Clang's libFuzzer the targets are only compiled, so that they cannot fall behind the code.
foreach(parser csv time spec)
  if(SYNTHCTL_FUZZERS)
    add_executable(${parser}_fuzzer ${parser}_fuzzer.cpp)
    target_link_options(${parser}_fuzzer PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${parser}_fuzzer OBJECT ${parser}_fuzzer.cpp)
  endif()
  target_link_libraries(${parser}_fuzzer PRIVATE synthctl_core fmt)
endforeach()

# fast-cpp-csv-parser allocates 48 MB for every input, and the sanitizer spends nearly all its time marking them.
if(SYNTHCTL_FUZZERS)
  file(READ ${SYNTHCTL_libfccp-dev_HEADERS}/libfccp/csv.h header)
  string(REPLACE "block_len = 1<<24" "block_len = 1<<14" header "${header}")
  file(CONFIGURE OUTPUT libfccp/csv.h CONTENT "${header}" @ONLY)
  target_include_directories(synthctl_core SYSTEM BEFORE PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endif()
