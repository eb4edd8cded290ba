pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

file(GLOB sources CONFIGURE_DEPENDS unit/*.c)
add_executable(unit_tests ${sources})
target_compile_definitions(unit_tests PRIVATE GOLDEN="${CMAKE_CURRENT_SOURCE_DIR}/golden")
# Criterion's assertion macros do not pass these.
target_compile_options(unit_tests PRIVATE -Wno-pedantic -Wno-missing-prototypes)
target_link_libraries(unit_tests PRIVATE edgesketch_program PkgConfig::CRITERION)
