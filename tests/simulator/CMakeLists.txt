# These sources define the functions of kafka/ and of runtime/threads.c, so the linker never takes
# those from the program's library. wrapped.h declares the wrappers.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(simulator ${sources})
target_link_libraries(simulator PRIVATE edgesketch_allocator edgesketch_program)
foreach(name pthread_join clock_gettime nanosleep getentropy
    es_log es_stop_for es_estimate es_plan_fold es_owns_chain)
  target_link_options(simulator PRIVATE LINKER:--wrap=${name})
endforeach()
