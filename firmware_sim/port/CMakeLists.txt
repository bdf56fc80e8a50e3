# SPDX-License-Identifier: MIT
cmake_minimum_required(VERSION 3.16)
project(beatstream LANGUAGES C)

include(generated/sources.cmake)
add_library(beatstream STATIC ${BEATSTREAM_SOURCES})
target_include_directories(beatstream PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_features(beatstream PUBLIC c_std_99)

set(BEATSTREAM_MAX_LEADS "" CACHE STRING "1 or 2; if empty, as generated/choices.h has it")
set(BEATSTREAM_RHYTHMS "" CACHE STRING "0 or 1; if empty, as generated/choices.h has it")
set(BEATSTREAM_RESAMPLER "" CACHE STRING "0 or 1; if empty, as generated/choices.h has it")
foreach(choice MAX_LEADS RHYTHMS RESAMPLER)
  if(NOT BEATSTREAM_${choice} STREQUAL "")
    target_compile_definitions(beatstream PUBLIC BS_${choice}=${BEATSTREAM_${choice}})
  endif()
endforeach()

# Inside another project, that project chooses the flags and gets the library alone.
if(NOT CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  return()
endif()

if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  string(APPEND CMAKE_C_FLAGS " -std=c99 -Wall -Wextra -Wconversion")
  if(NOT CMAKE_BUILD_TYPE)
    string(PREPEND CMAKE_C_FLAGS "-O2 ")
    if(CMAKE_CROSSCOMPILING AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
      # As the costs were measured. Link with -O2 -flto -Wl,--gc-sections to get the same.
      target_compile_options(beatstream PRIVATE -flto -ffat-lto-objects -ffunction-sections
        -fdata-sections -fno-schedule-insns -fno-align-functions -fno-align-loops
        -fno-tree-vectorize -fno-tree-scev-cprop -fno-tree-pre -fno-tree-reassoc -fno-thread-jumps
        -fno-caller-saves -fno-tree-dominator-opts -fno-tree-loop-im -fno-ssa-phiopt
        -fira-region=one --param=max-completely-peel-times=0)
    endif()
  endif()
endif()

if(NOT CMAKE_CROSSCOMPILING)
  add_executable(selftest selftest/selftest.c selftest/main.c)
  add_executable(example example/main.c example/desktop.c)
  target_link_libraries(selftest PRIVATE beatstream)
  target_link_libraries(example PRIVATE beatstream)
  add_executable(selftest_full EXCLUDE_FROM_ALL selftest/selftest.c selftest/main.c)
  target_compile_definitions(selftest_full PRIVATE BS_FULL_VECTORS)
  target_link_libraries(selftest_full PRIVATE beatstream)
  if(CMAKE_BINARY_DIR STREQUAL CMAKE_SOURCE_DIR)
    # The programs cannot take the names of their own source folders.
    set_target_properties(selftest selftest_full example PROPERTIES RUNTIME_OUTPUT_DIRECTORY bin)
  endif()
  enable_testing()
  add_test(NAME selftest COMMAND selftest)
endif()
