add_executable(bench_seeds seeds.c)
target_link_libraries(bench_seeds PRIVATE edgesketch_program)
