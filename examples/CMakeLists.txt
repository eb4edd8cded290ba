pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)

add_executable(example_sqlite sqlite_edges.c)
target_link_libraries(example_sqlite PRIVATE edgesketch_library PkgConfig::SQLITE)
