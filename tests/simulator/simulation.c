#include "simulation.h"

#include "group.h"
#include "log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

enum { SESSION_MS = 300, LONGEST_FREEZE_MS = 1500 };

simulation sim;

/* SplitMix64. */
uint64_t next_random(uint64_t *state) {
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

int64_t random_between(int64_t least, int64_t most) {
    return least + (int64_t)(next_random(&sim.random) % (uint64_t)(most - least + 1));
}

bool one_in(int64_t rate) {
    return rate && random_between(1, rate) == 1;
}

static void print_place(void) {
    const process *self = current_fiber()->owner;
    fprintf(stderr, "%6" PRId64 " ms  ", now_ms() - sim.began_ms);
    if (self) {
        fprintf(stderr, "%s %td: ", self->is_worker ? "worker" : "coordinator",
                self - sim.processes);
    }
}

void trace(const char *format, ...) {
    if (sim.verbose) {
        va_list arguments;
        va_start(arguments, format);
        print_place();
        vfprintf(stderr, format, arguments);
        fputc('\n', stderr);
        va_end(arguments);
    }
}

void report_violation(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "VIOLATION in the schedule of --seed %" PRIu64 " at", sim.seed);
    print_place();
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    /* Other fibers hold memory, which is no leak. */
    _exit(1);
}

static void inject_fault(process *self) {
    if (one_in(sim.plan.kill_rate)) {
        trace("killed");
        sim.counts[KILLS]++;
        self->killed = true;
        atomic_store(&self->context.failed, true);
        es_stop(&self->context);
    } else if (one_in(sim.plan.freeze_rate)) {
        const int64_t duration_ms = random_between(20, one_in(2) ? SESSION_MS : LONGEST_FREEZE_MS);
        trace("frozen for %" PRId64 " ms", duration_ms);
        sim.counts[FREEZES]++;
        self->thaw_ms = now_ms() + duration_ms;
        if (duration_ms > SESSION_MS && self->member) {
            group_expel(self->member);
        }
    }
}

bool reach_cluster(es_error *error) {
    process *self = current_fiber()->owner;
    if (sim.faulty && !self->killed) {
        inject_fault(self);
    }
    fiber_sleep(one_in(3) ? random_between(1, sim.plan.most_latency_ms) : 0);
    log_deliver_delayed();
    if (one_in(sim.plan.compaction_rate)) {
        log_compact();
    }
    const bool fails = sim.faulty && one_in(sim.plan.failure_rate);
    sim.counts[FAILED_CALLS] += fails;
    if (self->is_worker && (self->killed || fails)) {
        sim.worker_failed_ms = now_ms();
    }
    return !(self->killed || fails) ||
           es_fail(error, ES_ERROR_UNAVAILABLE, "the cluster did not answer");
}
