/* JSON records, read for the fields that are wanted and nothing else. */
#pragma once

#include "fields/field_list.h"
#include "fields/paths.h"

/* Reads the one value that the bytes begin with, after blanks, and leaves `in` after the blanks
 * that follow it. The paths' scratch space must have room for as many bytes as `in` has. */
bool es_json_record_read(es_reader *in, es_paths *paths, es_error *error);

/* Takes the character and the blanks around it, if that is what comes. */
bool es_json_take(es_reader *in, char character);

/* The dotted paths of the first record's fields, for a message. */
void es_json_list_fields(const uint8_t *bytes, size_t size, es_field_list *fields);
