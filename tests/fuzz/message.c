/* A message in JSON, Debezium's JSON, delimited text or the built-in Avro: a key's length, the key,
 * the value. The value is also tried as a report. */
#include "input/messages/decoder.h"
#include "records.h"
#include "report/report_encoding.h"
#include "report/terminal.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2 || size - 2 < data[1]) {
        return 0;
    }
    const es_input_settings settings = settings_for(data[0]);
    const es_record record = {"edges", .key = {data + 2, data[1]},
                              .value = {data + 2 + data[1], size - 2 - data[1]}};
    es_error error;
    es_decoder *decoder = es_decoder_new(&silent_context, &settings, &error);
    es_batch *batch = es_batch_new(NULL);
    if (decoder && !es_decode(decoder, &record, &(es_history){0}, &error)) {
        require(es_is_rejection(&error) && !es_list_count(&decoder->events));
    }
    for (size_t i = 0; decoder && i < es_list_count(&decoder->events); i++) {
        check_event(&decoder->events.items[i], batch);
    }
    json_t *report = es_report_decode(es_report_schemas, record.value.data, record.value.size);
    es_terminal page = {0};
    if (report) {
        es_terminal_report(&page, report);
    }
    es_buffer_release(&page.text);
    json_decref(report);
    es_batch_free(batch);
    es_decoder_free(decoder);
    return 0;
}
