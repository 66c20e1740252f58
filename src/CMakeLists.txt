# Folders are compiled in a few large units, so that headers and templates are read once for many files.
function(synthctl_add_unit target)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  target_sources(${target} PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${ARGV1})
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${SYNTHCTL_UNITY} UNITY_BUILD_MODE GROUP POSITION_INDEPENDENT_CODE ON)
endfunction()

add_library(synthctl_internal INTERFACE)
target_include_directories(synthctl_internal INTERFACE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
# Eigen would size the blocks of a product by the processor's caches, and with them the order of its sums.
target_compile_definitions(synthctl_internal INTERFACE SYNTHCTL_VERSION="${PROJECT_VERSION}" EIGEN_NO_CPUID)
target_link_libraries(synthctl_internal INTERFACE synthctl_options nlohmann_json::nlohmann_json Eigen3::Eigen)

# The loops in which a run spends its time. The rest gains nothing from as much optimisation.
add_library(synthctl_hot OBJECT)
synthctl_add_unit(synthctl_hot numerics)
synthctl_add_unit(synthctl_hot search design)
synthctl_add_unit(synthctl_hot panel base formats)
target_link_libraries(synthctl_hot PRIVATE synthctl_internal)

add_library(synthctl_core STATIC $<TARGET_OBJECTS:synthctl_hot>)
synthctl_add_unit(synthctl_core estimate estimators analyses certificate)
synthctl_add_unit(synthctl_core spec report output checker batch api)
set_target_properties(synthctl_core PROPERTIES OUTPUT_NAME synthctl EXPORT_NAME synthctl)
add_library(synthctl::synthctl ALIAS synthctl_core)
target_compile_features(synthctl_core PUBLIC cxx_std_20)
target_compile_options(synthctl_core PRIVATE $<$<CONFIG:Release>:${SYNTHCTL_COLD_FLAGS}>)
target_include_directories(synthctl_core PUBLIC $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(synthctl_core
  PUBLIC $<BUILD_INTERFACE:synthctl_internal>
  PRIVATE expat fmt glpk gmp minizip nlopt_cxx readstat utf8proc z pthread)

add_executable(synthctl)
synthctl_add_unit(synthctl cli)
set_target_properties(synthctl PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(synthctl PRIVATE $<$<CONFIG:Release>:${SYNTHCTL_COLD_FLAGS}>)
# Loading is a third of a small run. Most symbols are in the C++ library, and are sought in the order of linking.
target_link_libraries(synthctl PRIVATE stdc++ synthctl_core CLI11::CLI11)
