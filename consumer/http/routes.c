#include "http/routes.h"

#include "base/text.h"
#include "http/prometheus.h"
#include "report/html.h"
#include "runtime/clock.h"
#include "runtime/json_line.h"

enum { OK = 200, NOT_FOUND = 404, NOT_ALLOWED = 405, UNAVAILABLE = 503 };

static const char text_type[] = "text/plain; charset=utf-8";

static es_reply text_reply(unsigned status, const char *text) {
    es_reply reply = {status, text_type};
    es_put_format(&reply.body, "%s\n", text);
    return reply;
}

static es_reply json_reply(const json_t *json) {
    es_reply reply = {OK, "application/json"};
    reply.body.failed = !json || !es_put_json_line(&reply.body, json, NULL);
    return reply;
}

static es_reply live(const es_service_status *status) {
    (void)status;
    return text_reply(OK, "ok");
}

static es_reply ready(const es_service_status *status) {
    return es_service_status_is_ready(status)
               ? text_reply(OK, "ok")
               : text_reply(UNAVAILABLE, "Joining the group, restoring or stopping.");
}

static es_reply health(const es_service_status *status) {
    json_t *problems = es_service_status_problems(status, es_now_ms());
    es_reply reply =
        json_array_size(problems) ? (es_reply){UNAVAILABLE, text_type} : text_reply(OK, "ok");
    for (size_t i = 0; i < json_array_size(problems); i++) {
        const char *problem = json_string_value(json_array_get(problems, i));
        es_put_escaped(&reply.body, problem, strlen(problem), ES_FOR_TERMINAL);
        es_put_format(&reply.body, "\n");
    }
    reply.body.failed |= !problems;
    json_decref(problems);
    return reply;
}

static es_reply metrics(const es_service_status *status) {
    es_reply reply = {OK, "text/plain; version=0.0.4; charset=utf-8"};
    es_prometheus_write(status, es_now_ms(), &reply.body);
    return reply;
}

static es_reply report(const es_service_status *status) {
    return status->report ? json_reply(status->report) : text_reply(UNAVAILABLE, "No report yet.");
}

static es_reply view(const es_service_status *status) {
    json_t *shown = es_service_status_view(status, es_now_ms());
    const es_reply reply = json_reply(shown);
    json_decref(shown);
    return reply;
}

static es_reply page(const es_service_status *status) {
    if (!status->coordinators) {
        return text_reply(
            OK, "This worker serves /metrics, /healthz, /readyz and /livez. The page is on "
                "the coordinators.");
    }
    json_t *shown = es_service_status_view(status, es_now_ms());
    es_reply reply = {OK, "text/html; charset=utf-8"};
    reply.body.failed = !shown || !es_html_render(shown, &reply.body, NULL);
    json_decref(shown);
    return reply;
}

es_reply es_route(es_service_status *status, const char *method, const char *path) {
    static const struct {
        const char *path;
        es_reply (*answer)(const es_service_status *status);
        bool needs_reports;
    } routes[] = {
        {"/", page},
        {"/livez", live},
        {"/readyz", ready},
        {"/healthz", health},
        {"/metrics", metrics},
        {"/report.json", report, true},
        {"/view.json", view, true},
    };
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) {
        return text_reply(NOT_ALLOWED, "This server is read-only.");
    }
    for (size_t i = 0; i < ES_COUNT_OF(routes); i++) {
        if (strcmp(path, routes[i].path) == 0 &&
            (status->coordinators || !routes[i].needs_reports)) {
            pthread_mutex_lock(&status->lock);
            const es_reply reply = routes[i].answer(status);
            pthread_mutex_unlock(&status->lock);
            return reply;
        }
    }
    return text_reply(NOT_FOUND,
                      "There are /metrics, /healthz, /readyz and /livez; and on a coordinator "
                      "the page, /report.json and /view.json.");
}
