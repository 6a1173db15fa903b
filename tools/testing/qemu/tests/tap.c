/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: a runner that prints TAP
 */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include "tap.h"

/* Processor time, so that a loaded machine fails nothing. */
#define CPU_LIMIT_SECONDS 120

static struct {
    const char *name;
    void (*run)(void);
} tests[512];
static unsigned test_count;

/* With words on the command line, only tests whose names hold one run. */
static char **words;

void tap_register(const char *name, void (*run)(void))
{
    if (test_count == MDDI_COUNT(tests)) {
        tap_fail(__FILE__, __LINE__, "too many tests");
    }
    tests[test_count].name = name;
    tests[test_count++].run = run;
}

void tap_fail(const char *file, int line, const char *format, ...)
{
    va_list args;

    printf("# %s:%d: ", file, line);
    va_start(args, format);
    vprintf(format, args);
    va_end(args);
    printf("\n");
    _exit(EXIT_FAILURE);
}

static bool chosen(const char *name)
{
    for (char **word = words; *word; word++) {
        if (strstr(name, *word)) {
            return true;
        }
    }
    return !*words;
}

static bool passes(void (*run)(void))
{
    pid_t child = fork();
    int status;

    if (!child) {
        setrlimit(RLIMIT_CPU,
                  &(struct rlimit) { CPU_LIMIT_SECONDS, CPU_LIMIT_SECONDS });
        run();
        exit(EXIT_SUCCESS);
    }
    return child > 0 && waitpid(child, &status, 0) == child && !status;
}

int main(int argc, char **argv)
{
    unsigned planned = 0, number = 0, failed = 0;

    setvbuf(stdout, NULL, _IOLBF, 0);
    words = argv + 1;
    for (unsigned i = 0; i < test_count; i++) {
        planned += chosen(tests[i].name);
    }
    printf("TAP version 13\n1..%u\n", planned);
    for (unsigned i = 0; i < test_count; i++) {
        if (chosen(tests[i].name)) {
            bool good = passes(tests[i].run);

            printf("%sok %u %s\n", good ? "" : "not ", ++number, tests[i].name);
            failed += !good;
        }
    }
    return failed || !planned ? EXIT_FAILURE : EXIT_SUCCESS;
}
