#include "input/mapping/time_format.h"

#include "input/mapping/iso_time.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    TEXT_BYTES = 128,
    /* Spreadsheets count days from 1899-12-30. These are 1970, and about 1954 and 2064. */
    SERIAL_OF_EPOCH = 25569,
    LEAST_LIKELY_SERIAL = 20000,
    MOST_LIKELY_SERIAL = 60000,
    LEAST_LIKELY_YEAR = 1800,
    MOST_LIKELY_YEAR = 2100,
};

static bool is_epoch(const char *format) {
    return !format || strcmp(format, "epoch") == 0 || strcmp(format, "%s") == 0;
}

/* Where the pattern first has one of these conversions, or NULL. */
static const char *find_conversion(const char *pattern, const char *letters) {
    for (const char *at = strchr(pattern, '%'); at && at[1]; at = strchr(at + 2, '%')) {
        if (strchr(letters, at[1])) {
            return at;
        }
    }
    return NULL;
}

bool es_check_time_format(const char *format, es_error *error) {
    if (is_epoch(format) || strcmp(format, "excel") == 0) {
        return true;
    }
    if (strlen(format) >= TEXT_BYTES || !find_conversion(format, "YyFDc")) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "expected excel, epoch, or a pattern of strptime that has a year, such as "
                       "%%d/%%m/%%Y %%H:%%M");
    }
    return !find_conversion(format, "Zs") ||
           es_fail(error, ES_ERROR_ARGUMENT,
                   "%%Z and %%s cannot be part of a pattern; write UTC as it stands, or use %%z");
}

static const char *take_fraction(const char *at, int64_t *fraction_ms) {
    if (!isdigit((unsigned char)*at)) {
        return NULL;
    }
    for (int64_t unit = 100; isdigit((unsigned char)*at); unit /= 10) {
        *fraction_ms += unit * (*at++ - '0');
    }
    return at;
}

/* Returns where the time ends in the text, or NULL. strptime knows no %f, and lets the 31st of
 * February pass. */
static const char *parse(const char *text, const char *pattern, int64_t *time_ms) {
    struct tm parts = {.tm_mday = 1, .tm_year = 70};
    int64_t fraction_ms = 0;
    const char *fraction = find_conversion(pattern, "f");
    char before[TEXT_BYTES];
    snprintf(before, sizeof before, "%.*s", fraction ? (int)(fraction - pattern) : TEXT_BYTES - 1,
             pattern);
    const char *at = strptime(text, before, &parts);
    if (at && fraction) {
        at = take_fraction(at, &fraction_ms);
        at = at ? strptime(at, fraction + 2, &parts) : NULL;
    }
    const int64_t seconds =
        (3600 * parts.tm_hour) + (60 * parts.tm_min) + parts.tm_sec - parts.tm_gmtoff;
    struct tm day = {.tm_mday = parts.tm_mday, .tm_mon = parts.tm_mon, .tm_year = parts.tm_year};
    *time_ms = (1000 * ((int64_t)timegm(&day) + seconds)) + fraction_ms;
    return day.tm_mon == parts.tm_mon ? at : NULL;
}

static bool parse_whole(const char *text, const char *pattern, int64_t *time_ms) {
    const char *end = parse(text, pattern, time_ms);
    return end && !*end;
}

static bool parse_serial(char *text, int64_t *time_ms) {
    char *comma = strchr(text, ',');
    if (comma) {
        *comma = '.';
    }
    char *end = NULL;
    const double days = strtod(text, &end);
    const bool valid = isdigit((unsigned char)*text) && !*end && days < 3e6;
    *time_ms = valid ? llround((days - SERIAL_OF_EPOCH) * 864e5) : 0;
    return valid;
}

static bool copy_text(const es_value *value, char text[TEXT_BYTES]) {
    if (value->kind == ES_VALUE_INTEGER) {
        return snprintf(text, TEXT_BYTES, "%" PRId64, value->integer) > 0;
    }
    if (value->kind == ES_VALUE_REAL) {
        return snprintf(text, TEXT_BYTES, "%.17g", value->real) > 0;
    }
    return (value->kind == ES_VALUE_TEXT || value->kind == ES_VALUE_NUMBER_TEXT) &&
           value->length < TEXT_BYTES &&
           snprintf(text, TEXT_BYTES, "%.*s", (int)value->length, value->text) ==
               (int)value->length;
}

bool es_value_time_as(const es_value *value, const char *format, int64_t *time_ms,
                      es_error *error) {
    if (is_epoch(format) || value->kind == ES_VALUE_TIME) {
        return es_value_time(value, time_ms, error);
    }
    char text[TEXT_BYTES];
    if (copy_text(value, text) &&
        (strcmp(format, "excel") == 0 ? parse_serial(text, time_ms)
                                      : parse_whole(text, format, time_ms))) {
        return true;
    }
    char problem[2 * TEXT_BYTES];
    snprintf(problem, sizeof problem, "is not a time as --time-format '%s' spells one", format);
    return es_fail_value(value, problem, error);
}

es_likely_time_format es_likely_time_format_of(int64_t time_ms) {
    static const es_likely_time_format by_digits[] = {
        [4] = {"%Y", "years"},
        [6] = {"%Y%m", "years with their months"},
        [8] = {"%Y%m%d", "dates", true},
        [12] = {"%Y%m%d%H%M", "dates with their minutes", true},
        [14] = {"%Y%m%d%H%M%S", "dates with their seconds", true},
    };
    /* A number of up to 11 digits was taken for seconds, and a longer one for milliseconds. */
    const int64_t seconds = time_ms / 1000;
    const int64_t number = time_ms < ES_EPOCH_SECONDS_BELOW ? seconds : time_ms;
    if (seconds >= LEAST_LIKELY_SERIAL && seconds < MOST_LIKELY_SERIAL) {
        return (es_likely_time_format){"excel", "a spreadsheet's serial numbers of days"};
    }
    char text[TEXT_BYTES];
    const size_t digits = (size_t)snprintf(text, sizeof text, "%" PRId64, number);
    const char year[] = {text[0], text[1], text[2], text[3], '\0'};
    const bool likely = digits < ES_COUNT_OF(by_digits) && by_digits[digits].format &&
                        strtol(year, NULL, 10) >= LEAST_LIKELY_YEAR &&
                        strtol(year, NULL, 10) <= MOST_LIKELY_YEAR &&
                        parse_whole(text, by_digits[digits].format, &time_ms);
    return likely ? by_digits[digits] : (es_likely_time_format){0};
}

bool es_looks_like_time(const es_value *value) {
    static const char *const patterns[] = {
        "%m/%d/%Y", "%d/%m/%Y",    "%m/%d/%y",     "%d/%m/%y", "%d.%m.%Y", "%d-%m-%Y",
        "%m-%d-%Y", "%d-%b-%Y",    "%d-%b-%y",     "%d/%b/%Y", "%d %b %Y", "%b %d, %Y",
        "%b %d %T", "%a %b %d %T", "%a, %d %b %Y", "%T",
    };
    int64_t time_ms = 0;
    char text[TEXT_BYTES];
    if (!copy_text(value, text) || !strpbrk(text, "-/.: T")) {
        return false;
    }
    bool found = es_parse_iso_time(text, strlen(text), &time_ms);
    for (size_t i = 0; !found && i < ES_COUNT_OF(patterns); i++) {
        const char *end = parse(text, patterns[i], &time_ms);
        /* A version such as 1.2.3 would be in the year 3, and a MAC address goes on with a colon.
         */
        const bool is_clock = strchr(patterns[i], 'T');
        found = end && time_ms > -ES_EPOCH_MS_BELOW / 20 && time_ms < ES_EPOCH_MS_BELOW / 20 &&
                strchr(is_clock ? " .," : " T-:,", *end);
    }
    return found;
}
