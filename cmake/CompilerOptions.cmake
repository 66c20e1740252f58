add_library(synthctl_options INTERFACE)

# Without fused multiply-add, every x86-64 processor gives the same bits.
target_compile_options(synthctl_options INTERFACE -ffp-contract=off -fno-math-errno -fno-semantic-interposition)
# Looking for warnings takes compile time, which only those who change the code get back.
if(SYNTHCTL_TESTS OR SYNTHCTL_WERROR)
  target_compile_options(synthctl_options INTERFACE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wold-style-cast -Wnon-virtual-dtor
    -Wimplicit-fallthrough $<$<BOOL:${SYNTHCTL_WERROR}>:-Werror>)
endif()

# GCC 12 reports overlaps inside std::string that cannot happen (GCC bug 105329).
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  target_compile_options(synthctl_options INTERFACE -Wno-restrict)
endif()

# -O3 gains nothing here but compile time: the hot loops are vectorised by hand.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

if(SYNTHCTL_SANITIZE OR SYNTHCTL_FUZZERS)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(synthctl_options INTERFACE ${sanitizers} -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  target_link_options(synthctl_options INTERFACE ${sanitizers})
endif()
if(SYNTHCTL_FUZZERS)
  target_compile_options(synthctl_options INTERFACE -fsanitize=fuzzer-no-link)
endif()
