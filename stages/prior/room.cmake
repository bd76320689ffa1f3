pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
target_link_libraries(stages PUBLIC PkgConfig::FFTW)
