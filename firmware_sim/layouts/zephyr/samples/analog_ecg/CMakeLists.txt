cmake_minimum_required(VERSION 3.20)
get_filename_component(beatstream "${CMAKE_CURRENT_SOURCE_DIR}/../.." ABSOLUTE)
list(APPEND EXTRA_ZEPHYR_MODULES "${beatstream}")
find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(analog_ecg LANGUAGES C)

target_sources(app PRIVATE src/main.c)
