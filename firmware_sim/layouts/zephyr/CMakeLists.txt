if(CONFIG_BEATSTREAM)
  zephyr_library_named(beatstream)
  zephyr_library_sources(
@SOURCES@
  )
  # The application must see the same choices as the library.
  zephyr_include_directories(src)
  zephyr_compile_definitions(BS_MAX_LEADS=${CONFIG_BEATSTREAM_MAX_LEADS})
  if(CONFIG_BEATSTREAM_RHYTHMS)
    zephyr_compile_definitions(BS_RHYTHMS=1)
  else()
    zephyr_compile_definitions(BS_RHYTHMS=0)
  endif()
endif()
