#include "input/mapping/field_tree.h"

#include <stdlib.h>
#include <strings.h>

bool es_paths_init(es_paths *paths, es_error *error) {
    *paths = (es_paths){.stamp = 1};
    return es_list_add(&paths->nodes, error) != NULL;
}

void es_paths_release(es_paths *paths) {
    for (size_t i = 0; i < es_list_count(&paths->nodes); i++) {
        free(paths->nodes.items[i].name);
    }
    es_list_release(&paths->nodes);
    es_buffer_release(&paths->scratch);
}

static uint32_t find_child(const es_paths *paths, uint32_t parent, const char *name,
                           size_t length) {
    const es_path_node *nodes = paths->nodes.items;
    uint32_t child = nodes[parent].first_child;
    while (child &&
           (nodes[child].length != length || strncasecmp(nodes[child].name, name, length) != 0)) {
        child = nodes[child].next_sibling;
    }
    return child;
}

uint32_t es_paths_add(es_paths *paths, uint32_t parent, const char *path) {
    const size_t length = strcspn(path, ".");
    uint32_t child = find_child(paths, parent, path, length);
    if (!child) {
        child = (uint32_t)es_list_count(&paths->nodes);
        es_path_node *node = es_list_add(&paths->nodes, NULL);
        if (!node) {
            return ES_NO_NODE;
        }
        *node = (es_path_node){strndup(path, length), length,
                               .next_sibling = paths->nodes.items[parent].first_child};
        if (!node->name) {
            paths->nodes.buffer.failed = true;
            return ES_NO_NODE;
        }
        paths->nodes.items[parent].first_child = child;
    }
    return path[length] ? es_paths_add(paths, child, path + length + 1) : child;
}

uint32_t es_paths_child(const es_paths *paths, uint32_t parent, const char *name, size_t length) {
    const char *dot = memchr(name, '.', length);
    const size_t first = dot ? (size_t)(dot - name) : length;
    const uint32_t child = find_child(paths, parent, name, first);
    return child && dot ? es_paths_child(paths, child, dot + 1, length - first - 1) : child;
}

void es_paths_begin_record(es_paths *paths) {
    if (++paths->stamp == 0) {
        for (size_t i = 0; i < es_list_count(&paths->nodes); i++) {
            paths->nodes.items[i].value.stamp = 0;
        }
        paths->stamp = 1;
    }
}

bool es_paths_begin_message(es_paths *paths, size_t scratch_bytes, es_error *error) {
    paths->scratch.size = 0;
    es_put_space(&paths->scratch, scratch_bytes);
    paths->scratch.size = 0;
    es_paths_begin_record(paths);
    return es_buffer_check(&paths->scratch, error);
}

bool es_paths_set(es_paths *paths, uint32_t node, es_value value, es_error *error) {
    es_path_node *at = &paths->nodes.items[node];
    if (at->value.stamp == paths->stamp && node != ES_ROOT) {
        return es_fail(error, ES_ERROR_INPUT, "the record has two fields called %s", at->name);
    }
    at->value = value;
    at->value.stamp = paths->stamp;
    return true;
}

const es_value *es_paths_root(const es_paths *paths) {
    return &paths->nodes.items[ES_ROOT].value;
}
