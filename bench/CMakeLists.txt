add_library(synthctl_factor_panel OBJECT factor_panel.cpp)
add_executable(benchmark benchmark.cpp hard_searches.cpp large_pools.cpp orders.cpp process.cpp scaling.cpp speedups.cpp
  studies.cpp)
add_executable(empty empty.cpp)
add_executable(simulation simulation.cpp)
foreach(target synthctl_factor_panel benchmark simulation)
  target_link_libraries(${target} PRIVATE synthctl_core)
endforeach()
target_link_libraries(benchmark PRIVATE synthctl_factor_panel)
target_link_libraries(simulation PRIVATE synthctl_factor_panel)
target_compile_definitions(benchmark PRIVATE
  SYNTHCTL_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SYNTHCTL_PROGRAM="$<TARGET_FILE:synthctl>"
  SYNTHCTL_EMPTY_PROGRAM="$<TARGET_FILE:empty>")
add_dependencies(benchmark synthctl empty)
set(CMAKE_CXX_FLAGS_RELEASE "-O0")  # the time goes into what they run
