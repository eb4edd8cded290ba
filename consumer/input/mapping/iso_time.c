/* Parses ISO 8601 dates and times.
 *
 * strptime knows no fractions, and accepts the 31st of February. */
#include "input/mapping/iso_time.h"

#include <string.h>
#include <time.h>

typedef struct cursor {
    const char *at;
    const char *end;
    bool failed;
} cursor;

static bool take(cursor *in, const char *choices) {
    const bool found = in->at < in->end && *in->at && strchr(choices, *in->at);
    in->at += found;
    return found;
}

static bool at_digit(const cursor *in) {
    return in->at < in->end && *in->at >= '0' && *in->at <= '9';
}

static int take_number(cursor *in, int digits, int limit) {
    int number = 0;
    for (; digits > 0 && at_digit(in); digits--) {
        number = (10 * number) + (*in->at++ - '0');
    }
    in->failed |= digits > 0 || number > limit;
    return number;
}

static int64_t take_time_of_day_ms(cursor *in) {
    int64_t seconds = 3600 * take_number(in, 2, 24);
    take(in, ":");
    seconds += 60 * take_number(in, 2, 59);
    if (take(in, ":") || at_digit(in)) {
        seconds += take_number(in, 2, 60);
    }
    int64_t time_ms = 1000 * seconds;
    if (take(in, ".,")) {
        in->failed |= !at_digit(in);
        for (int64_t unit = 100; at_digit(in); unit /= 10) {
            time_ms += unit * (*in->at++ - '0');
        }
    }
    return time_ms;
}

static int64_t take_zone_ms(cursor *in) {
    take(in, " ");
    if (in->end - in->at == 3 && (memcmp(in->at, "UTC", 3) == 0 || memcmp(in->at, "GMT", 3) == 0)) {
        in->at = in->end;
    }
    if (take(in, "Zz") || !take(in, "+-")) {
        return 0;
    }
    const int64_t sign = in->at[-1] == '-' ? -1 : 1;
    int64_t minutes = 60 * take_number(in, 2, 23);
    if (take(in, ":") || at_digit(in)) {
        minutes += take_number(in, 2, 59);
    }
    return sign * minutes * 60000;
}

bool es_parse_iso_time(const char *text, size_t length, int64_t *time_ms) {
    cursor in = {text, text + length, false};
    struct tm date = {.tm_year = take_number(&in, 4, 9999) - 1900};
    const bool split = take(&in, "-/");
    const int month = take_number(&in, 2, 12) - 1;
    in.failed |= take(&in, "-/") != split;
    date.tm_mon = month;
    date.tm_mday = take_number(&in, 2, 31);
    /* Eight digits on their own are epoch seconds. */
    const bool timed = take(&in, "Tt ");
    int64_t offset_ms = timed ? take_time_of_day_ms(&in) : 0;
    offset_ms -= timed ? take_zone_ms(&in) : 0;
    if (in.failed || in.at != in.end || !(split || timed)) {
        return false;
    }
    *time_ms = (1000 * (int64_t)timegm(&date)) + offset_ms;
    return date.tm_mon == month;
}
