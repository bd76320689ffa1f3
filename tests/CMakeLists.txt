# Each unit/test_NAME.c is one cmocka program; the other sources in unit/ are their fixtures.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB fixtures CONFIGURE_DEPENDS unit/*.c)
list(FILTER fixtures EXCLUDE REGEX "/test_[^/]*$")
add_library(fixtures STATIC ${fixtures})
target_link_libraries(fixtures PUBLIC program PkgConfig::CMOCKA)

file(GLOB tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE fixtures)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
# It passes emulated vectors of 64 bytes, whose calling convention is its own affair.
target_compile_options(test_avx512 PRIVATE -Wno-psabi)

# Small programs that show a stage's numbers to a Python test or a benchmark.
file(GLOB probes CONFIGURE_DEPENDS system/probe_*.c bench/probe_*.c)
foreach(source IN LISTS probes)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE fixtures)
endforeach()

# Fuzzing harnesses. Without libFuzzer, each replays the files that it is given.
file(GLOB harnesses CONFIGURE_DEPENDS fuzz/fuzz_*.c)
foreach(source IN LISTS harnesses)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE program)
  if(VADOSE_SANITIZE MATCHES "fuzzer")
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(${name} PRIVATE fuzz/replay.c)
  endif()
endforeach()
