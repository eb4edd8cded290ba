/* Runs a range of schedules in several processes, and prints which paths they have reached. */
#include "simulation.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* So many schedules reach every path. */
enum { ENOUGH_SCHEDULES = 300, MOST_JOBS = 1024 };

static const char usage[] =
    "Usage: simulator [--schedules N] [--seed FIRST] [--jobs N] [--verbose] [--break-removal]\n";

static const char *const counter_names[COUNTERS] = {
    [REPORTS] = "reports checked",
    [WINDOW_REPORTS] = "reports of windows",
    [REVISIONS] = "revisions of final windows",
    [SEGMENTS] = "segments",
    [SEGMENTS_OF_SEVERAL_CHUNKS] = "segments of several chunks",
    [FOLDS] = "folds",
    [FOLDS_BY_POLICY] = "folds planned by the policy",
    [WHOLE_CHAIN_FOLDS] = "folds of a whole chain",
    [EXPIRING_FOLDS] = "folds after an expiry",
    [REMOVALS] = "removals",
    [STALE_WRITES] = "segments of stale workers",
    [STALE_REMOVALS] = "removals during a takeover",
    [LATE_ARRIVALS] = "arrivals after a failed flush",
    [SUMS_AFRESH] = "sums made afresh",
    [KILLS] = "kills",
    [FREEZES] = "freezes",
    [SHUTDOWNS] = "shutdowns",
    [FAILED_CALLS] = "failed calls",
    [REBALANCES] = "rebalances",
    [COMPACTED_RECORDS] = "records compacted",
    [EXPIRED_TOMBSTONES] = "tombstones expired",
    [OVERSIZED_RECORDS] = "records refused as too large",
    [DISCARDED_SEGMENTS] = "damaged segments found",
    [FORMAT1_STARTS] = "starts from format 1",
    [LATE_EVENTS] = "late events",
    [REJECTED_RECORDS] = "malformed records",
    [DELETED_INPUT] = "input records deleted",
};

typedef struct options {
    uint64_t schedules;
    uint64_t first_seed;
    uint64_t jobs;
} options;

static bool parse_options(int count, char **arguments, options *chosen) {
    static const struct option known[] = {
        {"schedules", required_argument, NULL, 'n'}, {"seed", required_argument, NULL, 's'},
        {"jobs", required_argument, NULL, 'j'},      {"verbose", no_argument, NULL, 'v'},
        {"break-removal", no_argument, NULL, 'b'},   {NULL}};
    for (int flag = 0; (flag = getopt_long(count, arguments, "", known, NULL)) != -1;) {
        char *end = "";
        const uint64_t number = optarg ? strtoull(optarg, &end, 10) : 0;
        chosen->schedules = flag == 'n' ? number : chosen->schedules;
        chosen->first_seed = flag == 's' ? number : chosen->first_seed;
        chosen->jobs = flag == 'j' ? number : chosen->jobs;
        sim.verbose |= flag == 'v';
        sim.breaks_removal |= flag == 'b';
        if (flag == '?' || *end) {
            return false;
        }
    }
    return optind == count && chosen->schedules && chosen->jobs && chosen->jobs <= MOST_JOBS;
}

static void run_share(const options *chosen, uint64_t job, int64_t *counts) {
    sim.counts = counts + (job * COUNTERS);
    for (uint64_t i = job; i < chosen->schedules; i += chosen->jobs) {
        sim.seed = chosen->first_seed + i;
        run_schedule();
    }
}

static bool print_counts(const options *chosen, const int64_t *counts) {
    bool reached_all = true;
    for (size_t i = 0; i < COUNTERS; i++) {
        int64_t sum = 0;
        for (uint64_t job = 0; job < chosen->jobs; job++) {
            sum += counts[(job * COUNTERS) + i];
        }
        printf("%12" PRId64 "  %s\n", sum, counter_names[i]);
        reached_all &= sum > 0;
    }
    if (!reached_all && chosen->schedules >= ENOUGH_SCHEDULES) {
        fputs("A count is 0: the schedules no longer reach that path.\n", stderr);
        return false;
    }
    printf("No violation in %" PRIu64 " schedules.\n", chosen->schedules);
    return true;
}

int main(int count, char **arguments) {
    options chosen = {1, 1, 1};
    if (!parse_options(count, arguments, &chosen)) {
        fputs(usage, stderr);
        return 2;
    }
    int64_t *counts = mmap(NULL, chosen.jobs * COUNTERS * sizeof *counts, PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    bool passed = counts != MAP_FAILED;
    for (uint64_t job = 0; passed && job < chosen.jobs; job++) {
        const pid_t child = fork();
        if (child == 0) {
            run_share(&chosen, job, counts);
            return 0;
        }
        passed = child > 0;
    }
    for (int status = 0; wait(&status) > 0;) {
        passed &= status == 0;
    }
    return passed && print_counts(&chosen, counts) ? 0 : 1;
}
