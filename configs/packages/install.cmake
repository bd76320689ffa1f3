# What `cmake --install` puts in place, and the Debian package that `cpack` makes of it.
include(GNUInstallDirs)

# The daemon looks for vadose-watch beside itself.
install(TARGETS vadose vadose-watch)
install(FILES systemd/vadose@.service DESTINATION lib/systemd/system)
install(FILES systemd/vadose.sysusers DESTINATION lib/sysusers.d RENAME vadose.conf)
install(FILES configs/vadose.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME vadose)
install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC FILES_MATCHING PATTERN *.md PATTERN *.svg PATTERN *.png)
install(FILES configs/site.conf configs/grafana.json DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(DIRECTORY sql/examples TYPE DOC OPTIONAL)

# The notice of the Sobol table must go wherever the program does.
file(READ configs/packages/debian/copyright copyright)
file(READ stages/sample/joe_kuo.inc table LIMIT 4000)
string(FIND "${table}" "*/" end)
string(SUBSTRING "${table}" 0 ${end} notice)
string(REGEX REPLACE "(^/|\n )\\* ?" "\n" notice "${notice}")
file(CONFIGURE OUTPUT copyright CONTENT "@copyright@@notice@\n" @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/copyright TYPE DOC)

# Writing the man page runs the program, which a cross build cannot.
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(
    OUTPUT vadose.1
    COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:vadose> -DVERSION=${PROJECT_VERSION}
            -DOUTPUT=${PROJECT_BINARY_DIR}/vadose.1 -P ${PROJECT_SOURCE_DIR}/docs/man_page.cmake
    DEPENDS vadose docs/man_page.cmake docs/vadose.1.in)
  add_custom_target(man_page ALL DEPENDS vadose.1)
  install(FILES ${PROJECT_BINARY_DIR}/vadose.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "vadose maintainers" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION "Watches a folder for radar surveys, turns each into probability
distributions of moisture, keeps their history in PostgreSQL, and raises alerts.")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "postgresql (>= 15), tzdata, systemd | systemd-standalone-sysusers")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, fonts-liberation")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS bash-completion)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_LIST_DIR}/debian/)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
