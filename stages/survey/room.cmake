pkg_check_modules(SURVEY_LIBRARIES REQUIRED IMPORTED_TARGET icu-i18n icu-uc libzip expat hdf5)
target_link_libraries(stages PUBLIC PkgConfig::SURVEY_LIBRARIES)
