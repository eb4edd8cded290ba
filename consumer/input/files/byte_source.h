/* The bytes of a file, decompressed where it is gzip or zstd. */
#pragma once

#include "base/bytes.h"

typedef struct es_byte_source es_byte_source;

/* "-" is standard input. The path must outlive the source. */
es_byte_source *es_byte_source_open(const char *path, es_error *error);
/* The bytes must outlive the source. */
es_byte_source *es_byte_source_of(const uint8_t *bytes, size_t size, es_error *error);
void es_byte_source_close(es_byte_source *source);

/* Gives fewer than `size` bytes only at the end. An archive that is cut short or damaged fails. */
bool es_byte_source_read(es_byte_source *source, void *bytes, size_t size, size_t *got,
                         es_error *error);
/* Up to 4,096 of the first bytes. */
es_reader es_byte_source_peek(const es_byte_source *source);

const char *es_byte_source_name(const es_byte_source *source);
/* How much of the file has been used, when `unread` bytes that were read are yet to be. Negative
 * where the size is not known. */
double es_byte_source_fraction(const es_byte_source *source, size_t unread);
