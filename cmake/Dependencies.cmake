find_package(Eigen3 REQUIRED NO_MODULE)  # asking for 3.4 would refuse 5.0
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen ${Eigen3_VERSION} is too old; 3.4 or later is needed.")
endif()
find_package(nlohmann_json 3.10 REQUIRED)
find_package(CLI11 REQUIRED)

include(cmake/Libraries.cmake)
if("readstat" IN_LIST SYNTHCTL_MISSING)
  message(WARNING "ReadStat was not found, so this build will not read Stata, SPSS or SAS files.")
  list(REMOVE_ITEM SYNTHCTL_MISSING readstat)
  set(SYNTHCTL_READSTAT OFF)
endif()

# Those that are used as headers alone. fmt is, so that the program need not load it and the C++ library behind it.
add_library(synthctl_headers INTERFACE)
target_compile_definitions(synthctl_headers INTERFACE FMT_HEADER_ONLY)
target_compile_definitions(synthctl_headers INTERFACE BOOST_NO_CXX98_FUNCTION_BASE=)  # Boost before 1.81 misses that libc++ has none
target_link_libraries(synthctl_headers INTERFACE nlohmann_json::nlohmann_json Eigen3::Eigen)
function(synthctl_find_headers name header)
  find_path(SYNTHCTL_${name}_INCLUDE_DIR ${header})
  if(SYNTHCTL_${name}_INCLUDE_DIR)
    target_include_directories(synthctl_headers SYSTEM INTERFACE ${SYNTHCTL_${name}_INCLUDE_DIR})
  else()
    set(SYNTHCTL_MISSING ${SYNTHCTL_MISSING} ${name} PARENT_SCOPE)
  endif()
endfunction()
synthctl_find_headers(fmt fmt/format.h)
synthctl_find_headers(boost boost/math/distributions/students_t.hpp)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__cpp_lib_to_chars version SYNTHCTL_READS_DOUBLES)
if(NOT SYNTHCTL_READS_DOUBLES)
  synthctl_find_headers(fast_float fast_float/fast_float.h)
endif()

if(SYNTHCTL_MISSING)
  message(FATAL_ERROR "Not found: ${SYNTHCTL_MISSING}. Run scripts/build.sh, which installs what is missing, or name "
                      "their prefix in CMAKE_PREFIX_PATH.")
endif()

set(synthctl_libraries synthctl::expat synthctl::glpk synthctl::gmp synthctl::minizip synthctl::nlopt synthctl::utf8proc
  synthctl::z Threads::Threads)
if(SYNTHCTL_READSTAT)
  list(PREPEND synthctl_libraries synthctl::readstat)
endif()
if(NOT WIN32)
  list(APPEND synthctl_libraries Iconv::Iconv)
endif()
