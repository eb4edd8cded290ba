pkg_check_modules(NEEDS REQUIRED IMPORTED_TARGET GLOBAL rdkafka>=2.0.2 avro-c libzstd zlib snappy libcurl>=7.85
  libmicrohttpd>=0.9.73)

# Adds a C string to the source in `embedded`. As a literal it would be longer than C allows.
function(embed name text)
  string(HEX "${text}" hex)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," characters ${hex})
  set(embedded "${embedded}const char ${name}[] = {${characters}0};\n" PARENT_SCOPE)
endfunction()

function(embed_schema name path)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} schema)
  embed(${name} "${schema}")
  set(embedded "${embedded}" PARENT_SCOPE)
endfunction()

set(embedded "#include \"input/formats/avro/builtin.h\"\n")
string(APPEND embedded "#include \"report/html.h\"\n#include \"report/report_encoding.h\"\n")
foreach(name edge edge_batch report)
  embed_schema(es_${name}_schema ${PROJECT_SOURCE_DIR}/schemas/${name}.avsc)
endforeach()
file(GLOB released CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/schemas/released/report-*.avsc)
list(SORT released COMPARE NATURAL ORDER DESCENDING)
set(names es_report_schema)
foreach(path ${released})
  string(REGEX REPLACE ".*-([0-9]+)\\.avsc$" "es_report_schema_\\1" name ${path})
  embed_schema(${name} ${path})
  string(APPEND names ", ${name}")
endforeach()
string(APPEND embedded "const char *const es_report_schemas[] = {${names}, NULL};\n")
include(report/assets/join.cmake)
foreach(piece opening middle closing)
  embed(es_html_${piece} "${html_${piece}}")
endforeach()
file(CONFIGURE OUTPUT embedded.c CONTENT "${embedded}")

# All but main, so that the tests can link it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.c$")
add_library(edgesketch_program STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/embedded.c)
target_include_directories(edgesketch_program PUBLIC .)
target_link_libraries(edgesketch_program PUBLIC
  edgesketch_base edgesketch_library PkgConfig::NEEDS Threads::Threads)

# librdkafka allocates each message on one thread and frees it on another, for which glibc takes a
# lock. With mimalloc a worker reads about a third faster. The sanitizers bring their own allocator.
add_library(edgesketch_allocator INTERFACE)
find_library(MIMALLOC mimalloc)
find_path(MIMALLOC_INCLUDE mimalloc.h)
if(MIMALLOC AND MIMALLOC_INCLUDE AND NOT EDGESKETCH_SANITIZE)
  target_include_directories(edgesketch_allocator SYSTEM INTERFACE ${MIMALLOC_INCLUDE})
  target_compile_definitions(edgesketch_allocator INTERFACE ES_HAS_MIMALLOC)
  target_link_libraries(edgesketch_allocator INTERFACE
    -Wl,--push-state,--no-as-needed ${MIMALLOC} -Wl,--pop-state)
endif()

add_executable(edgesketch cli/main.c)
target_link_libraries(edgesketch PRIVATE edgesketch_allocator edgesketch_program)
