#include "runtime/progress.h"

#include "runtime/clock.h"
#include "runtime/number_text.h"

#include <stdio.h>
#include <unistd.h>

enum { FIRST_AFTER_MS = 400, EVERY_MS = 100, BAR_WIDTH = 24 };

es_progress es_progress_start(const char *verb) {
    return (es_progress){.verb = verb, .start_ms = es_now_ms(), .enabled = isatty(STDERR_FILENO)};
}

void es_progress_show(es_progress *progress, int64_t events, double share) {
    const int64_t now_ms = progress->enabled ? es_now_ms() : 0;
    const int64_t elapsed_ms = now_ms - progress->start_ms;
    if (elapsed_ms < FIRST_AFTER_MS || now_ms - progress->shown_ms < EVERY_MS) {
        return;
    }
    progress->shown_ms = now_ms;
    char bar[BAR_WIDTH + 16] = "";
    if (share >= 0) {
        const int filled = share < 1 ? (int)(share * BAR_WIDTH) : BAR_WIDTH;
        snprintf(bar, sizeof bar, "[%-*.*s] %3.0f%% ", BAR_WIDTH, filled,
                 "########################", 100 * share);
    }
    fprintf(stderr, "\r%s %s%s events, %s a second\033[K", progress->verb, bar,
            es_number_text((double)events).text,
            es_short_number_text((double)events * 1000 / (double)elapsed_ms).text);
}

void es_progress_end(es_progress *progress) {
    if (progress->shown_ms) {
        fputs("\r\033[K", stderr);
    }
    progress->shown_ms = 0;
}
