#include "input/files/cell.h"

#include "base/text.h"
#include "input/swar.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXACT_DIGITS = 15, SPREADSHEET_DIGITS = 11 };

static bool is_made_of(es_value cell, const char *others) {
    size_t digits = 0;
    for (size_t i = 0; i < cell.length; i++) {
        const bool digit = es_is_digit(cell.text[i]);
        if (!digit && !(cell.text[i] && strchr(i == 0 ? "+-." : others, cell.text[i]))) {
            return false;
        }
        digits += digit;
    }
    return digits > 0;
}

bool es_cell_is_integer(es_value cell) {
    const es_value whole = es_text_value(cell.text, es_integer_part_length(&cell));
    int64_t integer = 0;
    return (is_made_of(whole, "") && cell.text[0] != '.') ||
           (cell.length > 1 && memchr(cell.text + 1, '+', cell.length - 1) &&
            es_cell_exponent_form(cell, &integer) != ES_NO_EXPONENT);
}

bool es_cell_is_number(es_value cell) {
    return is_made_of(cell, "+-.,:/eETZ ");
}

bool es_cell_is_word(es_value cell) {
    return cell.length && !es_cell_is_number(cell);
}

double es_cell_number(es_value cell) {
    char text[40];
    snprintf(text, sizeof text, "%.*s", cell.length < sizeof text ? (int)cell.length : 0,
             cell.text);
    char *end = NULL;
    const double number = es_cell_is_number(cell) ? strtod(text, &end) : NAN;
    return end && end > text && !*end ? number : NAN;
}

/* The parts of d.ddde+dd. */
typedef struct scientific {
    const char *fraction; /* the digits after the point */
    size_t fraction_digits;
    size_t exponent;
    char letter;
    bool has_plus;
} scientific;

static bool parse_scientific(const char *at, const char *end, scientific *parts) {
    if (end - at < 3 || !es_is_digit(*at)) {
        return false;
    }
    at += 1 + (at[1] == '.');
    for (parts->fraction = at; at < end && es_is_digit(*at); at++) {
        parts->fraction_digits++;
    }
    if (end - at < 2 || (*at != 'e' && *at != 'E') ||
        (parts->fraction_digits && parts->fraction[-1] != '.')) {
        return false;
    }
    parts->letter = *at++;
    parts->has_plus = *at == '+';
    at += parts->has_plus;
    const bool has_digit = at < end && end - at <= 3;
    for (; has_digit && at < end && es_is_digit(*at); at++) {
        parts->exponent = (10 * parts->exponent) + (size_t)(*at - '0');
    }
    return has_digit && at == end;
}

/* Zeros that are not written may stand for digits that were rounded away. R leaves them out only
 * where the number gets shorter by that, and Java, which writes no plus, only where they are true.
 * A spreadsheet rounds all numbers from 12 digits on, and printf's %g all from 7. */
es_exponent_form es_cell_exponent_form(es_value cell, int64_t *integer) {
    const bool negative = cell.length && cell.text[0] == '-';
    scientific parts = {0};
    if (!parse_scientific(cell.text + negative, cell.text + cell.length, &parts)) {
        return ES_NO_EXPONENT;
    }
    for (size_t i = parts.exponent; i < parts.fraction_digits; i++) {
        if (parts.fraction[i] != '0') {
            return ES_NO_EXPONENT;
        }
    }
    const bool all_written = parts.fraction_digits >= parts.exponent;
    const bool shorter = cell.length - negative <= parts.exponent + 1 || !parts.fraction_digits;
    const bool from_spreadsheet = parts.letter == 'E' && parts.exponent >= SPREADSHEET_DIGITS;
    if (parts.exponent > EXACT_DIGITS ||
        (!all_written && parts.has_plus && (from_spreadsheet || !shorter))) {
        return ES_ROUNDED_INTEGER;
    }
    *integer = cell.text[negative] - '0';
    for (size_t i = 0; i < parts.exponent; i++) {
        *integer = (10 * *integer) + (i < parts.fraction_digits ? parts.fraction[i] - '0' : 0);
    }
    const bool fits_a_double = *integer <= INT64_C(1) << 53;
    *integer = negative ? -*integer : *integer;
    return fits_a_double ? ES_EXACT_INTEGER : ES_ROUNDED_INTEGER;
}

size_t es_row_data_width(const es_row *row, const es_syntax *syntax) {
    const size_t width = es_row_width(row);
    for (size_t i = 2; es_splits_at(syntax, ES_WHITESPACE) && i < width; i++) {
        const es_value *cell = &row->cells.items[i];
        if (cell->length &&
            (cell->text[0] == '#' || cell->text[0] == '{' || cell->text[0] == '%')) {
            return i;
        }
    }
    return width;
}

bool es_row_split_integers(es_row *row, const char *text, size_t length) {
    row->cells.buffer.size = 0;
    row->open_quote = false;
    for (size_t at = 0; at < length;) {
        const size_t start = at;
        while (at < length && es_is_digit(text[at])) {
            at++;
        }
        if (at > start) {
            const es_value cell = es_text_value(text + start, at - start);
            es_put_bytes(&row->cells.buffer, &cell, sizeof cell);
        } else if (!strchr(" \t,;:|[]{}\"", text[at++])) {
            return false;
        }
    }
    return !row->cells.buffer.failed;
}

int64_t es_row_integer(const es_row *row, size_t column) {
    const es_value cell = es_row_cell(row, column);
    int64_t integer = 0;
    return es_parse_integer(cell.text, cell.length, &integer) ? integer : -1;
}
