# The library. A room that needs more than its sources compiled says so in its room.cmake.
file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(stages STATIC ${sources})
target_include_directories(stages PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

# OpenBLAS comes before GSL, or every cblas_ call binds to GSL's slow reference BLAS.
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas lapacke)
find_library(GSL_LIBRARY gsl REQUIRED)
target_link_libraries(stages PUBLIC PkgConfig::OPENBLAS ${GSL_LIBRARY} Threads::Threads m)

file(GLOB rooms CONFIGURE_DEPENDS */room.cmake)
foreach(room IN LISTS rooms)
  include(${room})
endforeach()
