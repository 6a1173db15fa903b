/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: libFuzzer's entry points, and what counts as a failure
 *
 * MDDI_FUZZ_TARGET names the target. If MDDI_FUZZ_SEEDS names a folder, the
 * target's seeds are written there first.
 */

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>
#include "fuzz.h"
#include "libfuzzer.h"

/* In the units of the model's budget: short runs, and a few for each input. */
#define RUN_BUDGET (1 << 14)
#define INPUT_BUDGET (1 << 18)
#define MAX_REPEATS 100

/* The longest window in the wire fidelity costs two thirds of this. */
#define MAX_STEP_COST (1 << 26)

/* Work that the model forgot to count ends here. It is processor time. */
#define MAX_INPUT_SECONDS 30

static const Target *target;
static unsigned step_count;
static uint32_t repeats;

void tap_fail(const char *file, int line, const char *format, ...)
{
    va_list args;

    fprintf(stderr, "ERROR: %s:%d: ", file, line);
    va_start(args, format);
    vfprintf(stderr, format, args);
    va_end(args);
    fprintf(stderr, "\n");
    abort();
}

static void hung(int number)
{
    static const char text[] = "ERROR: the model hangs\n";

    write(STDERR_FILENO, text, sizeof(text) - 1);
    abort();
}

static void limit_time(time_t seconds)
{
    setitimer(ITIMER_VIRTUAL, &(struct itimerval) { .it_value = { seconds } },
              NULL);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    static const Target *const targets[] = {
        &ds_target, &dphy_target, &cphy_target, &serdes_target, &msm_target,
        &usb_target, &fixture_target, &client_v0_target, &client_v1_target,
    };
    const char *name = getenv("MDDI_FUZZ_TARGET") ?: "";
    const char *seeds = getenv("MDDI_FUZZ_SEEDS");

    for (size_t i = 0; i < MDDI_COUNT(targets); i++) {
        target = strcmp(name, targets[i]->name) ? target : targets[i];
    }
    if (!target) {
        fprintf(stderr, "MDDI_FUZZ_TARGET must be one of:");
        for (size_t i = 0; i < MDDI_COUNT(targets); i++) {
            fprintf(stderr, " %s", targets[i]->name);
        }
        fprintf(stderr, "\n");
        exit(EXIT_FAILURE);
    }
    while (target->steps[step_count]) {
        step_count++;
    }
    sigaction(SIGVTALRM, &(struct sigaction) { .sa_handler = hung }, NULL);
    limit_time(MAX_INPUT_SECONDS);
    machines_build(target);
    if (seeds) {
        machine_enter(0);
        seeds_write(target, seeds);
        machine_leave();
    }
    limit_time(0);
    return 0;
}

void step_repeat(void)
{
    repeats = take_number() % MAX_REPEATS;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int64_t left = INPUT_BUDGET;
    MddiBoard *board;

    limit_time(MAX_INPUT_SECONDS);
    machine_enter(size ? data[0] % target->variants : 0);
    board = rig.board;
    board->run_budget = RUN_BUDGET;
    repeats = 0;
    for (size_t at = 1; at < size && left > 0;) {
        Step *step = target->steps[data[at] % step_count];
        size_t length = step_begin(data + at, size - at);
        uint64_t before_ps = board->env.now_ps;
        MddiHostStatus host;
        int64_t cost;

        if (step == step_repeat || !mddi_take(&repeats)) {
            at += length;
        }
        board->env.budget = RUN_BUDGET;
        step();
        cost = RUN_BUDGET - board->env.budget;
        CHECK(cost <= MAX_STEP_COST);
        left -= cost + MDDI_EVENT_COST;

        host = board->host->status(board);
        CHECK(board->env.now_ps >= before_ps);
        CHECK(host.accounted_ps <= board->env.now_ps);
    }
    machine_leave();
    limit_time(0);
    return 0;
}
