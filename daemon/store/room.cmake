pkg_check_modules(STORE_LIBRARIES REQUIRED IMPORTED_TARGET libpq nettle)
target_link_libraries(program PUBLIC PkgConfig::STORE_LIBRARIES)

# Where PostgreSQL's programs are on systems that do not lay them out as Debian does.
find_program(PG_CONFIG pg_config REQUIRED)
execute_process(COMMAND ${PG_CONFIG} --bindir OUTPUT_VARIABLE postgres_bindir
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
set_source_files_properties(store/programs.c PROPERTIES
                            COMPILE_DEFINITIONS POSTGRES_BINDIR="${postgres_bindir}")

# sql/ is compiled in. A statement that follows "-- name: foo" becomes SQL_FOO in statements.h.
function(c_string text result)
  string(REPLACE "\\" "\\\\" text "${text}")
  string(REPLACE "\"" "\\\"" text "${text}")
  string(REPLACE "\n" "\\n\"\n    \"" text "${text}")
  set(${result} "\"${text}\"" PARENT_SCOPE)
endfunction()

function(embed_sql)
  file(GLOB migrations CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/sql/migrations/*.sql)
  file(GLOB statements CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/sql/statements/*.sql)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${migrations} ${statements})

  set(list "")
  foreach(path IN LISTS migrations)
    file(READ ${path} text)
    c_string("${text}" literal)
    string(APPEND list "(${literal}),\n")
  endforeach()
  file(CONFIGURE OUTPUT migrations.inc CONTENT "@list@" @ONLY)

  set(header "#pragma once\n")
  foreach(path IN LISTS statements)
    file(READ ${path} rest)
    while(rest MATCHES "\n-- name: ([a-z_]+)\n(.*)")
      string(TOUPPER ${CMAKE_MATCH_1} name)
      set(rest "${CMAKE_MATCH_2}")
      string(FIND "${rest}" "\n-- name: " end)
      string(SUBSTRING "${rest}" 0 ${end} text)
      string(STRIP "${text}" text)
      c_string("${text}" literal)
      string(REPLACE "\n" " \\\n" literal "${literal}")
      string(APPEND header "#define SQL_${name} ${literal}\n")
    endwhile()
  endforeach()
  file(CONFIGURE OUTPUT statements.h CONTENT "@header@" @ONLY)
endfunction()
embed_sql()
