set(unwanted "/src/system/windows/")
if(WIN32)
  set(unwanted "/src/system/posix/")
endif()
if(SYNTHCTL_READSTAT)
  string(APPEND unwanted "|/without_readstat.cpp$")
else()
  string(APPEND unwanted "|/statistical_reader.cpp$")
endif()

# Folders are compiled in a few large units, so that headers and templates are read once for many files.
function(synthctl_add_unit target)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  list(FILTER sources EXCLUDE REGEX "${unwanted}")
  target_sources(${target} PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${ARGV1})
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${SYNTHCTL_UNITY} UNITY_BUILD_MODE GROUP POSITION_INDEPENDENT_CODE ON)
endfunction()

add_library(synthctl_internal INTERFACE)
target_include_directories(synthctl_internal INTERFACE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
# Eigen would size the blocks of a product by the processor's caches, and with them the order of its sums.
target_compile_definitions(synthctl_internal INTERFACE SYNTHCTL_VERSION="${PROJECT_VERSION}" EIGEN_NO_CPUID)
target_link_libraries(synthctl_internal INTERFACE synthctl_options synthctl_headers)

# The loops in which a run spends its time. The rest gains nothing from as much optimisation.
add_library(synthctl_hot OBJECT)
synthctl_add_unit(synthctl_hot system)
synthctl_add_unit(synthctl_hot numerics)
synthctl_add_unit(synthctl_hot search design)
synthctl_add_unit(synthctl_hot panel base formats)
synthctl_add_unit(synthctl_hot report output)
target_link_libraries(synthctl_hot PRIVATE synthctl_internal ${synthctl_libraries})

add_library(synthctl_core STATIC $<TARGET_OBJECTS:synthctl_hot>)
synthctl_add_unit(synthctl_core estimate estimators analyses certificate)
synthctl_add_unit(synthctl_core spec checker batch api)
set_target_properties(synthctl_core PROPERTIES OUTPUT_NAME synthctl EXPORT_NAME synthctl)
add_library(synthctl::synthctl ALIAS synthctl_core)
target_compile_features(synthctl_core PUBLIC cxx_std_20)
target_compile_options(synthctl_core PRIVATE $<$<CONFIG:Release>:${SYNTHCTL_COLD_FLAGS}>)
target_include_directories(synthctl_core PUBLIC $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(synthctl_core
  PUBLIC $<BUILD_INTERFACE:synthctl_internal>
  PRIVATE ${synthctl_libraries})

add_executable(synthctl)
synthctl_add_unit(synthctl cli)
set_target_properties(synthctl PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(synthctl PRIVATE $<$<CONFIG:Release>:${SYNTHCTL_COLD_FLAGS}>)
target_link_libraries(synthctl PRIVATE synthctl_core CLI11::CLI11)
if(MINGW)
  target_link_options(synthctl PRIVATE -static LINKER:--stack,8388608)
elseif(SYNTHCTL_STATIC AND CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT SYNTHCTL_SANITIZE AND NOT SYNTHCTL_FUZZERS)
  include(${PROJECT_SOURCE_DIR}/cmake/StaticProgram.cmake)
  synthctl_link_statically(synthctl)
endif()
