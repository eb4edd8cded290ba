add_executable(bench_seeds seeds.c)
target_link_libraries(bench_seeds PRIVATE edgesketch_program)

add_executable(bench_queries queries.c ${PROJECT_SOURCE_DIR}/tests/unit/test_query_graphs.c)
target_include_directories(bench_queries PRIVATE ${PROJECT_SOURCE_DIR}/tests/unit)
target_link_libraries(bench_queries PRIVATE edgesketch_library)
