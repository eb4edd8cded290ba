/* Look-ups in the table of formats, and the life cycle that all deserializers share. */
#include "input/formats/format.h"

#include <stdlib.h>

#define ENTRY(id, name, format) [id] = &(format),
const es_format *const es_formats[ES_FORMAT_COUNT] = {ES_FORMAT_TABLE(ENTRY)};

const es_format *es_format_of_registry_type(const char *type) {
    for (size_t id = ES_FORMAT_AUTO + 1; type && id < ES_FORMAT_COUNT; id++) {
        if (es_formats[id]->registry_type && strcmp(es_formats[id]->registry_type, type) == 0) {
            return es_formats[id];
        }
    }
    return type ? NULL : &es_format_avro;
}

void es_put_registry_formats(es_buffer *text) {
    const char *separator = "";
    for (size_t id = ES_FORMAT_COUNT - 1; id > ES_FORMAT_AUTO; id--) {
        if (es_formats[id]->registry_type) {
            es_put_format(text, "%s%s", separator, es_formats[id]->title);
            separator = " and ";
        }
    }
}

es_deserializer *es_deserializer_new(const es_format *format, es_mapping *mapping,
                                     es_error *error) {
    es_deserializer *deserializer = es_allocate(1, format->deserializer_size, error);
    if (!deserializer) {
        return NULL;
    }
    *deserializer = (es_deserializer){format, mapping};
    if (format->init && !format->init(deserializer, error)) {
        es_deserializer_free(deserializer);
        return NULL;
    }
    return deserializer;
}

void es_deserializer_free(es_deserializer *deserializer) {
    if (deserializer && deserializer->format->release) {
        deserializer->format->release(deserializer);
    }
    free(deserializer);
}
