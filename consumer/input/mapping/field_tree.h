/* The dotted paths that are wanted of a record, as a tree, with a place for each one's value.
 *
 * A reader of any format walks its record and this tree together, and skips whatever the tree
 * lacks. */
#pragma once

#include "input/mapping/value.h"
#include "runtime/list.h"

/* The root, which is the record itself, is never a child, so 0 also stands for "no such child". */
enum { ES_ROOT = 0, ES_NO_NODE = 0 };

typedef struct es_path_node {
    char *name;
    size_t length;
    uint32_t first_child;
    uint32_t next_sibling;
    es_value value;
} es_path_node;

typedef struct es_paths {
    ES_LIST(es_path_node) nodes;
    /* A value belongs to the present record if it has this stamp, which spares clearing them all.
     */
    uint32_t stamp;
    /* For values that are not in the record as they stand. It must not move while they are in use.
     */
    es_buffer scratch;
} es_paths;

bool es_paths_init(es_paths *paths, es_error *error);
void es_paths_release(es_paths *paths);
/* The node at the path below `parent`, which is made if need be; ES_NO_NODE for lack of memory. */
uint32_t es_paths_add(es_paths *paths, uint32_t parent, const char *path);

/* Letter case is ignored. A name with dots is followed through as many nodes. */
uint32_t es_paths_child(const es_paths *paths, uint32_t parent, const char *name, size_t length);

/* Forgets the values. */
void es_paths_begin_record(es_paths *paths);
/* Forgets the scratch space too, and makes room for so many bytes. */
bool es_paths_begin_message(es_paths *paths, size_t scratch_bytes, es_error *error);

/* Fails where the record has the field twice. */
bool es_paths_set(es_paths *paths, uint32_t node, es_value value, es_error *error);

/* The record as a whole. */
const es_value *es_paths_root(const es_paths *paths);

/* NULL where the record lacks it. */
static inline const es_value *es_paths_get(const es_paths *paths, uint32_t node) {
    const es_path_node *nodes = paths->nodes.items;
    return node != ES_NO_NODE && nodes[node].value.stamp == paths->stamp ? &nodes[node].value
                                                                         : NULL;
}
