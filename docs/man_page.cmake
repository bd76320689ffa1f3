# Writes the man page, whose commands are the program's own --help.
#     cmake -DPROGRAM=vadose -DVERSION=1.0 -DOUTPUT=vadose.1 -P man_page.cmake

function(help result)
  execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

help(overview)
string(REGEX MATCHALL "\n  [a-z]+" names "${overview}")
set(COMMANDS "")
foreach(name IN LISTS names)
  string(STRIP "${name}" name)
  help(text ${name})
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  string(REGEX REPLACE "^usage: ([^\n]*)\n\n" ".SS ${name}\n\\\\fB\\1\\\\fR\n.PP\n" text "${text}")
  # An option becomes a tagged paragraph, and the lines that continue it lose their indent.
  string(REGEX REPLACE "\n+ +(\\\\-[^ \n]*( [^ \n]+)*)  +" "\n.TP\n\\\\fB\\1\\\\fR\n" text "${text}")
  string(REGEX REPLACE "\n      +" "\n" text "${text}")
  string(REPLACE "\n\n" "\n.PP\n" text "${text}")
  string(APPEND COMMANDS "${text}")
endforeach()
configure_file(${CMAKE_CURRENT_LIST_DIR}/vadose.1.in ${OUTPUT} @ONLY)
file(TOUCH ${OUTPUT})
