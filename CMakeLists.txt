cmake_minimum_required(VERSION 3.22)
project(synthctl VERSION 1.0.0 LANGUAGES CXX DESCRIPTION "The synthetic control method, with a proved optimum")

option(SYNTHCTL_TESTS "Build the tests" OFF)
option(SYNTHCTL_BENCHMARKS "Build the benchmarks and the simulation" OFF)
option(SYNTHCTL_FUZZERS "Build the libFuzzer targets (needs Clang)" OFF)
option(SYNTHCTL_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(SYNTHCTL_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/CompilerOptions.cmake)

add_subdirectory(src)
