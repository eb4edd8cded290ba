/* Stand-ins that the linker's --wrap puts in place of two functions of the program. Each says that
 * its Avro reader does not apply, so that the next reader takes every record. */
#include "input/formats/avro/avro_format.h"

es_builtin_reader *no_builtin_reader(const es_avro_schema *schema,
                                     uint64_t fingerprint) __asm__("__wrap_es_builtin_reader_for");
es_avro_flat_reader *
no_flat_reader(const es_avro_schema *schema,
               const es_mapping *mapping) __asm__("__wrap_es_avro_flat_reader_new");

es_builtin_reader *no_builtin_reader(const es_avro_schema *schema, uint64_t fingerprint) {
    (void)schema;
    (void)fingerprint;
    return NULL;
}

es_avro_flat_reader *no_flat_reader(const es_avro_schema *schema, const es_mapping *mapping) {
    (void)schema;
    (void)mapping;
    return NULL;
}
