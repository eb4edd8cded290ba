/* Builds and searches the tree of wanted field paths, and stores a record's values in it. */
#include "input/mapping/field_tree.h"

#include "base/hash.h"

#include <stdlib.h>
#include <strings.h>

/* After a failure, `tree->nodes` has failed. */
static uint32_t add_node(es_field_tree *tree, uint32_t parent, const char *name, size_t length) {
    const uint32_t number = (uint32_t)es_list_count(&tree->nodes);
    es_field_node *node = es_allocate(1, sizeof *node + length + 1, NULL);
    es_field_node **slot = node ? (es_field_node **)es_list_add(&tree->nodes, NULL) : NULL;
    if (!slot) {
        free(node);
        tree->nodes.buffer.failed = true;
        return ES_NO_NODE;
    }
    *slot = node;
    *node = (es_field_node){memcpy(node + 1, name, length), length,
                            .next_sibling =
                                number ? tree->nodes.items[parent]->first_child : ES_NO_NODE,
                            .endpoint = es_endpoint_name_of(name, length)};
    tree->nodes.items[parent]->first_child = number;
    return number;
}

bool es_field_tree_init(es_field_tree *tree, es_error *error) {
    *tree = (es_field_tree){.generation = 1};
    add_node(tree, ES_ROOT, "", 0);
    return es_buffer_check(&tree->nodes.buffer, error);
}

void es_field_tree_release(es_field_tree *tree) {
    for (size_t i = 0; i < es_list_count(&tree->nodes); i++) {
        free(tree->nodes.items[i]);
    }
    es_list_release(&tree->nodes);
    es_buffer_release(&tree->scratch);
}

static uint32_t find_child(const es_field_tree *tree, uint32_t parent, const char *name,
                           size_t length) {
    es_field_node *const *nodes = tree->nodes.items;
    uint32_t child = nodes[parent]->first_child;
    while (child &&
           (nodes[child]->length != length || strncasecmp(nodes[child]->name, name, length) != 0)) {
        child = nodes[child]->next_sibling;
    }
    return child;
}

uint32_t es_field_tree_add(es_field_tree *tree, uint32_t parent, const char *path) {
    const size_t length = strcspn(path, ".");
    uint32_t child = find_child(tree, parent, path, length);
    child = child ? child : add_node(tree, parent, path, length);
    return child && path[length] ? es_field_tree_add(tree, child, path + length + 1) : child;
}

/* All spellings of a usual name share a node, so the tree stays small whatever the records hold. */
static uint32_t find_endpoint(es_field_tree *tree, uint32_t parent, const char *name,
                              size_t length) {
    const uint64_t hash = XXH3_64bits(name, length);
    uint64_t *remembered = &tree->other_names[hash % ES_REMEMBERED_NAMES];
    const es_endpoint_name endpoint = *remembered == hash || length >= ES_SIMPLE_NAME_BYTES
                                          ? 0
                                          : es_endpoint_name_of(name, length);
    if (!endpoint) {
        *remembered = hash;
        return ES_NO_NODE;
    }
    es_field_node *const *nodes = tree->nodes.items;
    uint32_t child = nodes[parent]->first_child;
    while (child && !(nodes[child]->found && nodes[child]->endpoint == endpoint)) {
        child = nodes[child]->next_sibling;
    }
    if (!child) {
        child = add_node(tree, parent, name, length);
        tree->nodes.items[child]->found = child != ES_NO_NODE;
    }
    return child;
}

uint32_t es_field_tree_child(es_field_tree *tree, uint32_t parent, const char *name,
                             size_t length) {
    const char *dot = memchr(name, '.', length);
    const size_t first = dot ? (size_t)(dot - name) : length;
    uint32_t child = find_child(tree, parent, name, first);
    child = child && dot ? es_field_tree_child(tree, child, dot + 1, length - first - 1) : child;
    return child || !tree->nodes.items[parent]->finds_endpoints
               ? child
               : find_endpoint(tree, parent, name, length);
}

void es_field_tree_begin_record(es_field_tree *tree) {
    if (++tree->generation == 0) {
        for (size_t i = 0; i < es_list_count(&tree->nodes); i++) {
            tree->nodes.items[i]->value.generation = 0;
        }
        tree->generation = 1;
    }
}

bool es_field_tree_begin_message(es_field_tree *tree, size_t scratch_bytes, es_error *error) {
    tree->scratch.size = 0;
    es_put_space(&tree->scratch, scratch_bytes);
    tree->scratch.size = 0;
    es_field_tree_begin_record(tree);
    return es_buffer_check(&tree->scratch, error);
}

bool es_field_tree_set(es_field_tree *tree, uint32_t node, es_value value, es_error *error) {
    es_field_node *at = tree->nodes.items[node];
    at->repeated = at->value.generation == tree->generation && node != ES_ROOT;
    if (at->repeated && !at->found) {
        return es_fail_repeated_field(at, error);
    }
    at->value = value;
    at->value.generation = tree->generation;
    return true;
}

const es_value *es_field_tree_root(const es_field_tree *tree) {
    return &tree->nodes.items[ES_ROOT]->value;
}
