/* One run of the estimators over a sketch: what they read, share and have to say. */
#pragma once

#include "base/json.h"
#include "estimate/heavy.h"

struct es_options {
    size_t hubs;
};

static inline es_options es_default_options(void) {
    return (es_options){.hubs = 10};
}

typedef struct es_inquiry {
    es_evidence evidence;
    const es_options *options;
    json_t *notes; /* NULL once memory has run out */
    es_degrees *degrees;
} es_inquiry;

/* Fails only for lack of memory. Close the inquiry in either case. */
bool es_inquiry_open(es_inquiry *inquiry, void *const *parts, const es_options *options);
void es_inquiry_close(es_inquiry *inquiry);

/* Total degrees, worked out on first use. NULL where memory ran out. */
const es_degrees *es_inquiry_degrees(es_inquiry *inquiry);
/* The id as it was written, or JSON's null where the sketch has kept only its hash. */
json_t *es_vertex_json(const es_inquiry *inquiry, int64_t key);

#define es_note(inquiry, ...)                                                                      \
    ((inquiry)->notes = es_json_append((inquiry)->notes, es_json_format(__VA_ARGS__)))
