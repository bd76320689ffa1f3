# Dimension scales are in HDF5's high-level library, which has no pkg-config file.
pkg_check_modules(ARCHIVE_HDF5 REQUIRED IMPORTED_TARGET hdf5 libisal)
find_library(HDF5_HL_LIBRARY hdf5_hl HINTS ${ARCHIVE_HDF5_LIBRARY_DIRS} REQUIRED)
target_link_libraries(program PUBLIC ${HDF5_HL_LIBRARY} PkgConfig::ARCHIVE_HDF5)
