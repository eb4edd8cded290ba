#include "config/number_ranges.h"

#include "base/text.h"

#include <string.h>

/* False where the text is malformed. */
static bool search(const char *text, int64_t number, bool *found) {
    do {
        const size_t length = strcspn(text, ",");
        const size_t first_length = strcspn(text, ",-");
        const size_t last_at = first_length < length ? first_length + 1 : 0;
        int64_t first = 0;
        int64_t last = 0;
        if (!es_parse_integer(text, first_length, &first) ||
            !es_parse_integer(text + last_at, length - last_at, &last) || last < first) {
            return false;
        }
        *found |= first <= number && number <= last;
        text += length;
    } while (*text++);
    return true;
}

bool es_ranges_are_valid(const char *text) {
    bool found = false;
    return search(text, 0, &found);
}

bool es_ranges_hold(const char *text, int64_t number) {
    bool found = false;
    return search(text, number, &found) && found;
}
