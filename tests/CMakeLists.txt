pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

file(GLOB sources CONFIGURE_DEPENDS unit/*.c)
add_executable(unit_tests ${sources})
target_compile_definitions(unit_tests PRIVATE
  GOLDEN="${CMAKE_CURRENT_SOURCE_DIR}/golden" SHARED="${PROJECT_SOURCE_DIR}/../shared")
# Criterion's assertion macros do not pass these.
target_compile_options(unit_tests PRIVATE -Wno-pedantic -Wno-missing-prototypes)
target_link_libraries(unit_tests PRIVATE edgesketch_internals edgesketch_program PkgConfig::CRITERION)

add_executable(edgesketch_for_races ${PROJECT_SOURCE_DIR}/consumer/cli/main.c races/threads.c)
target_link_libraries(edgesketch_for_races PRIVATE edgesketch_program)
set_target_properties(edgesketch_for_races PROPERTIES ENABLE_EXPORTS ON)
