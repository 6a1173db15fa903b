/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: a runner that prints TAP
 *
 * Each test runs in a process of its own, and ends at its first failed check.
 */

#ifndef MDDI_TAP_H
#define MDDI_TAP_H

#include "base.h"

void tap_register(const char *name, void (*run)(void));
void tap_fail(const char *file, int line, const char *format, ...)
    MDDI_PRINTF(3, 4) __attribute__((noreturn));
void tap_equal(const char *file, int line, const char *what, uint64_t got,
               uint64_t expected);
void tap_text(const char *file, int line, const char *got,
              const char *expected);

#define TEST(name)                                                  \
    static void test_##name(void);                                  \
    static void __attribute__((constructor)) register_##name(void)  \
    {                                                               \
        tap_register(#name, test_##name);                           \
    }                                                               \
    static void test_##name(void)

#define CHECK(condition) \
    tap_equal(__FILE__, __LINE__, #condition, !!(condition), true)
#define EQUAL(got, expected) tap_equal(__FILE__, __LINE__, #got, got, expected)
#define TEXT(got, expected) tap_text(__FILE__, __LINE__, got, expected)

#endif
