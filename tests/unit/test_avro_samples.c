/* Apache Avro's own test files, where they are at hand. */
#include "graphs.h"
#include "input/formats/avro/avro_format.h"
#include "runtime/file_io.h"

#include <stdlib.h>

static es_buffer sample(const char *path) {
    es_buffer content = {0};
    if (!es_file_read(path, NULL, &content, NULL)) {
        cr_skip_test("%s is not there", path);
    }
    return content;
}

/* A case is "<<INPUT schema" on one line or up to a line "INPUT", and later "<<fingerprint number".
 */
Test(avro_samples, fingerprints) {
    es_buffer content = sample(SHARED "/files/avro/schema-tests.txt");
    size_t checked = 0;
    for (const char *at = strstr(es_buffer_text(&content), "\n<<INPUT"); at;
         at = strstr(at + 1, "\n<<INPUT")) {
        const char *text = at + strlen("\n<<INPUT");
        const char *end = strstr(text, *text == '\n' ? "\nINPUT" : "\n");
        const char *stated = strstr(text, "\n<<fingerprint");
        const char *next = strstr(text, "\n<<INPUT");
        es_avro_schema schema = {0};
        uint64_t fingerprint = 0;
        if (stated && (!next || stated < next)) {
            cr_assert(es_avro_schema_add(&schema, text, (size_t)(end - text), NULL) &&
                          es_avro_fingerprint(&schema, &fingerprint, NULL),
                      "%.80s", text);
            cr_assert_eq((int64_t)fingerprint,
                         strtoll(stated + strlen("\n<<fingerprint"), NULL, 10), "%.80s", text);
            checked++;
        }
        es_avro_schema_release(&schema);
    }
    cr_assert_geq(checked, 20);
    es_buffer_release(&content);
}
