/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: clock and data recovery from the edges of one line
 */

#include "serdes-cdr.h"

/* The samples that it takes in this time after an edge. */
static uint64_t samples_in(const MddiCdr *cdr, uint64_t run_ps)
{
    return (run_ps * cdr->bit.per + cdr->bit.ps / 2) / cdr->bit.ps;
}

bool mddi_cdr_train(MddiCdr *cdr, uint64_t run_ps)
{
    /* In 1010... all runs are equal, and in data they are not. */
    if (cdr->bit.per && (3 * run_ps * cdr->bit.per > 4 * cdr->bit.ps ||
                         4 * run_ps * cdr->bit.per < 3 * cdr->bit.ps)) {
        cdr->bit = (MddiRate) { };
    }
    cdr->bit.ps += run_ps;
    return ++cdr->bit.per >= MDDI_TRAINING_BITS;
}

static unsigned align(MddiCdr *cdr)
{
    if (cdr->word == MDDI_COMMA_WORD ||
        cdr->word == (MDDI_COMMA_WORD ^ MDDI_WORD_MASK)) {
        cdr->aligned = true;
        cdr->positive = cdr->word == MDDI_COMMA_WORD;
        cdr->bits = 0;
        return MDDI_COMMA;
    }
    /* Nothing but a comma may follow the training pattern. */
    cdr->bits += cdr->bits || cdr->run_bits > 1;
    return cdr->bits < MDDI_WORD_BITS ? MDDI_NO_SYMBOL : MDDI_CODE_ERROR;
}

static unsigned sample(MddiCdr *cdr)
{
    cdr->run_bits++;
    cdr->word = (cdr->word << 1 | cdr->level) & MDDI_WORD_MASK;
    if (!cdr->aligned) {
        return align(cdr);
    }
    if (++cdr->bits < MDDI_WORD_BITS) {
        return MDDI_NO_SYMBOL;
    }
    cdr->bits = 0;
    return mddi_8b10b_decode(cdr->word, &cdr->positive);
}

unsigned mddi_cdr_feed(MddiCdr *cdr, bool level, uint64_t ps)
{
    unsigned symbol = MDDI_NO_SYMBOL;
    uint64_t samples;

    if (level != cdr->level) {
        if (cdr->run_ps && !cdr->run_bits) {
            return MDDI_CODE_ERROR;
        }
        cdr->level = level;
        cdr->run_ps = cdr->run_bits = 0;
    }
    cdr->run_ps += ps;
    samples = samples_in(cdr, cdr->run_ps);
    if (samples > MDDI_LONGEST_RUN) {
        return samples < MDDI_NOTICE_BITS ? MDDI_CODE_ERROR : MDDI_NOTICE;
    }
    while (cdr->run_bits < samples) {
        symbol = mddi_min(symbol, sample(cdr));
    }
    return symbol;
}
