/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: clock and data recovery from the edges of one line
 *
 * Training sets the length of a bit. After that, each edge restarts the clock,
 * which samples in the middle of each bit until the next.
 */

#ifndef MDDI_SERDES_CDR_H
#define MDDI_SERDES_CDR_H

#include "serdes-code.h"

/* A line that is constant for this long announces a change (EP 2 211 524). */
#define MDDI_NOTICE_BITS 20

/* The bits of 1010... over which the length of one is measured. */
#define MDDI_TRAINING_BITS 64

/* Beside the symbols of serdes-code.h. */
enum {
    MDDI_NOTICE = MDDI_DISPARITY_ERROR + 1,
    MDDI_NO_SYMBOL,
};

/* All zeros is ready for training. */
typedef struct MddiCdr {
    MddiRate bit;
    /* Since the last edge. */
    bool level;
    uint64_t run_ps, run_bits;

    bool aligned, positive;
    unsigned word;
    /* Bits of this word, or without alignment those since 1010... ended. */
    unsigned bits;
} MddiCdr;

/* Takes the time between two edges. Returns true once it knows the rate. */
bool mddi_cdr_train(MddiCdr *cdr, uint64_t run_ps);

/*
 * The line is at @level for @ps more. Returns the symbol that this completes.
 * After an error or the notice it needs training again.
 */
unsigned mddi_cdr_feed(MddiCdr *cdr, bool level, uint64_t ps);

#endif
