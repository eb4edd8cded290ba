/* The sparse form of a sketch: its net edge list, from which every part can be derived. Redis's
 * HyperLogLog and DataSketches likewise keep a small set as it is.
 *
 * Events are appended, and netted only when the array is full: the new ones are sorted, and merged
 * with those netted before. The array is then given room for as many again, so an event costs
 * constant time on average, and where netting happens depends on the events alone. A list without
 * deletions or repeats only grows. */
#pragma once

#include "sketch/labels.h"

/* A count is within ES_MAX_DELTA, as an event's is. A larger multiplicity takes several entries. */
typedef struct es_edge {
    int64_t key[2]; /* src, dst; never equal */
    int64_t count;
} es_edge;

typedef struct es_edge_list {
    es_edge *edges;
    size_t count;
    size_t netted; /* so many at the start are sorted and netted */
    size_t capacity;
    size_t limit_bytes;
    es_labels labels; /* of all text keys in `edges`, and perhaps of others */
    int64_t self_loops;
    bool negative;    /* some count is below zero */
    bool keeps_zeros; /* an edge stays when its count is 0, as a record that its ends were seen */
} es_edge_list;

/* So many counts cannot overflow 64 bits, however they are added up. */
enum { ES_MAX_LIST_EDGES = 1 << 23 };

void es_edge_list_release(es_edge_list *list);
void es_edge_list_release_edges(const es_edge_list *list);
bool es_edge_list_reserve(es_edge_list *list, size_t capacity, es_error *error);
size_t es_edge_list_memory(const es_edge_list *list);

/* Appends the batch from the event `*next` on, and moves `*next` along. It stops short of the end
 * when the list is out of room. */
bool es_edge_list_append(es_edge_list *list, const es_batch *batch, size_t *next, es_error *error);
/* Appends all of another list, even beyond the limit. */
bool es_edge_list_extend(es_edge_list *list, const es_edge_list *from, es_error *error);
/* Whether es_edge_list_make_room is due. */
bool es_edge_list_is_full(const es_edge_list *list);

/* Makes room for more, by netting and growing. Clears `fits` instead where the list takes over
 * three quarters of its limit, since netting would then come too often. */
bool es_edge_list_make_room(es_edge_list *list, bool *fits, es_error *error);
/* The net list, for a reader that cannot change `list`. It borrows the labels: release only its
 * edges, also after a failure. */
bool es_edge_list_netted(const es_edge_list *list, es_edge_list *netted, es_error *error);

/* The first byte of an encoded list. */
enum { ES_LIST_FORMAT = 1 };

/* For a list that is netted. */
bool es_edge_list_encode(const es_edge_list *list, es_buffer *out, es_error *error);
/* Fills a zeroed list, which has to be released in either case. */
bool es_edge_list_decode(es_edge_list *list, const uint8_t *bytes, size_t size, es_error *error);
