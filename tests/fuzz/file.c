/* A file of any format: encodings, tables and their headers, JSON, and Avro containers. It is read
 * twice, since the short way through plain rows must give what the general way does. */
#include "input/files/file_stream.h"
#include "records.h"
#include "sketch/batch.h"

enum { MOST_EVENTS = 10000 };

typedef struct reading {
    es_batch *batch;
    es_step step;
    int64_t rejected;
    es_error error;
} reading;

static reading read_file(const uint8_t *data, size_t size, const es_context *context,
                         bool short_way) {
    reading result = {es_batch_new(NULL), ES_STEP_FAILED};
    es_source *source = es_source_of(data, size, &result.error);
    es_stream *stream = source ? es_source_events(source, context, &result.error) : NULL;
    es_load load = {result.batch, MOST_EVENTS};
    while (stream) {
        es_event event;
        require(!short_way || stream->load_plain(stream, &load, NULL));
        result.step = load.room ? stream->next(stream, &event, &result.error) : ES_STEP_END;
        result.rejected = stream->rejected;
        if (result.step != ES_STEP_EVENT) {
            break;
        }
        /* Whatever a reader gives, the library must take. */
        require(es_load_add(&load, event.src, event.dst, event.delta, NULL));
    }
    es_stream_close(stream);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2) {
        return 0;
    }
    es_context context = {config_for(data[0])};
    /* A delta with no time, which would keep every row from being plain. */
    context.config.delta_field = data[0] % 8 == 6 ? "3" : context.config.delta_field;
    const reading general = read_file(data + 1, size - 1, &context, false);
    const reading plain = read_file(data + 1, size - 1, &context, true);
    require(plain.step == general.step && plain.rejected == general.rejected &&
            es_batch_size(plain.batch) == es_batch_size(general.batch));
    require(plain.step != ES_STEP_FAILED ||
            strcmp(plain.error.message, general.error.message) == 0);
    for (size_t i = 0; i < es_batch_size(plain.batch); i++) {
        require(plain.batch->src[i] == general.batch->src[i] &&
                plain.batch->dst[i] == general.batch->dst[i] &&
                plain.batch->delta[i] == general.batch->delta[i]);
    }
    es_batch_free(general.batch);
    es_batch_free(plain.batch);
    return 0;
}
