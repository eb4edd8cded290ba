/* Splits a text file into lines, and converts them to UTF-8.
 *
 * UTF-16 is known by its mark or its zero bytes. Other text is UTF-8, but for lines that cannot be:
 * those are taken for Windows-1252, with a warning, unless --encoding names another. */
#include "input/files/lines.h"

#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdlib.h>

enum { READ_BYTES = 1 << 18, GROWTH = 4, CARRY_BYTES = 8, ZEROS_AFTER = 8 };

struct es_lines {
    es_file_notes *notes;
    es_byte_source *source;
    const char *encoding; /* of the whole file; NULL for UTF-8 */
    iconv_t whole;
    iconv_t legacy; /* opened for the first line that needs it */
    bool has_legacy;
    es_buffer text;
    es_buffer converted;
    size_t start;
    size_t last_start; /* of the line that was given last */
    size_t checked;    /* up to here the text is known to have no line's end */
    int64_t number;
    bool ascii; /* all of `text` is ASCII */
    bool at_end;
    bool after_return; /* so that the LF of a CRLF is not a line of its own */
    bool can_rewind;
    size_t carried;
    char raw[READ_BYTES + CARRY_BYTES];
};

static const char *find_encoding(const es_input_settings *settings, es_reader first) {
    const uint8_t *at = first.at;
    if (first.left >= 4 &&
        (memcmp(at, "\xff\xfe\0\0", 4) == 0 || memcmp(at, "\0\0\xfe\xff", 4) == 0)) {
        return "UTF-32";
    }
    if (first.left >= 2 && (memcmp(at, "\xff\xfe", 2) == 0 || memcmp(at, "\xfe\xff", 2) == 0)) {
        return "UTF-16";
    }
    if (settings->encoding) {
        return first.left >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0 ? NULL : settings->encoding;
    }
    if (first.left >= 4 && !at[0] == !at[2] && !at[1] == !at[3] && !at[0] != !at[1]) {
        return at[0] ? "UTF-16LE" : "UTF-16BE";
    }
    return NULL;
}

static bool open_converter(iconv_t *converter, const char *encoding, es_error *error) {
    *converter = iconv_open("UTF-8", encoding);
    return (intptr_t)*converter != -1 ||
           es_fail(error, ES_ERROR_ARGUMENT,
                   "the encoding %s is unknown; 'iconv -l' lists those that are", encoding);
}

static void end_with_zeros(es_buffer *text) {
    es_put_bytes(text, (uint8_t[ZEROS_AFTER]){0}, ZEROS_AFTER);
    text->size -= text->failed ? 0 : ZEROS_AFTER;
}

es_lines *es_lines_open(es_byte_source *source, es_file_notes *notes,
                        const es_input_settings *settings, es_error *error) {
    es_lines *lines = es_allocate(1, sizeof *lines, error);
    const char *encoding = find_encoding(settings, es_byte_source_peek(source));
    if (!lines || (encoding && !open_converter(&lines->whole, encoding, error))) {
        free(lines);
        return NULL;
    }
    lines->notes = notes;
    lines->source = source;
    lines->encoding = encoding;
    lines->can_rewind = true;
    end_with_zeros(&lines->text);
    return lines;
}

void es_lines_close(es_lines *lines) {
    if (!lines) {
        return;
    }
    if (lines->encoding) {
        iconv_close(lines->whole);
    }
    if (lines->has_legacy) {
        iconv_close(lines->legacy);
    }
    es_buffer_release(&lines->text);
    es_buffer_release(&lines->converted);
    free(lines);
}

/* Returns how many bytes are left over, at which errno tells why. */
static size_t convert(iconv_t converter, const char *bytes, size_t size, es_buffer *out) {
    size_t remaining = GROWTH * size;
    char *in = (char *)bytes;
    char *next = (char *)es_put_space(out, remaining);
    if (next) {
        iconv(converter, &in, &size, &next, &remaining);
        out->size -= remaining;
    }
    return size;
}

static bool fail_line(const es_lines *lines, int64_t number, const char *cause, const char *detail,
                      es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM, "%s, line %" PRId64 ": %s%s",
                   es_byte_source_name(lines->source), number, cause, detail);
}

static bool read_converted(es_lines *lines, size_t *got, es_error *error) {
    if (!es_byte_source_read(lines->source, lines->raw + lines->carried, READ_BYTES, got, error)) {
        return false;
    }
    const size_t size = lines->carried + *got;
    lines->carried = convert(lines->whole, lines->raw, size, &lines->text);
    if (lines->carried && !lines->text.failed &&
        (errno != EINVAL || *got == 0 || lines->carried > CARRY_BYTES)) {
        int64_t number = lines->number + 1;
        for (size_t i = lines->start; i < lines->text.size; i++) {
            number += lines->text.data[i] == '\n';
        }
        return fail_line(lines, number, "the text is cut short, or is not ", lines->encoding,
                         error);
    }
    memmove(lines->raw, lines->raw + size - lines->carried, lines->carried);
    return es_buffer_check(&lines->text, error);
}

static bool is_ascii(const uint8_t *bytes, size_t size) {
    uint8_t bits = 0;
    for (size_t i = 0; i < size; i++) {
        bits |= bytes[i];
    }
    return bits < 0x80;
}

static bool refill(es_lines *lines, es_error *error) {
    es_buffer *text = &lines->text;
    if (!lines->can_rewind && lines->start) {
        memmove(text->data, text->data + lines->start, text->size - lines->start);
        text->size -= lines->start;
        lines->checked -= lines->start;
        lines->start = 0;
    }
    size_t got = 0;
    uint8_t *space = lines->encoding ? NULL : es_put_space(text, READ_BYTES);
    if (lines->encoding
            ? !read_converted(lines, &got, error)
            : space && !es_byte_source_read(lines->source, space, READ_BYTES, &got, error)) {
        return false;
    }
    text->size -= space ? READ_BYTES - got : 0;
    end_with_zeros(text);
    lines->at_end = got == 0;
    lines->ascii = !text->failed && is_ascii(text->data, text->size);
    return es_buffer_check(text, error);
}

static bool convert_to_utf8(es_lines *lines, es_line *line, es_error *error) {
    /* Files that were joined have a mark at the start of each. */
    if (line->length >= 3 && memcmp(line->text, "\xef\xbb\xbf", 3) == 0) {
        *line = (es_line){line->text + 3, line->length - 3};
    }
    if (es_is_utf8((const uint8_t *)line->text, line->length)) {
        return true;
    }
    if (!lines->has_legacy) {
        lines->has_legacy = open_converter(&lines->legacy, "WINDOWS-1252", error);
        es_note_file(lines->notes, ES_LOG_WARNING, lines->number,
                     "this is not UTF-8, and is read as Windows-1252; --encoding names another");
    }
    lines->converted.size = 0;
    if (!lines->has_legacy || convert(lines->legacy, line->text, line->length, &lines->converted)) {
        return fail_line(lines, lines->number, "this is neither UTF-8 nor Windows-1252",
                         "; pass --encoding", error);
    }
    *line = (es_line){(const char *)lines->converted.data, lines->converted.size};
    return true;
}

static void skip_lf_after_cr(es_lines *lines) {
    if (lines->after_return && lines->start < lines->text.size) {
        lines->checked = lines->start += lines->text.data[lines->start] == '\n';
        lines->after_return = false;
    }
}

es_read_status es_lines_next(es_lines *lines, es_line *line, es_error *error) {
    while (es_buffer_check(&lines->text, error)) {
        const char *text = (const char *)lines->text.data;
        skip_lf_after_cr(lines);
        lines->checked += strcspn(text + lines->checked, "\r\n");
        *line = (es_line){text + lines->start, lines->checked - lines->start};
        const bool ended = lines->checked < lines->text.size;
        if ((ended && text[lines->checked] == '\0') || line->length > ES_MAX_RECORD_BYTES) {
            fail_line(lines, lines->number + 1,
                      line->length > ES_MAX_RECORD_BYTES
                          ? "the line is longer than the limit of 16 MiB"
                          : "a zero byte: this is not text",
                      "", error);
            break;
        }
        if (ended || (lines->at_end && line->length)) {
            lines->after_return = text[lines->checked] == '\r';
            lines->last_start = lines->start;
            lines->start = lines->checked += ended;
            lines->number++;
            return lines->ascii || convert_to_utf8(lines, line, error) ? ES_READ_OK
                                                                       : ES_READ_FAILED;
        }
        if (lines->at_end) {
            return ES_READ_END;
        }
        if (!refill(lines, error)) {
            break;
        }
    }
    return ES_READ_FAILED;
}

es_buffered_text es_lines_buffered(es_lines *lines) {
    skip_lf_after_cr(lines);
    return (es_buffered_text){(const char *)lines->text.data + lines->start, lines->ascii};
}

void es_lines_advance(es_lines *lines, const char *next, size_t count) {
    lines->checked = lines->start = (size_t)(next - (const char *)lines->text.data);
    lines->number += (int64_t)count;
}

void es_lines_put_back(es_lines *lines) {
    lines->start = lines->checked = lines->last_start;
    lines->number--;
    lines->after_return = false;
}

void es_lines_rewind(es_lines *lines) {
    lines->start = lines->checked = 0;
    lines->number = 0;
    lines->after_return = false;
}

void es_lines_disable_rewind(es_lines *lines) {
    lines->can_rewind = false;
}

int64_t es_lines_number(const es_lines *lines) {
    return lines->number;
}

size_t es_lines_unread(const es_lines *lines) {
    return lines->text.size - lines->start;
}

size_t es_indent_of(es_line line) {
    size_t indent = 0;
    while (indent < line.length && (line.text[indent] == ' ' || line.text[indent] == '\t')) {
        indent++;
    }
    return indent;
}

bool es_is_comment_or_blank(es_line line) {
    const size_t indent = es_indent_of(line);
    return indent == line.length || line.text[indent] == '#' ||
           (indent + 1 < line.length && line.text[indent] == '/' && line.text[indent + 1] == '/');
}
