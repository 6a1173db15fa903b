/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: C-PHY's line code and clock recovery, without a link
 */

#include "cphy-training.h"
#include "tap.h"

/* 810 and 4000 Mbit/s */
#define BOARD_PS 2822
#define FASTEST_PS 571

static bool passes(MddiCphyChannel channel, unsigned delay, unsigned divisor)
{
    return mddi_cphy_passes(channel, (MddiCphyTuning) { delay, divisor });
}

/* The manual's inequality. */
static bool should_pass(MddiCphyChannel c, unsigned delay, unsigned divisor)
{
    unsigned loop_ps = (700 + 50 * delay) * c.delay_percent / 100;

    return (divisor - 1) * c.symbol_ps + c.skew_ps < loop_ps &&
           loop_ps + c.skew_ps / 2 < divisor * c.symbol_ps;
}

TEST(cphy_has_six_states_and_five_ways_out_of_each)
{
    static const char *const wires[] = {
        "HLM", "LHM", "MHL", "MLH", "LMH", "HML",
    };
    /* By symbol, from +x, -x, +y, -y, +z and -z. */
    static const char *const next[] = {
        "+z-z+x-x+y-y", "-z+z-x+x-y+y", "+y-y+z-z+x-x", "-y+y-z+z-x+x",
        "-x+x-y+y-z+z",
    };

    for (unsigned from = 0; from < 6; from++) {
        for (unsigned wire = 0; wire < 3; wire++) {
            EQUAL("LMH"[mddi_cphy_level(from, wire) + 1], wires[from][wire]);
        }
        for (unsigned symbol = 0; symbol < 5; symbol++) {
            MddiCphyState to = mddi_cphy_step(from, symbol);

            EQUAL("+-"[to % 2], next[symbol][2 * from]);
            EQUAL("xyz"[to / 2], next[symbol][2 * from + 1]);
            EQUAL(mddi_cphy_symbol(from, to), symbol);
        }
        EQUAL(mddi_cphy_symbol(from, from), MDDI_CPHY_NO_SYMBOL);
    }
}

TEST(cphy_maps_the_known_words)
{
    EQUAL(mddi_cphy_map(0x0000), 00000000);
    EQUAL(mddi_cphy_map(0x1234), 00130201);
    EQUAL(mddi_cphy_map(0x3fff), 03333333);
    EQUAL(mddi_cphy_map(0x4000), 04000000);
    EQUAL(mddi_cphy_map(0xabcd), 01303324);
    EQUAL(mddi_cphy_map(0xb000), 04400000);
    EQUAL(mddi_cphy_map(0xffff), 03333434);
}

TEST(cphy_flips_each_pair_in_turn)
{
    unsigned word = 0xb000;

    for (unsigned a = 0; a < 5; a++) {
        for (unsigned b = a + 1; b < 7; b++, word += 0x400) {
            EQUAL(mddi_cphy_map(word), 04000000 >> 3 * a | 04000000 >> 3 * b);
        }
    }
    EQUAL(word, 0x10000);
}

TEST(cphy_maps_all_words_and_unmaps_nothing_else)
{
    unsigned codes = 0;
    uint16_t word;

    for (unsigned i = 0; i <= UINT16_MAX; i++) {
        CHECK(mddi_cphy_unmap(mddi_cphy_map(i), &word));
        EQUAL(word, i);
    }
    for (MddiCphyCode code = 0; code <= 07777777; code++) {
        codes += mddi_cphy_unmap(code, &word);
    }
    EQUAL(codes, 65536);
    CHECK(!mddi_cphy_unmap(03444443, &word));
    CHECK(!mddi_cphy_unmap(04444444, &word));
}

TEST(cphy_skew_depends_on_the_transition)
{
    /* From -z, as in figure 9 of the patent: the edges of AB, BC and CA. */
    static const struct {
        MddiCphyState to;
        int ps[3];
    } cases[] = {
        { MDDI_CPHY_MINUS_X, { 0, -1, 100 } },
        { MDDI_CPHY_PLUS_Z, { 50, 50, 50 } },
        { MDDI_CPHY_PLUS_X, { -1, 50, -1 } },
    };

    for (unsigned i = 0; i < MDDI_COUNT(cases); i++) {
        for (unsigned wire = 0; wire < 3; wire++) {
            EQUAL(mddi_cphy_edge_ps(MDDI_CPHY_MINUS_Z, cases[i].to, wire, 100),
                  cases[i].ps[wire]);
        }
    }
}

TEST(cphy_receives_all_words_with_each_divisor)
{
    static uint8_t bytes[2 << 16];
    MddiCphyReceiver rx;

    for (unsigned n = 1; n <= 4; n++) {
        mddi_cphy_rx_begin(&rx, (MddiCphyChannel) { 1000, 120, 100 },
                           (MddiCphyTuning) { 20 * n - 18, n });
        rx.out = memset(bytes, 0, sizeof(bytes));
        rx.room = sizeof(bytes);
        mddi_cphy_rx_run(&rx, 3, 28);
        mddi_cphy_rx_code(&rx, 03444443);
        for (unsigned word = 0; word <= UINT16_MAX; word++) {
            mddi_cphy_rx_code(&rx, mddi_cphy_map(word));
        }
        mddi_cphy_rx_run(&rx, 4, 7);
        mddi_cphy_rx_stop(&rx);
        EQUAL(rx.pulses, mddi_div_up(rx.symbols, n));
        EQUAL(rx.received, sizeof(bytes));
        for (unsigned word = 0; word <= UINT16_MAX; word++) {
            EQUAL(mddi_get16(&bytes[2 * word]), word);
        }
    }
}

TEST(cphy_needs_its_preamble_and_post)
{
    const MddiCphyChannel channel = { FASTEST_PS, 120, 100 };
    const MddiCphyTuning by_4 = { 27, 4 };

    for (unsigned preamble = 28; preamble < 32; preamble++) {
        EQUAL(mddi_cphy_good_words(channel, by_4,
                                   (MddiCphyFraming) { preamble, 7 }), 512);
    }
    /* The delay-locked loop is not ready for the sync word. */
    EQUAL(mddi_cphy_good_words(channel, by_4, (MddiCphyFraming) { 14, 7 }), 0);
    /* Nothing pushes the last word out. */
    EQUAL(mddi_cphy_good_words(channel, by_4, (MddiCphyFraming) { 28, 3 }),
          511);
}

static uint64_t pulses_in_100(MddiCphyChannel channel, unsigned delay,
                              unsigned symbol)
{
    MddiCphyReceiver rx;

    mddi_cphy_rx_begin(&rx, channel, (MddiCphyTuning) { delay, 1 });
    mddi_cphy_rx_run(&rx, symbol, 100);
    return rx.pulses;
}

TEST(cphy_clock_doubles_with_a_loop_shorter_than_the_skew)
{
    const MddiCphyChannel channel = { BOARD_PS, 1000, 100 };
    MddiCphyCounts counts = mddi_cphy_count(channel, 5, 2000 * BOARD_PS);

    EQUAL(pulses_in_100(channel, 5, 2), 200);
    EQUAL(pulses_in_100(channel, 7, 2), 100);
    /* Only symbols 0 and 2 have edges at two times. */
    EQUAL(pulses_in_100(channel, 5, 3), 100);
    EQUAL(counts.reference, 2000);
    CHECK(counts.clock > 2700 && counts.clock < 3000);
    CHECK(!passes(channel, 5, 1));
    CHECK(passes(channel, 7, 1));
}

TEST(cphy_clock_halves_with_a_loop_longer_than_a_symbol)
{
    const MddiCphyChannel channel = { BOARD_PS, 120, 100 };

    EQUAL(mddi_cphy_count(channel, 41, 2000 * BOARD_PS).clock, 2000);
    EQUAL(mddi_cphy_count(channel, 45, 2000 * BOARD_PS).clock, 1000);
    CHECK(passes(channel, 41, 1));
    CHECK(!passes(channel, 45, 1));
    CHECK(passes(channel, 45, 2));
}

TEST(cphy_top_rate_needs_a_divided_clock)
{
    const MddiCphyChannel channel = { FASTEST_PS, 120, 100 };
    MddiCphyTuning tuning;

    for (unsigned delay = 0; delay < 256; delay++) {
        CHECK(!passes(channel, delay, 1));
    }
    CHECK(mddi_cphy_calibrate(channel, &tuning));
    EQUAL(tuning.divisor, 2);
    CHECK(mddi_cphy_passes(channel, tuning));
}

TEST(cphy_works_where_the_manual_says)
{
    static const MddiCphyChannel channels[] = {
        { FASTEST_PS, 120, 100 }, { FASTEST_PS, 120, 200 },
        { FASTEST_PS, 402, 100 }, { 1003, 310, 75 }, { BOARD_PS, 1010, 200 },
    };

    for (unsigned i = 0; i < MDDI_COUNT(channels); i++) {
        for (unsigned n = 1; n <= 4; n++) {
            for (unsigned delay = 0; delay < 100; delay++) {
                EQUAL(passes(channels[i], delay, n),
                      should_pass(channels[i], delay, n));
            }
        }
    }
}

TEST(cphy_client_calibrates_to_the_middle)
{
    static const uint32_t symbols_ps[] = { FASTEST_PS, 803, BOARD_PS, 12500 };
    MddiCphyTuning tuning;

    for (unsigned i = 0; i < MDDI_COUNT(symbols_ps); i++) {
        for (unsigned percent = 50; percent <= 200; percent *= 2) {
            MddiCphyChannel channel = { symbols_ps[i], 122, percent };
            unsigned below = 0, above = 0;

            CHECK(mddi_cphy_calibrate(channel, &tuning));
            CHECK(should_pass(channel, tuning.delay, tuning.divisor));
            for (unsigned delay = 0; delay < 256; delay++) {
                if (should_pass(channel, delay, tuning.divisor)) {
                    below += delay < tuning.delay;
                    above += delay > tuning.delay;
                }
            }
            CHECK(below <= above + 2 && above <= below + 2);
        }
    }
    CHECK(!mddi_cphy_calibrate((MddiCphyChannel) { FASTEST_PS, 400, 100 },
                               &tuning));
}

TEST(cphy_interpolated_pulses_divide_the_period_evenly)
{
    const MddiCphyChannel channel = { 1000, 0, 100 };

    for (unsigned divisor = 2; divisor <= 4; divisor++) {
        /* The loop ends in the middle of its last symbol. */
        MddiCphyTuning tuning = { (1000 * divisor - 1200) / 50, divisor };
        MddiCphyReceiver rx;

        mddi_cphy_rx_begin(&rx, channel, tuning);
        mddi_cphy_rx_run(&rx, MDDI_CPHY_PREAMBLE, 12 * divisor);
        EQUAL(rx.pulses, 12);
        EQUAL(rx.step_ps, channel.symbol_ps);
    }
}
