#include "runtime/number_text.h"

#include "base/error.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

es_short_text es_number_text(double number) {
    es_short_text result = {{0}};
    const double size = fabs(number);
    if (!(size < 1e10) || (size < 1000 && number != trunc(number))) {
        snprintf(result.text, sizeof result.text, "%.4g", number);
        return result;
    }
    char digits[20];
    const int count = snprintf(digits, sizeof digits, "%.0f", size);
    char *next = result.text;
    if (number < 0) {
        *next++ = '-';
    }
    for (int i = 0; i < count; i++) {
        if (i > 0 && (count - i) % 3 == 0) {
            *next++ = ',';
        }
        *next++ = digits[i];
    }
    return result;
}

es_short_text es_short_number_text(double number) {
    static const char *const units[] = {"", "k", "M", "G", "T", "P", "E"};
    size_t unit = 0;
    for (; fabs(number) >= 999.5 && unit + 1 < ES_COUNT_OF(units); unit++) {
        number /= 1000;
    }
    es_short_text result;
    snprintf(result.text, sizeof result.text, "%.3g%s", number, units[unit]);
    return result;
}

es_short_text es_duration_text(int64_t duration_ms) {
    static const struct {
        int64_t ms;
        const char *name;
    } units[] = {{86400000, "d"}, {3600000, "h"}, {60000, "m"}, {1000, "s"}, {1, "ms"}};
    size_t unit = 0;
    while (unit + 1 < ES_COUNT_OF(units) && duration_ms < 2 * units[unit].ms) {
        unit++;
    }
    es_short_text result;
    snprintf(result.text, sizeof result.text, "%lld%s", (long long)(duration_ms / units[unit].ms),
             units[unit].name);
    return result;
}

es_short_text es_time_text(int64_t epoch_ms) {
    const int fraction = (int)(((epoch_ms % 1000) + 1000) % 1000);
    const time_t seconds = (epoch_ms / 1000) - (epoch_ms % 1000 < 0);
    struct tm parts;
    es_short_text result = {"?"};
    if (gmtime_r(&seconds, &parts)) {
        const size_t length =
            strftime(result.text, sizeof result.text, "%Y-%m-%dT%H:%M:%S", &parts);
        snprintf(result.text + length, sizeof result.text - length, "%s%.*dZ", fraction ? "." : "",
                 fraction ? 3 : 0, fraction);
    }
    return result;
}
