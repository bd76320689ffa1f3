cmake_minimum_required(VERSION 3.25)
project(vadose VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Soil-moisture monitoring from crosshole radar")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(VADOSE_WERROR "Treat compiler warnings as errors" OFF)
option(VADOSE_TESTS "Build the unit tests and benchmark programs" OFF)
set(VADOSE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_FLAGS_RELEASE "-O2 -ftree-vectorize")
set(CMAKE_COMPILE_WARNING_AS_ERROR ${VADOSE_WERROR})
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla
                    -fno-math-errno -fno-trapping-math
                    -fopenmp-simd) # for `#pragma omp simd` alone: no OpenMP library is linked
if(VADOSE_SANITIZE)
  add_compile_options(-g1 -fsanitize=${VADOSE_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${VADOSE_SANITIZE})
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(stages)
add_subdirectory(daemon)
include(configs/packages/install.cmake)
if(VADOSE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
