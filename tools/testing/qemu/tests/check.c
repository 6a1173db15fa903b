/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: comparisons, which end in tap_fail()
 */

#include "tap.h"

void tap_equal(const char *file, int line, const char *what, uint64_t got,
               uint64_t expected)
{
    if (got != expected) {
        tap_fail(file, line, "%s is %" PRIu64 ", not %" PRIu64, what, got,
                 expected);
    }
}

void tap_text(const char *file, int line, const char *got, const char *expected)
{
    if (strcmp(got, expected)) {
        tap_fail(file, line, "got '%s', not '%s'", got, expected);
    }
}
