/* A file of any format: encodings, tables and their headers, JSON, and Avro containers. It is read
 * twice, since the fast path must give what the general path does. */
#include "input/files/file_stream.h"
#include "records.h"
#include "sketch/edge_batch.h"

enum { MAX_EVENTS = 10000 };

typedef struct reading {
    es_batch *batch;
    es_read_status step;
    int64_t rejected;
    es_error error;
} reading;

static reading read_file(const uint8_t *data, size_t size, const es_input_settings *settings,
                         bool use_fast_path) {
    reading result = {es_batch_new(NULL), ES_READ_FAILED};
    es_byte_source *source = es_byte_source_of(data, size, &result.error);
    es_event_stream *stream =
        source ? es_file_stream_of(source, &silent_context, settings, &result.error) : NULL;
    es_batch_builder builder = {result.batch, MAX_EVENTS};
    while (stream) {
        es_event event;
        require(!use_fast_path || stream->fill_batch(stream, &builder, NULL));
        result.step = builder.remaining ? stream->next(stream, &event, &result.error) : ES_READ_END;
        result.rejected = stream->rejected;
        if (result.step != ES_READ_OK) {
            break;
        }
        /* Whatever a reader gives, the library must take. */
        require(es_batch_builder_add(&builder, event.src, event.dst, event.delta, NULL));
    }
    es_event_stream_close(stream);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2) {
        return 0;
    }
    es_input_settings settings = settings_for(data[0]);
    /* A delta with no time, which would keep every row from being simple. */
    settings.delta_field = data[0] % 8 == 6 ? "3" : settings.delta_field;
    const reading general = read_file(data + 1, size - 1, &settings, false);
    const reading fast = read_file(data + 1, size - 1, &settings, true);
    require(fast.step == general.step && fast.rejected == general.rejected &&
            es_batch_size(fast.batch) == es_batch_size(general.batch));
    require(fast.step != ES_READ_FAILED || strcmp(fast.error.message, general.error.message) == 0);
    for (size_t i = 0; i < es_batch_size(fast.batch); i++) {
        require(fast.batch->src[i] == general.batch->src[i] &&
                fast.batch->dst[i] == general.batch->dst[i] &&
                fast.batch->delta[i] == general.batch->delta[i]);
    }
    es_batch_free(general.batch);
    es_batch_free(fast.batch);
    return 0;
}
