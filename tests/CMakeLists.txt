if(NOT SYNTHCTL_READSTAT OR NOT SYNTHCTL_FREEXL)
  message(FATAL_ERROR "The tests need ReadStat and FreeXL.")
endif()
# With another C++ library than the system's, GoogleTest must be built too.
set(SYNTHCTL_GTEST_SOURCE "" CACHE PATH "GoogleTest's sources, in place of its installed library")
if(SYNTHCTL_GTEST_SOURCE)
  set(INSTALL_GTEST OFF)
  add_subdirectory(${SYNTHCTL_GTEST_SOURCE} googletest EXCLUDE_FROM_ALL)
else()
  find_package(GTest REQUIRED)
endif()
include(GoogleTest)

file(GLOB test_sources CONFIGURE_DEPENDS */*_test.cpp support/*.cpp)
add_executable(synthctl_tests ${test_sources})
target_include_directories(synthctl_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(synthctl_tests PRIVATE SYNTHCTL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(synthctl_tests PRIVATE synthctl_core GTest::gtest_main ${synthctl_libraries})
# The time goes into the library; optimising the tests themselves would only lengthen the build.
set(CMAKE_CXX_FLAGS_RELEASE "-O0")
gtest_discover_tests(synthctl_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
add_subdirectory(fuzz)

# The library's example, as a check that it compiles; system/test_install.py builds it against an installation.
add_library(synthctl_example OBJECT ${PROJECT_SOURCE_DIR}/examples/api/donors.cpp)
target_link_libraries(synthctl_example PRIVATE synthctl::synthctl)

# What a build without ReadStat and FreeXL has in their place, as a check that it compiles.
add_library(synthctl_without_libraries OBJECT ${PROJECT_SOURCE_DIR}/src/formats/without_readstat.cpp
  ${PROJECT_SOURCE_DIR}/src/formats/without_freexl.cpp)
target_link_libraries(synthctl_without_libraries PRIVATE synthctl_internal)

# Tests of the whole program. Debian's Python modules belong to its own interpreter, whatever else is on the PATH.
find_program(SYNTHCTL_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB system_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/system system/test_*.py)
list(TRANSFORM system_tests REPLACE "^test_(.*)\\.py$" "\\1")
if(SYNTHCTL_SANITIZE OR SYNTHCTL_GTEST_SOURCE)  # nobody installs, or links against, such builds
  list(REMOVE_ITEM system_tests install)
endif()
foreach(name ${system_tests})
  add_test(NAME system.${name} COMMAND ${SYNTHCTL_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/system/test_${name}.py)
  set_tests_properties(system.${name} PROPERTIES ENVIRONMENT SYNTHCTL=$<TARGET_FILE:synthctl> SKIP_RETURN_CODE 77)
endforeach()
