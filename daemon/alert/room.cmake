pkg_check_modules(ALERT_LIBRARIES REQUIRED IMPORTED_TARGET libcurl>=7.87 jansson)
target_link_libraries(program PUBLIC PkgConfig::ALERT_LIBRARIES)
