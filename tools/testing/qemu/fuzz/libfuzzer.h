/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: libFuzzer's interface, for which it has no header in C
 */

#ifndef MDDI_LIBFUZZER_H
#define MDDI_LIBFUZZER_H

#include <stddef.h>
#include <stdint.h>

/* It calls these. */
int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room,
                               unsigned seed);
size_t LLVMFuzzerCustomCrossOver(const uint8_t *first, size_t first_size,
                                 const uint8_t *second, size_t second_size,
                                 uint8_t *out, size_t room, unsigned seed);

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

#endif
