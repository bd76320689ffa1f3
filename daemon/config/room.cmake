# `vadose init` writes configs/site.conf, which is compiled in as a list of bytes.
set(example ${PROJECT_SOURCE_DIR}/configs/site.conf)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example})
file(READ ${example} bytes HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
file(CONFIGURE OUTPUT example_site.inc CONTENT "${bytes}\n")
