if(CONFIG_BEATSTREAM)
  zephyr_library_named(beatstream)
  zephyr_library_sources(
@SOURCES@
  )
  # The application must see the same choices as the library.
  zephyr_include_directories(src)
  zephyr_compile_definitions(BS_MAX_LEADS=${CONFIG_BEATSTREAM_MAX_LEADS})
  foreach(choice RHYTHMS RESAMPLER)
    if(CONFIG_BEATSTREAM_${choice})
      zephyr_compile_definitions(BS_${choice}=1)
    else()
      zephyr_compile_definitions(BS_${choice}=0)
    endif()
  endforeach()
endif()
