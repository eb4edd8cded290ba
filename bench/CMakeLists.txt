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
