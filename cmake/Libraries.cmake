# The libraries that synthctl links, as imported targets. The installed package reads this file too, so it finds them
# on its user's machine, in any prefix. GLPK and ReadStat have no CMake package, and Debian has two called NLopt.

# synthctl::<name>, if its header and library are there. Else that is added to SYNTHCTL_MISSING.
function(synthctl_find_library name header)
  find_path(SYNTHCTL_${name}_INCLUDE_DIR ${header} HINTS ${SYNTHCTL_PREFIXES} PATH_SUFFIXES include)
  find_library(SYNTHCTL_${name}_LIBRARY NAMES ${name} ${ARGN} HINTS ${SYNTHCTL_LIBRARY_FOLDERS})
  if(NOT SYNTHCTL_${name}_INCLUDE_DIR OR NOT SYNTHCTL_${name}_LIBRARY)
    set(SYNTHCTL_MISSING ${SYNTHCTL_MISSING} ${name} PARENT_SCOPE)
  elseif(NOT TARGET synthctl::${name})
    add_library(synthctl::${name} UNKNOWN IMPORTED)
    set_target_properties(synthctl::${name} PROPERTIES
      IMPORTED_LOCATION ${SYNTHCTL_${name}_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${SYNTHCTL_${name}_INCLUDE_DIR})
  endif()
endfunction()

set(SYNTHCTL_MISSING "")
synthctl_find_library(expat expat.h)
synthctl_find_library(glpk glpk.h)
synthctl_find_library(gmp gmpxx.h)
synthctl_find_library(minizip minizip/unzip.h)
synthctl_find_library(nlopt nlopt.h nlopt_cxx)
synthctl_find_library(utf8proc utf8proc.h)
synthctl_find_library(z zlib.h zlib)
if(SYNTHCTL_READSTAT)
  synthctl_find_library(readstat readstat.h)
endif()
if(SYNTHCTL_FREEXL)
  synthctl_find_library(freexl freexl.h)
endif()
find_package(Threads REQUIRED)
if(NOT WIN32)
  find_package(Iconv REQUIRED)
endif()
