idf_component_register(
  SRCS
@SOURCES@
  INCLUDE_DIRS src
)

# Public, since the application must see the same choices as the library.
target_compile_definitions(${COMPONENT_LIB} PUBLIC BS_MAX_LEADS=${CONFIG_BEATSTREAM_MAX_LEADS})
if(CONFIG_BEATSTREAM_RHYTHMS)
  target_compile_definitions(${COMPONENT_LIB} PUBLIC BS_RHYTHMS=1)
else()
  target_compile_definitions(${COMPONENT_LIB} PUBLIC BS_RHYTHMS=0)
endif()
