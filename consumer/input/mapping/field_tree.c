/* Builds and searches the tree of wanted field paths, and stores a record's values in it. */
#include "input/mapping/field_tree.h"

#include <stdlib.h>
#include <strings.h>

bool es_field_tree_init(es_field_tree *tree, es_error *error) {
    *tree = (es_field_tree){.generation = 1};
    return es_list_add(&tree->nodes, error) != NULL;
}

void es_field_tree_release(es_field_tree *tree) {
    for (size_t i = 0; i < es_list_count(&tree->nodes); i++) {
        free(tree->nodes.items[i].name);
    }
    es_list_release(&tree->nodes);
    es_buffer_release(&tree->scratch);
}

static uint32_t find_child(const es_field_tree *tree, uint32_t parent, const char *name,
                           size_t length) {
    const es_field_node *nodes = tree->nodes.items;
    uint32_t child = nodes[parent].first_child;
    while (child &&
           (nodes[child].length != length || strncasecmp(nodes[child].name, name, length) != 0)) {
        child = nodes[child].next_sibling;
    }
    return child;
}

uint32_t es_field_tree_add(es_field_tree *tree, uint32_t parent, const char *path) {
    const size_t length = strcspn(path, ".");
    uint32_t child = find_child(tree, parent, path, length);
    if (!child) {
        child = (uint32_t)es_list_count(&tree->nodes);
        es_field_node *node = es_list_add(&tree->nodes, NULL);
        if (!node) {
            return ES_NO_NODE;
        }
        *node = (es_field_node){strndup(path, length), length,
                                .next_sibling = tree->nodes.items[parent].first_child};
        if (!node->name) {
            tree->nodes.buffer.failed = true;
            return ES_NO_NODE;
        }
        tree->nodes.items[parent].first_child = child;
    }
    return path[length] ? es_field_tree_add(tree, child, path + length + 1) : child;
}

uint32_t es_field_tree_child(const es_field_tree *tree, uint32_t parent, const char *name,
                             size_t length) {
    const char *dot = memchr(name, '.', length);
    const size_t first = dot ? (size_t)(dot - name) : length;
    const uint32_t child = find_child(tree, parent, name, first);
    return child && dot ? es_field_tree_child(tree, child, dot + 1, length - first - 1) : child;
}

void es_field_tree_begin_record(es_field_tree *tree) {
    if (++tree->generation == 0) {
        for (size_t i = 0; i < es_list_count(&tree->nodes); i++) {
            tree->nodes.items[i].value.generation = 0;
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
    es_field_node *at = &tree->nodes.items[node];
    if (at->value.generation == tree->generation && node != ES_ROOT) {
        return es_fail(error, ES_ERROR_INPUT, "the record has two fields called %s", at->name);
    }
    at->value = value;
    at->value.generation = tree->generation;
    return true;
}

const es_value *es_field_tree_root(const es_field_tree *tree) {
    return &tree->nodes.items[ES_ROOT].value;
}
