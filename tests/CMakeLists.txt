find_package(GTest REQUIRED)
include(GoogleTest)

add_executable(synthctl_tests
  numerics/simplex_fit_test.cpp
  reference/cross_validation_test.cpp reference/other_estimators_test.cpp reference/standard_test.cpp
  search/nested_search_test.cpp
  support/problems.cpp support/studies.cpp)
target_include_directories(synthctl_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(synthctl_tests PRIVATE SYNTHCTL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(synthctl_tests PRIVATE synthctl_core GTest::gtest_main readstat fmt)
# The time goes into the library; optimising the tests themselves would only lengthen the build.
set(CMAKE_CXX_FLAGS_RELEASE "-O0")
gtest_discover_tests(synthctl_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
