/* Building and reading trees of answers. The builders take over the values that they are given,
 * and give NULL if any is NULL, so that a whole tree is checked once for lack of memory. */
#pragma once

#include "base/error.h"

#include <jansson.h>

json_t *es_json_with(json_t *object, const char *name, json_t *value);
json_t *es_json_append(json_t *list, json_t *value);
/* An integer where the number is whole, and null where it is not finite. */
json_t *es_json_number(double number);
/* Any bytes, with what JSON cannot hold escaped. */
json_t *es_json_text(const void *text, size_t length);
json_t *es_json_format(const char *format, ...) ES_PRINTF(1);

/* Follows a path such as "degree.hubs.0". NULL where it leads nowhere. */
json_t *es_json_at(const json_t *root, const char *path);
/* Reads {value, low, high, exact}, or a number or truth value as an exact figure. */
bool es_json_figure(const json_t *json, es_figure *figure);

double es_round_to_digits(double number, int digits);
/* Rounds every real number to the digits that es_json_dump prints. */
void es_json_round_as_printed(json_t *tree);
/* One line. Release with free(). */
char *es_json_dump(const json_t *json, es_error *error);
