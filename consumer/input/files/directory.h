/* The files that a command's operands stand for. */
#pragma once

#include "runtime/names.h"

/* Appends the path itself, or for a directory the files within and below it, by name. It leaves out
 * what Spark, Hadoop and Hive leave beside their part files, such as _SUCCESS and checksums. */
bool es_list_input_files(const char *path, es_names *files, es_error *error);

/* As nodes.csv and graph.labels are. */
bool es_is_named_for_vertices(const char *path);
