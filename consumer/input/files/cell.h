/* What a table's cell looks like. */
#pragma once

#include "input/formats/delimited/row.h"

/* 12, -12, 012 or 12.0; also 1.2e+07, with a sign in its exponent. */
bool es_cell_is_integer(es_value cell);
/* Dates and addresses count too: all that matters is that no header would be called so. */
bool es_cell_is_number(es_value cell);
/* Whether it is neither empty nor a number. */
bool es_cell_is_word(es_value cell);

/* Its value as a decimal number, or NaN. */
double es_cell_number(es_value cell);

typedef enum es_exponent_form {
    ES_NO_EXPONENT, /* or it is not whole */
    ES_EXACT_INTEGER,
    ES_ROUNDED_INTEGER, /* digits have been lost, as in a spreadsheet's 1.23457E+15 */
} es_exponent_form;

/* Reads an integer that is written as 1e+05 is. */
es_exponent_form es_cell_exponent_form(es_value cell, int64_t *integer);

/* With whitespace between cells, a row can end in a comment or in NetworkX's attributes. Returns
 * the row's width without that. */
size_t es_row_data_width(const es_row *row, const es_syntax *syntax);

/* Splits a line that has only unsigned integers, with blanks and punctuation between them. False
 * for any other line, and for lack of memory. */
bool es_row_split_integers(es_row *row, const char *text, size_t length);
/* The cell's value where it is an integer as printf writes it, and else -1. */
int64_t es_row_integer(const es_row *row, size_t column);

/* How many of a text's first bytes a message shows. */
static inline int es_shown_bytes(size_t length) {
    return length < 60 ? (int)length : 60;
}
