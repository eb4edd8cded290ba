/* Reads the two schemas of schemas/ by hand. avro-c writes them, but cannot be given a topic's
 * bytes: it allocates whatever length a message claims, and accepts trailing bytes. */
#include "decode/message.h"

#include "base/bytes.h"

#include <inttypes.h>

bool es_decoder_init(es_decoder *decoder, es_error *error) {
    return es_avro_header_of(es_edge_schema, &decoder->edge, error) &&
           es_avro_header_of(es_edge_batch_schema, &decoder->edge_batch, error);
}

static int64_t get_long(es_reader *in) {
    return es_unzigzag(es_get_varint(in));
}

/* Whether a union of two takes its second branch. */
static bool get_branch(es_reader *in) {
    const int64_t branch = get_long(in);
    in->failed |= branch != 0 && branch != 1;
    return branch == 1;
}

static es_id get_id(es_reader *in) {
    const bool text = get_branch(in);
    const int64_t number = get_long(in);
    return text ? es_id_text((const char *)es_get_bytes(in, (uint64_t)number), (size_t)number)
                : es_id_integer(number);
}

static bool read_edge(es_reader *in, es_batch *batch, es_error *error) {
    const es_id src = get_id(in);
    const es_id dst = get_id(in);
    const int64_t delta = get_long(in);
    if (get_branch(in)) {
        get_long(in);
    }
    return in->failed || es_batch_add(batch, src, dst, delta, error);
}

/* Each edge takes bytes, so a count that the message cannot hold ends the loop by failing. */
static bool read_edges(es_reader *in, es_batch *batch, es_error *error) {
    for (int64_t count = get_long(in); count != 0; count = get_long(in)) {
        if (count < 0) {
            get_long(in); /* the block's size in bytes */
        }
        for (; count != 0 && !in->failed; count += count < 0 ? 1 : -1) {
            if (!read_edge(in, batch, error)) {
                return false;
            }
        }
    }
    return true;
}

static bool fail_framing(const uint8_t *bytes, size_t size, es_error *error) {
    if (size < ES_AVRO_HEADER_BYTES || bytes[0] != 0xc3 || bytes[1] != 0x01) {
        return es_fail(error, ES_ERROR_INPUT,
                       "not in Avro's single-object encoding, which begins with C3 01");
    }
    es_reader in = {bytes + 2, size - 2, false};
    return es_fail(error, ES_ERROR_INPUT,
                   "the Avro schema with fingerprint %016" PRIx64 " is unknown", es_get_u64(&in));
}

bool es_decode_message(const es_decoder *decoder, const uint8_t *bytes, size_t size,
                       es_batch *batch, es_error *error) {
    es_reader in = {bytes, size, false};
    const uint8_t *header = es_get_bytes(&in, ES_AVRO_HEADER_BYTES);
    const bool single = header && memcmp(header, decoder->edge.bytes, ES_AVRO_HEADER_BYTES) == 0;
    if (!single &&
        (!header || memcmp(header, decoder->edge_batch.bytes, ES_AVRO_HEADER_BYTES) != 0)) {
        return fail_framing(bytes, size, error);
    }
    const size_t before = es_batch_size(batch);
    bool done = single ? read_edge(&in, batch, error) : read_edges(&in, batch, error);
    if (done && in.failed) {
        done = es_fail(error, ES_ERROR_INPUT, "the Avro data is malformed or cut short at byte %zu",
                       size - in.left);
    } else if (done && in.left) {
        done = es_fail(error, ES_ERROR_INPUT, "%zu bytes follow the Avro record", in.left);
    }
    if (!done) {
        es_batch_truncate(batch, before);
    }
    return done;
}
