add_executable(bench_seeds seeds.c)
target_link_libraries(bench_seeds PRIVATE edgesketch_allocator edgesketch_program)

add_executable(bench_queries queries.c ${PROJECT_SOURCE_DIR}/tests/unit/test_query_graphs.c)
target_include_directories(bench_queries PRIVATE ${PROJECT_SOURCE_DIR}/tests/unit)
target_link_libraries(bench_queries PRIVATE edgesketch_library)

add_executable(bench_update update.c peers/degree_table.c)
target_link_libraries(bench_update PRIVATE edgesketch_base edgesketch_library)

pkg_check_modules(RDKAFKA REQUIRED IMPORTED_TARGET rdkafka)
add_executable(bench_discard peers/discard.c)
target_link_libraries(bench_discard PRIVATE edgesketch_allocator PkgConfig::RDKAFKA)

# The program without the reader of the built-in Avro schemas, and without the flat reader as well.
foreach(reader flat walker)
  add_executable(bench_avro_${reader} ${PROJECT_SOURCE_DIR}/consumer/cli/main.c without_avro_readers.c)
  target_link_libraries(bench_avro_${reader} PRIVATE edgesketch_allocator edgesketch_program)
  target_link_options(bench_avro_${reader} PRIVATE -Wl,--wrap=es_builtin_reader_for)
endforeach()
target_link_options(bench_avro_walker PRIVATE -Wl,--wrap=es_avro_flat_reader_new)
