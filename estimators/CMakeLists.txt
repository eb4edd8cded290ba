pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson>=2.14)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET GLOBAL lapacke)
# Only its header is used. The hashes are stable from 0.8.0 on.
pkg_check_modules(XXHASH REQUIRED libxxhash>=0.8.0)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(edgesketch_library STATIC ${sources})
set_target_properties(edgesketch_library PROPERTIES OUTPUT_NAME edgesketch)
target_include_directories(edgesketch_library PUBLIC include PRIVATE . ${XXHASH_INCLUDE_DIRS})
target_compile_definitions(edgesketch_library PRIVATE ES_VERSION="${PROJECT_VERSION}")
target_link_libraries(edgesketch_library PUBLIC PkgConfig::JANSSON PkgConfig::LAPACKE m)
