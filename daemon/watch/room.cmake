# A program of its own, which must not link GSL: their licences do not agree.
find_library(INOTIFYTOOLS inotifytools REQUIRED)
add_executable(vadose-watch watch/main.c)
target_link_libraries(vadose-watch PRIVATE ${INOTIFYTOOLS})
add_dependencies(vadose vadose-watch)
