pkg_check_modules(FIGURE_LIBRARIES REQUIRED IMPORTED_TARGET cairo cairo-pdf cairo-png cairo-svg zlib)
target_link_libraries(program PUBLIC PkgConfig::FIGURE_LIBRARIES)
