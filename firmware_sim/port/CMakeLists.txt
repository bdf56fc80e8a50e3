cmake_minimum_required(VERSION 3.16)
project(beatstream LANGUAGES C)

include(generated/sources.cmake)
add_library(beatstream STATIC ${BEATSTREAM_SOURCES})
target_include_directories(beatstream PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_features(beatstream PUBLIC c_std_99)

# Inside another project, that project chooses the flags and gets the library alone.
if(NOT CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  return()
endif()

if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  string(APPEND CMAKE_C_FLAGS " -std=c99 -Wall -Wextra -Wconversion")
  if(NOT CMAKE_BUILD_TYPE)
    string(PREPEND CMAKE_C_FLAGS "-O2 ")
  endif()
endif()

if(NOT CMAKE_CROSSCOMPILING)
  add_executable(selftest selftest/selftest.c selftest/main.c)
  add_executable(example example/main.c example/desktop.c)
  target_link_libraries(selftest PRIVATE beatstream)
  target_link_libraries(example PRIVATE beatstream)
  if(CMAKE_BINARY_DIR STREQUAL CMAKE_SOURCE_DIR)
    # The programs cannot take the names of their own source folders.
    set_target_properties(selftest example PROPERTIES RUNTIME_OUTPUT_DIRECTORY bin)
  endif()
  enable_testing()
  add_test(NAME selftest COMMAND selftest)
endif()
