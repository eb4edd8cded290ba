/* A file of any format: encodings, tables and their headers, JSON, and Avro containers. */
#include "files/edges.h"
#include "records.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2) {
        return 0;
    }
    const es_context context = {config_for(data[0])};
    es_error error;
    es_source *source = es_source_of(data + 1, size - 1, &error);
    es_stream *stream = source ? es_source_events(source, &context, &error) : NULL;
    es_batch *batch = es_batch_new(NULL);
    es_event event;
    for (int left = 10000; stream && left && stream->next(stream, &event, &error) == ES_STEP_EVENT;
         left--) {
        check_event(&event, batch);
    }
    es_batch_free(batch);
    es_stream_close(stream);
    return 0;
}
