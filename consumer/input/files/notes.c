#include "input/files/notes.h"

#include "base/hash.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

void es_note_file(es_file_notes *notes, es_log_level level, int64_t line, const char *format, ...) {
    char words[sizeof(es_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    const uint64_t hash = XXH3_64bits(words, strlen(words));
    const size_t count = notes->texts->count;
    bool known = count == ES_MOST_FILE_NOTES;
    for (size_t i = 0; i < count; i++) {
        known |= notes->hashes[i] == hash;
    }
    if (known) {
        return;
    }
    es_buffer text = {0};
    es_put_format(&text, "%s", notes->file);
    if (line) {
        es_put_format(&text, ", line %" PRId64, line);
    }
    es_put_format(&text, ": %s%s", words,
                  count + 1 == ES_MOST_FILE_NOTES ? ". Further notes on files are left out" : "");
    es_log(notes->context, level, "%s", es_buffer_text(&text));
    notes->hashes[count] = hash;
    es_names_add(notes->texts, es_buffer_text(&text), text.size, NULL);
    es_buffer_release(&text);
}
