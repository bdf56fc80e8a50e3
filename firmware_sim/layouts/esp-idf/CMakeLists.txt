idf_component_register(
  SRCS
@SOURCES@
  INCLUDE_DIRS src
)

# Public, since the application must see the same choices as the library.
target_compile_definitions(${COMPONENT_LIB} PUBLIC BS_MAX_LEADS=${CONFIG_BEATSTREAM_MAX_LEADS})
foreach(choice RHYTHMS RESAMPLER)
  if(CONFIG_BEATSTREAM_${choice})
    target_compile_definitions(${COMPONENT_LIB} PUBLIC BS_${choice}=1)
  else()
    target_compile_definitions(${COMPONENT_LIB} PUBLIC BS_${choice}=0)
  endif()
endforeach()
