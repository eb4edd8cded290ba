/* The usual names of an edge's two ends, which are the same for tables, JSON and Avro.
 *
 * Such a name is a word like `src` or `follower`, with or without a noun like `id` or `addr` before
 * or after it. Letter case and signs do not matter. Two names are a pair if their words belong
 * together and their nouns are the same. */
#pragma once

#include "base/error.h"

enum { ES_SIMPLE_NAME_BYTES = 48, ES_MOST_ENDPOINT_CANDIDATES = 64 };

/* A name in small letters and digits: "From Node_ID" is "fromnodeid". */
typedef struct es_simple_name {
    char text[ES_SIMPLE_NAME_BYTES];
} es_simple_name;

/* It leaves out a remark in brackets, and what stands before Neo4j's :START_ID or :END_ID. */
es_simple_name es_simple_name_of(const char *text, size_t length);
/* Whether the name is one of these words, which are split by blanks. */
bool es_name_is_among(const char *name, const char *words);

/* Stands for one usual name. 0 is none. */
typedef uint16_t es_endpoint_name;

es_endpoint_name es_endpoint_name_of(const char *text, size_t length);
/* Whether they are just `src` and `dst`. */
bool es_are_src_and_dst(es_endpoint_name source, es_endpoint_name target);

/* The usual names among a record's fields or a table's columns. It begins with a count of 0. */
typedef struct es_endpoint_candidates {
    size_t count;
    es_endpoint_name names[ES_MOST_ENDPOINT_CANDIDATES];
    uint32_t places[ES_MOST_ENDPOINT_CANDIDATES]; /* the caller's numbers for them, above 0 */
} es_endpoint_candidates;

static inline void es_add_endpoint_candidate(es_endpoint_candidates *candidates,
                                             es_endpoint_name name, uint32_t place) {
    if (name && candidates->count < ES_MOST_ENDPOINT_CANDIDATES) {
        candidates->names[candidates->count] = name;
        candidates->places[candidates->count++] = place;
    }
}

typedef struct es_endpoint_pair {
    uint32_t places[2]; /* of the source and the target; 0 where there is no pair */
    bool directed;      /* the names say which way the edge goes, as `node1` and `node2` do not */
} es_endpoint_pair;

/* The most usual pair. */
es_endpoint_pair es_find_endpoint_pair(const es_endpoint_candidates *candidates);
/* The place of the most usual name for a source (`end` 0) or a target (1); or 0. */
uint32_t es_find_one_endpoint(const es_endpoint_candidates *candidates, size_t end);

/* Whether it names a kind of thing, as `user` and `movie_id` do. */
bool es_names_a_kind(const char *field);
/* Whether two fields sound like ids of different kinds of thing, as userId and movieId do. */
bool es_names_suggest_two_kinds(const char *source, const char *target);
