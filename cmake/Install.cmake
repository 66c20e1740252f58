include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/synthctl)
set(shared_folder ${CMAKE_INSTALL_DATADIR}/synthctl)

install(TARGETS synthctl)
install(TARGETS synthctl_core EXPORT synthctl-targets)
install(DIRECTORY include/synthctl TYPE INCLUDE)
install(EXPORT synthctl-targets NAMESPACE synthctl:: FILE synthctlTargets.cmake DESTINATION ${package_folder})
configure_file(cmake/synthctlConfig.cmake.in synthctlConfig.cmake @ONLY)
write_basic_package_version_file(synthctlConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/synthctlConfig.cmake ${PROJECT_BINARY_DIR}/synthctlConfigVersion.cmake
  cmake/Libraries.cmake DESTINATION ${package_folder})

configure_file(packaging/synthctl.1.in synthctl.1 @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/synthctl.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/synthctl.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME synthctl)
install(DIRECTORY configs examples DESTINATION ${shared_folder} USE_SOURCE_PERMISSIONS
  PATTERN results EXCLUDE PATTERN __pycache__ EXCLUDE)
install(FILES data/README.md data/penn.csv data/pwt91-extract.xlsx data/categories.csv DESTINATION ${shared_folder}/data)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The synthctl maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Builds a treated unit's counterfactual from a weighted mix of donors, and writes
weights, gaps, placebo tests, figures and a report.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The first three are for the replications, the rest for linking the library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "make, curl, python3, libglpk-dev, libgmp-dev, libnlopt-dev, libreadstat-dev, libutf8proc-dev, \
libexpat1-dev, libfreexl-dev, libminizip-dev, zlib1g-dev")
include(CPack)
