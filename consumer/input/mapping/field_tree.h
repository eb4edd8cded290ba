/* The dotted paths that are wanted of a record, as a tree, with a place for each one's value.
 *
 * A reader of any format walks its record and this tree together, and skips whatever the tree
 * lacks. Where no flag names an edge's ends, the tree gains a node for each usual name of one as
 * the readers meet it. */
#pragma once

#include "input/mapping/endpoint_names.h"
#include "input/mapping/value.h"
#include "runtime/list.h"

/* The root, which is the record itself, is never a child, so 0 also stands for "no such child". */
enum { ES_ROOT = 0, ES_NO_NODE = 0 };

typedef struct es_field_node {
    char *name;
    size_t length;
    uint32_t first_child;
    uint32_t next_sibling;
    es_value value;
    es_endpoint_name endpoint; /* its name as a usual one, or 0 */
    bool finds_endpoints;      /* it is a row whose fields are wanted if they have usual names */
    bool found;                /* it was added for that reason, and not by a path */
    bool repeated;             /* it was found, and the present record has it twice */
} es_field_node;

enum { ES_REMEMBERED_NAMES = 256 };

typedef struct es_field_tree {
    ES_LIST(es_field_node *) nodes; /* a node stays at its address */
    /* A value belongs to the present record if it has this generation, which spares clearing them
     * all.
     */
    uint32_t generation;
    /* For values that are not in the record as they stand. It must not move while they are in use.
     */
    es_buffer scratch;
    /* The hashes of some names that are not usual ones, which is slow to find out. */
    uint64_t other_names[ES_REMEMBERED_NAMES];
} es_field_tree;

bool es_field_tree_init(es_field_tree *tree, es_error *error);
void es_field_tree_release(es_field_tree *tree);
/* The node at the path below `parent`, which is made if need be; ES_NO_NODE for lack of memory. */
uint32_t es_field_tree_add(es_field_tree *tree, uint32_t parent, const char *path);

/* Letter case is ignored. A name with dots is followed through as many nodes. */
uint32_t es_field_tree_child(es_field_tree *tree, uint32_t parent, const char *name, size_t length);

/* Forgets the values. */
void es_field_tree_begin_record(es_field_tree *tree);
/* Forgets the scratch space too, and makes room for so many bytes. */
bool es_field_tree_begin_message(es_field_tree *tree, size_t scratch_bytes, es_error *error);

#define es_fail_repeated_field(node, error)                                                        \
    es_fail(error, ES_ERROR_INPUT, "the record has two fields called %s", (node)->name)

/* Fails where the record has the field of a path twice. */
bool es_field_tree_set(es_field_tree *tree, uint32_t node, es_value value, es_error *error);

/* The record as a whole. */
const es_value *es_field_tree_root(const es_field_tree *tree);

/* NULL where the record lacks it. */
static inline const es_value *es_field_tree_get(const es_field_tree *tree, uint32_t node) {
    const es_value *value = &tree->nodes.items[node]->value;
    return node != ES_NO_NODE && value->generation == tree->generation ? value : NULL;
}
