/* libedgesketch: small mergeable sketches of a graph that arrives as a stream of edges.
 *
 * Fill an es_batch with edges, add it to an es_sketch, merge sketches from anywhere, and ask
 * es_estimate what the whole graph looks like.
 *
 * A function that can fail returns false or NULL and describes the cause in its `error`, which may
 * be NULL. What a function returns belongs to the caller unless it is const. Every `_free` accepts
 * NULL. The library opens no file and has no global state: an object may be read by many threads,
 * or changed by one.
 *
 * The interface only grows. Objects are opaque, enums gain values at the end, and the structs below
 * keep their layout. */
#ifndef EDGESKETCH_H
#define EDGESKETCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ES_API __attribute__((visibility("default")))

ES_API const char *es_version(void);

/* ---- Errors ---- */

typedef enum es_status {
    ES_OK = 0,
    ES_ERROR_ARGUMENT, /* the caller asked for something that makes no sense */
    ES_ERROR_MEMORY,
    ES_ERROR_INPUT,    /* malformed or damaged data */
    ES_ERROR_LIMIT,    /* well-formed data past a stated limit */
    ES_ERROR_MISMATCH, /* sketches of different settings */
    ES_ERROR_VERSION,  /* data written by a later release */
    /* The library leaves these two to callbacks, and to programs that share its errors. */
    ES_ERROR_SYSTEM,      /* the world outside refused or failed */
    ES_ERROR_UNAVAILABLE, /* the same, where trying again may help */
} es_status;

typedef struct es_error {
    es_status status;
    char message[1020];
} es_error;

/* ---- Batches of edges ---- */

#define ES_MAX_ID_BYTES 4096
#define ES_MAX_DELTA INT64_C(1000000000000)

/* A vertex: the text where `text` is not NULL, else the integer. A text that spells an integer in
 * the usual way is that integer, so 42 and "42" are one vertex, and "042" is another. */
typedef struct es_id {
    const char *text;
    size_t length;
    int64_t integer;
} es_id;

static inline es_id es_id_integer(int64_t integer) {
    es_id id = {NULL, 0, integer};
    return id;
}

static inline es_id es_id_text(const char *text, size_t length) {
    es_id id = {text, length, 0};
    return id;
}

/* A reusable list of edge events. It grows as needed, and does not depend on any settings. A few
 * thousand events to a batch give the full speed. */
typedef struct es_batch es_batch;

ES_API es_batch *es_batch_new(es_error *error);
ES_API void es_batch_free(es_batch *batch);

/* Appends a change of `delta` to the multiplicity of src -> dst: 1 adds the edge, -1 deletes it.
 * Text is copied. An empty id, or an id or delta past its limit, leaves the batch as it was. */
ES_API bool es_batch_add(es_batch *batch, es_id src, es_id dst, int64_t delta, es_error *error);
/* The same for columns of integer ids, all of them or none. Without `delta`, each is 1. */
ES_API bool es_batch_add_integers(es_batch *batch, const int64_t *src, const int64_t *dst,
                                  const int64_t *delta, size_t count, es_error *error);
ES_API size_t es_batch_size(const es_batch *batch);
/* Forgets all but the first `size` events. */
ES_API void es_batch_truncate(es_batch *batch, size_t size);

/* ---- Settings: all that must agree between sketches that are merged ---- */

#define ES_MIN_SKETCH_BYTES (UINT64_C(16) << 10)
#define ES_MAX_SKETCH_BYTES (UINT64_C(1) << 30)
#define ES_MAX_SAMPLE_LEVEL 40
#define ES_SAMPLE_LEVEL_AUTO (-1)

typedef struct es_settings es_settings;

/* The defaults: seed 0, 8 MiB, the default estimators, levels that follow the size. */
ES_API es_settings *es_settings_new(es_error *error);
ES_API void es_settings_free(es_settings *settings);

ES_API void es_settings_set_seed(es_settings *settings, uint64_t seed);
/* Caps the encoded sketch. The sketch in memory takes at most twice as much. */
ES_API bool es_settings_set_sketch_size(es_settings *settings, uint64_t bytes, es_error *error);
/* Names split by commas, among them "default" or "all". The summary is always included. */
ES_API bool es_settings_set_estimators(es_settings *settings, const char *names, es_error *error);
/* Pins every sample at the rate 2^-level, after which the size is no longer capped. */
ES_API bool es_settings_set_sample_level(es_settings *settings, int level, es_error *error);

/* Makes `isolated` speak of the integer ids from `first` to `last`, seen or not, and of no others.
 * Without a range it speaks of all vertices ever seen. It keeps a number for each vertex, beyond
 * the sketch's size, and fails past ES_MAX_TRACKED_VERTICES. */
#define ES_MAX_TRACKED_VERTICES 10000000
ES_API bool es_settings_set_vertex_range(es_settings *settings, int64_t first, int64_t last,
                                         es_error *error);

/* The side of the matrix from which `spectrum` reads, or 0 for one that takes an eighth of the
 * size. It takes 4 side^2 bytes, and es_sketch_new fails if that is over three quarters of the
 * size. */
#define ES_MIN_PROJECTION 16
#define ES_MAX_PROJECTION 2048
ES_API bool es_settings_set_projection_size(es_settings *settings, size_t side, es_error *error);

/* Fails with ES_ERROR_MISMATCH, naming the first setting that differs and, but for a seed, which
 * may be a secret, its value in `one` and in `other`. */
ES_API bool es_settings_match(const es_settings *one, const es_settings *other, es_error *error);

/* ---- Sketches ---- */

/* A linear function of the graph. It depends on the settings and on each edge's net multiplicity,
 * not on order or batch boundaries. Self-loops are counted, and left out of all else.
 *
 * A sketch starts sparse: it is its net edge list, and costs what its edges cost. It becomes full
 * when the list outgrows the memory of a full sketch. Its encoding and its estimates do not depend
 * on the form, except that edges which came and went while it was sparse have cost no precision. */
typedef struct es_sketch es_sketch;

/* An empty sketch. The settings are copied; NULL means the defaults. */
ES_API es_sketch *es_sketch_new(const es_settings *settings, es_error *error);
ES_API void es_sketch_free(es_sketch *sketch);
ES_API const es_settings *es_sketch_settings(const es_sketch *sketch);
/* The bytes that the sketch has allocated. */
ES_API size_t es_sketch_memory(const es_sketch *sketch);

/* Adds the batch, in amortised constant time per event. It fails when memory runs out or a 64-bit
 * counter would overflow; the sketch then holds part of the batch, and refuses all further use. */
ES_API bool es_sketch_update(es_sketch *sketch, const es_batch *batch, es_error *error);

/* A share of that update, for several threads: one to four shares are of use. Calls for different
 * shares may overlap, and need not keep step. Once each share has had the same batches in the same
 * order, the sketch is the one that es_sketch_update would have made. */
ES_API bool es_sketch_update_share(es_sketch *sketch, const es_batch *batch, size_t share,
                                   size_t shares, es_error *error);

/* Adds `from` to `into`, which stays as it was on failure. */
ES_API bool es_sketch_merge(es_sketch *into, const es_sketch *from, es_error *error);

/* The first bytes of every encoded sketch. */
#define ES_SKETCH_MAGIC "EDGESKCH"

/* The canonical bytes: equal sketches give equal bytes on every machine. Release with free(). */
ES_API uint8_t *es_sketch_encode(const es_sketch *sketch, size_t *size, es_error *error);
/* Checks everything that it reads, so the bytes need not be trusted. */
ES_API es_sketch *es_sketch_decode(const uint8_t *bytes, size_t size, es_error *error);

/* Gives the encoded sketch number `index`. The bytes need to last only until the next call. */
typedef const uint8_t *es_sketch_source(void *context, size_t index, size_t *size, es_error *error);

/* The sum of `count` encoded sketches, at least one, whose order does not matter even with
 * deletions. It takes the memory of one sketch, unless an input holds deletions of edges that it
 * never saw: then all are asked for again, and held whole until the end. An error is about the
 * sketch last asked for. */
ES_API es_sketch *es_sketch_sum(size_t count, es_sketch_source *source, void *context,
                                es_error *error);

/* The packed form, for sending and storing under a general compressor: the net edge list of a
 * sparse sketch, or what es_sketch_encode gives where that would compress to less or the sketch is
 * full. A list has neither settings nor a checksum, which are the caller's to keep. Equal net lists
 * give equal bytes. Release with free(). */
ES_API uint8_t *es_sketch_pack(const es_sketch *sketch, size_t *size, es_error *error);

/* Adds a packed sketch in place, at an amortised cost that follows `size`. The bytes need not be
 * trusted. An encoded sketch of other settings fails with ES_ERROR_MISMATCH. After any failure,
 * `into` refuses all further use. */
ES_API bool es_sketch_add_packed(es_sketch *into, const uint8_t *bytes, size_t size,
                                 es_error *error);

/* As es_sketch_sum, for any number of packed sketches. NULL settings mean the defaults. The sum of
 * lists is sparse if their net is small. Where lists hold deletions and the sum is not sparse, all
 * inputs are asked for again, and are netted in a few times the memory of one sketch. */
ES_API es_sketch *es_sketch_sum_packed(const es_settings *settings, size_t count,
                                       es_sketch_source *source, void *context, es_error *error);

/* The least share of its budget that a sample uses, among those that were thinned to fit it; 1 if
 * there is none. It is about 0.8 or more until deletions empty the samples. */
ES_API double es_sketch_sample_fill(const es_sketch *sketch);

/* How far the samples have been thinned, as a number for es_sketch_continue; 0 if not at all. */
ES_API uint64_t es_sketch_levels(const es_sketch *sketch);
/* For a new sketch that will only ever be used in a sum with an earlier one of these levels. Its
 * samples start as thin as that one's, which saves time and bytes and leaves the sum as it is. */
ES_API void es_sketch_continue(es_sketch *sketch, uint64_t levels);

/* A digest of the net graph without its self-loops, the same for any seed and settings. */
ES_API uint64_t es_sketch_fingerprint(const es_sketch *sketch);

/* ---- Estimates ---- */

/* What to ask of a sketch. Unlike settings, options can differ from one estimate to the next. */
typedef struct es_options es_options;

#define ES_MAX_HUBS 1000
#define ES_MAX_LIST 64 /* powers, or promised norms */
#define ES_MAX_POWER 16

ES_API es_options *es_options_new(es_error *error);
ES_API void es_options_free(es_options *options);
/* How many hubs to list; 10 by default. */
ES_API bool es_options_set_hubs(es_options *options, size_t count, es_error *error);

/* The powers t, above 0 and at most ES_MAX_POWER, for the sums of degree^t; by default 0.5, 1.5,
 * 2, 3. */
ES_API bool es_options_set_moments(es_options *options, const double *powers, size_t count,
                                   es_error *error);
/* Adds to the moments, the L2 norm and the triangles a value that is within `epsilon` of the truth,
 * and is one of at most two whatever the seed. From 0.0001 to 1; 0 for none, the default. */
ES_API bool es_options_set_canonical(es_options *options, double epsilon, es_error *error);
/* Promises that the L2 norm is one of these, and asks which. */
ES_API bool es_options_set_l2_promise(es_options *options, const double *norms, size_t count,
                                      es_error *error);

/* A value with its 95% interval. Where `exact` is set, the three numbers are equal. */
typedef struct es_figure {
    double value;
    double low;
    double high;
    bool exact;
} es_figure;

/* A tree of answers, {"notes": [...], "estimates": {...}}, as docs/report.md describes it.
 * Beside these, "multiplicities" has three figures by which to check a stream: "arcs" that are
 * there, and by how much in all their multiplicities lie "below_zero" and "above_one". */
typedef struct es_answers es_answers;

/* Runs every estimator that the sketch was made for. NULL options mean the defaults. */
ES_API es_answers *es_estimate(const es_sketch *sketch, const es_options *options, es_error *error);
ES_API void es_answers_free(es_answers *answers);

/* A path joins names and list positions with dots: "estimates.degree.hubs.0.degree". */

/* Reads a figure, or a plain number or truth value as an exact figure. False where there is none,
 * as for what the sketch could not resolve. */
ES_API bool es_answers_figure(const es_answers *answers, const char *path, es_figure *figure);
/* UTF-8 that lives as long as the answers, or NULL where there is no text. */
ES_API const char *es_answers_text(const es_answers *answers, const char *path);
/* The length of a list, or 0 where there is none. */
ES_API size_t es_answers_length(const es_answers *answers, const char *path);
/* The whole tree as JSON. Release with free(). */
ES_API char *es_answers_json(const es_answers *answers, es_error *error);

/* ---- A second pass ---- */

/* Where the events can be read again: exact degrees of the sketch's hub candidates and of the ends
 * of its sampled pairs. They make the hubs and the tail of the degree curve exact, and sharpen the
 * rest of it, the moments and Max-DICUT. It takes a few times the sketch's size. */
typedef struct es_recount es_recount;

/* The sketch must stay as it is for as long as the recount lives. */
ES_API es_recount *es_recount_new(const es_sketch *sketch, es_error *error);
ES_API void es_recount_free(es_recount *recount);
/* Give it all events that the sketch was made of, in any order. After a failure it is of no use. */
ES_API bool es_recount_update(es_recount *recount, const es_batch *batch, es_error *error);
/* As es_estimate. Fails with ES_ERROR_MISMATCH unless both passes saw the same net graph. */
ES_API es_answers *es_recount_estimate(const es_recount *recount, const es_options *options,
                                       es_error *error);

#ifdef __cplusplus
}
#endif

#endif
