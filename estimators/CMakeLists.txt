# The installed CMake package looks for these again, under the same name.
set(EDGESKETCH_MODULES jansson>=2.14 lapacke)
set(EDGESKETCH_MODULES ${EDGESKETCH_MODULES} PARENT_SCOPE)
pkg_check_modules(EDGESKETCH_NEEDS REQUIRED IMPORTED_TARGET GLOBAL ${EDGESKETCH_MODULES})
# Only its header is used. The hashes are stable from 0.8.0 on.
pkg_check_modules(XXHASH REQUIRED libxxhash>=0.8.0)

# The program links base/ too. Its include path leads to a link to that one folder, so that the
# library's other headers are out of its reach.
file(GLOB sources CONFIGURE_DEPENDS base/*.c)
add_library(edgesketch_base OBJECT ${sources})
set(base_only ${CMAKE_CURRENT_BINARY_DIR}/base_only)
file(MAKE_DIRECTORY ${base_only})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/base ${base_only}/base SYMBOLIC)
target_include_directories(edgesketch_base PUBLIC include ${XXHASH_INCLUDE_DIRS}
  PRIVATE . INTERFACE ${base_only})
target_link_libraries(edgesketch_base PUBLIC PkgConfig::EDGESKETCH_NEEDS m)

# All of the library's headers, for its own sources and for the tests that look inside it.
add_library(edgesketch_internals INTERFACE)
target_include_directories(edgesketch_internals INTERFACE .)

file(GLOB sources CONFIGURE_DEPENDS sketch/*.c statistics/*.c estimate/*.c query/*.c)
add_library(edgesketch_objects OBJECT ${sources})
target_compile_definitions(edgesketch_objects PRIVATE ES_VERSION="${PROJECT_VERSION}")
target_link_libraries(edgesketch_objects PRIVATE edgesketch_internals edgesketch_base)

# Both libraries are made of these objects. Without interposition, position-independent code
# inlines and calls public functions as a program's code does.
foreach(part edgesketch_base edgesketch_objects)
  set_target_properties(${part} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${part} PRIVATE -fno-semantic-interposition)
  list(APPEND objects $<TARGET_OBJECTS:${part}>)
endforeach()

add_library(edgesketch_library STATIC ${objects})
target_link_libraries(edgesketch_library PUBLIC PkgConfig::EDGESKETCH_NEEDS m)

# The interface only grows, so the soname does not follow the release.
add_library(edgesketch_shared SHARED ${objects})
target_link_libraries(edgesketch_shared PRIVATE PkgConfig::EDGESKETCH_NEEDS m)
set_target_properties(edgesketch_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

foreach(library edgesketch_library edgesketch_shared)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME edgesketch)
  target_include_directories(${library} INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
endforeach()
