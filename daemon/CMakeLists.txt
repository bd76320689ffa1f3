# The program. All but main() is a library, so that unit tests can link it.
# A room that needs more than its sources compiled says so in its room.cmake.
file(GLOB sources CONFIGURE_DEPENDS */*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")

# Each cli/cmd_NAME.c defines `const command cmd_NAME`; commands.inc lists them.
file(GLOB commands CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/cli cli/cmd_*.c)
list(TRANSFORM commands REPLACE "(.*)\\.c" "COMMAND(\\1)\n")
string(JOIN "" commands ${commands})
file(CONFIGURE OUTPUT commands.inc CONTENT "${commands}")

add_library(program STATIC ${sources})
target_include_directories(program PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(program PUBLIC VADOSE_VERSION="${PROJECT_VERSION}")
target_link_libraries(program PUBLIC stages)

add_executable(vadose cli/main.c)
target_link_libraries(vadose PRIVATE program)

file(GLOB rooms CONFIGURE_DEPENDS */room.cmake)
foreach(room IN LISTS rooms)
  include(${room})
endforeach()
