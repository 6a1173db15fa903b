/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: a link on C-PHY
 */

#include <stdio.h>
#include "cphy-rig.h"

static bool client_answers(void)
{
    pass_ns(1000);
    media_frame();
    return poll_client(0, 32);
}

TEST_BOTH(cphy_carries_low_power_data_and_bursts)
{
    power_up_cphy("");
    EQUAL(get_reg(PHY_ID), 0x4d444350);
    wake();
    CHECK(picture_arrives());
    CHECK(poll_client(0, 32));
    EQUAL(value("cphy-bursts"), 0);

    set_symbol_rate(350);
    EQUAL(value("rate-kbps"), 800000);
    train(TO_CLIENT);
    tune(20, 1);
    CHECK(picture_arrives());
    CHECK(poll_client(0, 32));
    hibernate();
    CHECK(!value("client-awake"));
    wake();
    CHECK(picture_arrives());
    EQUAL(value("damaged-packets"), 0);
    BLAMED("");
}

TEST_BOTH(cphy_packets_of_odd_length_share_words)
{
    uint64_t bursts;

    bring_up_cphy("", 1750);
    bursts = value("cphy-bursts");
    fill_image(32 * 16);
    for (unsigned width = 1; width < 8; width++) {
        queue(BULK, solid(0, 20, width, 1, 0x123456));
    }
    EQUAL(execute(rectangle(0, 0, 32, 16)), OK);
    CHECK(image_shows(32, 16));
    EQUAL(pixel(6, 20), 0x123456);
    EQUAL(value("cphy-bursts"), bursts + 1);
    EQUAL(value("crc-errors"), 0);
    BLAMED("");
}

TEST(cphy_changes_fidelity_and_speed_inside_a_burst)
{
    bring_up_cphy("", 350);
    for (unsigned i = 0; i < 12; i++) {
        queue(BULK, solid(0, i, 101, 1, 0x123456));
    }
    for (unsigned i = 0; i < 6; i++) {
        fixture("set fidelity=%s", i % 2 ? "packet" : "wire");
        pass_ns(3300);
    }
    put_reg(PHY_CTRL, SLOW);
    pass_ns(300000);
    put_reg(PHY_CTRL, FAST);
    CHECK(picture_arrives());
    EQUAL(value("pixels-drawn"), 12 * 101 + 32 * 16);
    EQUAL(value("crc-errors"), 0);
    BLAMED("");
}

TEST(cphy_burst_takes_its_symbols)
{
    uint64_t from_ns;

    /* A symbol lasts 1 ns, and the packet has 24 + 3000 bytes. */
    bring_up_cphy("width=1000", 1000);
    from_ns = value("time-ns");
    EQUAL(execute((Descriptor) { { PIXELS, 0, 0, 0, 0, 0, 1 << 16 | 1000,
                                   0x035888, 4000 } }), OK);
    EQUAL(value("time-ns") - from_ns, 50 + 60 + 28 + 7 + 3024 / 2 * 7);
}

TEST_BOTH(cphy_client_needs_training_after_power_and_a_new_rate)
{
    bring_up_cphy("", 350);
    set_symbol_rate(1000);
    CHECK(!picture_arrives());
    train(TO_CLIENT);
    tune(2, 1);
    CHECK(client_answers());

    fixture("client-reset");
    hibernate();
    wake();
    CHECK(!client_answers());
    train(TO_CLIENT);
    CHECK(client_answers());
    BLAMED("");
}

TEST_BOTH(cphy_host_receives_only_inside_its_range)
{
    /* The first and last delay for each divisor, with a symbol of 1 ns. */
    static const unsigned ranges[][2] = {
        { 0, 4 }, { 9, 24 }, { 29, 44 }, { 49, 64 },
    };

    bring_up_cphy("", 1000);
    for (unsigned n = 1; n <= 4; n++) {
        for (unsigned delay = 0; delay < 70; delay++) {
            bool works = delay >= ranges[n - 1][0] && delay <= ranges[n - 1][1];
            uint64_t damaged = value("damaged-packets");

            tune(delay, n);
            EQUAL(training_passes(), works);
            fixture("send 20 200 1");
            poll_client(0, 256);
            EQUAL(value("damaged-packets") == damaged, works);
        }
    }
    BLAMED("");
}

TEST(cphy_counts_against_both_references)
{
    bring_up_cphy("cphy-skew-ps=900", 500);
    for (unsigned oscillator = 0; oscillator < 2; oscillator++) {
        static const unsigned delays[] = { 10, 50, 90, 130 };

        for (unsigned n = 1; n <= 4; n++) {
            put_reg(RECOVERY, oscillator * OSCILLATOR | delays[n - 1]);
            put_reg(WINDOW, 24);
            train(FROM_CLIENT);
            EQUAL(get_reg(REF_COUNT), 600);
            EQUAL(get_reg(CLOCK_COUNT), 600 / n);
        }
    }
    tune(0, 1);
    CHECK(!training_passes());
    CHECK(get_reg(CLOCK_COUNT) > 800);
    BLAMED("");
}

TEST(cphy_oscillator_is_not_in_step_with_the_symbols)
{
    unsigned seen[2] = { 0 };

    /* The window is 17.5 symbols long. */
    bring_up_cphy("", 350);
    put_reg(WINDOW, 1);
    for (unsigned i = 0; i < 20; i++) {
        put_reg(RECOVERY, i % 2 * OSCILLATOR | 20);
        pass_ns(1);
        train(FROM_CLIENT);
        seen[i % 2] |= 1 << get_reg(REF_COUNT);
    }
    EQUAL(seen[0], 1 << 17);
    EQUAL(seen[1], 1 << 17 | 1 << 18);
}

TEST(cphy_training_fails_without_an_answer_or_with_noise)
{
    bring_up_cphy("", 350);
    CHECK(training_passes());
    fixture("set ber=0.01");
    CHECK(!training_passes());
    EQUAL(get_reg(CLOCK_COUNT), 350);
    fixture("set ber=0 mute=on");
    CHECK(!training_passes());
    EQUAL(get_reg(REF_COUNT), 0);
    EQUAL(get_reg(CLOCK_COUNT), 0);
    BLAMED("");
}

TEST_BOTH(cphy_client_follows_a_twofold_drift)
{
    static const unsigned steps[][2] = {
        { 50, 1 }, { 100, 2 }, { 200, 4 }, { 100, 2 },
    };

    bring_up_cphy("", 1750);
    tune(4, 2);
    for (unsigned i = 0; i < MDDI_COUNT(steps); i++) {
        fixture("set cphy-client-delay-percent=%u", steps[i][0]);
        CHECK(!picture_arrives());
        train(TO_CLIENT);
        EQUAL(value("cphy-client-divisor"), steps[i][1]);
        CHECK(client_answers());
        CHECK(picture_arrives());
    }
    BLAMED("");
}

TEST_BOTH(cphy_blames_and_punishes_bad_timings)
{
    /* A symbol lasts 1 ns. */
    static const struct {
        uint32_t reg, value;
        bool arrives;
        const char *blame;
    } cases[] = {
        { PREPARE, 37, false, "cphy-prepare" }, { PREPARE, 38, true, "" },
        { PREPARE, 96, false, "cphy-prepare" }, { PREPARE, 95, true, "" },
        { PREAMBLE, 27, true, "cphy-preamble" }, { PREAMBLE, 65535, true, "" },
        { PREAMBLE, 0, false, "cphy-preamble" },
        { POST, 6, false, "cphy-post" }, { EXIT, 99, true, "cphy-exit" },
    };

    for (unsigned i = 0; i < MDDI_COUNT(cases); i++) {
        bring_up_cphy("cphy-client-delay-percent=200", 1000);
        put_reg(cases[i].reg, cases[i].value);
        EQUAL(picture_arrives(), cases[i].arrives);
        BLAMED(cases[i].blame);
    }
}

TEST_BOTH(cphy_client_misses_a_burst_behind_a_short_exit)
{
    for (unsigned exit = 99; exit <= 100; exit++) {
        bring_up_cphy("", 1000);
        put_reg(EXIT, exit);
        CHECK(picture_arrives());
        EQUAL(picture_arrives(), exit == 100);
        BLAMED(exit == 100 ? "" : "cphy-exit");
    }
}

TEST(cphy_blames_bad_training)
{
    bring_up_cphy("", 1000);
    put_reg(TRAIN, 3);
    BLAMED("cphy-train");
    put_reg(TRAIN, FROM_CLIENT);
    train(FROM_CLIENT);
    BLAMED("cphy-train");
    EQUAL(value("cphy-reverse-trainings"), 1);

    for (unsigned window = 0; window < 42; window++) {
        put_reg(WINDOW, window);
        train(FROM_CLIENT);
        BLAMED(window && window <= 40 ? "" : "cphy-window");
    }
    put_reg(RECOVERY, 0x400);
    BLAMED("reserved-bits");
    put_reg(REF_COUNT, 0);
    BLAMED("bad-register");

    put_reg(PHY_CTRL, SLOW);
    put_reg(TRAIN, TO_CLIENT);
    BLAMED("cphy-train");
    put_reg(PHY_CTRL, FAST);
    hibernate();
    put_reg(TRAIN, TO_CLIENT);
    BLAMED("cphy-train");
    CHECK(!(get_reg(PHY_STATUS) & BUSY));
}

TEST(cphy_training_waits_for_the_burst_and_ends_with_the_link)
{
    const uint8_t *slot;

    bring_up_cphy("", 350);
    slot = queue(BULK, solid(0, 0, 100, 100, 0x123456));
    put_reg(TRAIN, FROM_CLIENT);
    EQUAL(await_result(slot), OK);
    EQUAL(value("cphy-reverse-trainings"), 0);
    CHECK(picture_arrives());
    EQUAL(get_reg(PHY_STATUS), 1 | PASSED);

    put_reg(TRAIN, FROM_CLIENT);
    put_reg(RESET, 1);
    pass_ns(1);
    EQUAL(get_reg(PHY_STATUS), 1);
    BLAMED("");
}

/*
 * The waveform as text, with a digit for each symbol of a burst. A state of
 * low power is S for Stop, H for 10, L for 01 and a dot for 00; the client's
 * turn is in brackets.
 */
static const char *read_waveform(void)
{
    /* The letter and the sign of the state, by the comparators. */
    static const int letters[] = { -1, 0, 1, 2, 2, 1, 0, -1 };
    static const bool minus[] = { 0, 0, 0, 1, 0, 1, 1, 0 };
    static char text[4096];
    unsigned levels = 0, shown = 0, length = 0;
    const char *line;

    mddi_board_flush(rig.board);
    line = strstr(rig.vcd, "$enddefinitions");
    for (; *line; line = strchr(line, '\n') + 1) {
        unsigned from = shown >> 5, to = levels >> 5;

        if (*line == '0' || *line == '1') {
            levels &= ~(1 << (line[1] - 'a'));
            levels |= (*line - '0') << (line[1] - 'a');
            continue;
        }
        CHECK(length < sizeof(text) - 3);
        if ((levels ^ shown) & 2) {
            text[length++] = levels & 2 ? '[' : ']';
        }
        if ((levels ^ shown) & 0x1c) {
            text[length++] = ".H??L??S"[levels >> 2 & 7];
        } else if (from && to && from != to) {
            unsigned turn = (letters[to] + 3 - letters[from]) % 3;

            text[length++] = !turn ? '4' : '0' + 2 * (turn == 1) +
                                           (minus[from] != minus[to]);
        }
        shown = levels;
    }
    text[length] = '\0';
    return text;
}

#define LEAD "L.3333333333333333333333333333" "3444443"
#define TRAIL "4444444S"

TEST(cphy_waveform_shows_a_wake_up_and_a_shutdown)
{
    bring_up_cphy("cphy-skew-ps=0", 350);
    hibernate();
    fixture("set waveform-window=wake:1+hibernate:1");
    CHECK(mddi_waveform_start(&rig.board->link.waveform));
    CHECK(strstr(rig.vcd, " c a $end\n$var wire 1 d b $end\n"));
    CHECK(strstr(rig.vcd, " h ca $end\n$upscope"));
    wake();
    pass_ns(10000);
    hibernate();
    pass_ns(10000);

    /* The header begins 11 00 ff 3b, and the shutdown packet 03 00 45. */
    CHECK(!strncmp(read_waveform(), "HS" LEAD "1010000" "3333323", 53));
    CHECK(strstr(read_waveform(), TRAIL LEAD "3000000"));
    TEXT(strrchr(read_waveform(), 'S') - 7,
         TRAIL "H.L." "L.L.L.H.H.H.H.L.");
}

TEST(cphy_waveform_shows_the_clients_burst)
{
    bring_up_cphy("cphy-skew-ps=0", 350);
    CHECK(mddi_waveform_start(&rig.board->link.waveform));
    fixture("set waveform-window=reverse:1");
    fixture("raw 3412cdabff");
    poll_client(0, 5);
    pass_ns(10000);
    CHECK(strstr(read_waveform(), TRAIL "H.H.[HS" LEAD "0130201" "1303324"
                 "3333000" TRAIL "H.H.]HS"));
}

static void abuse_cphy(uint64_t *seed)
{
    static const uint32_t regs[] = {
        LPX, TURN, PREPARE, PREAMBLE, POST, EXIT, RECOVERY, WINDOW,
    };
    uint64_t r = mddi_random(seed);
    uint32_t number = (r >> 16 & 0x3ff) >> (r >> 32 & 7);
    bool room = (get_reg(BULK + HEAD) + 1) % RING_ENTRIES !=
                get_reg(BULK + TAIL);

    switch (r % 12) {
    case 0:
        put_reg(regs[(r >> 8) % MDDI_COUNT(regs)], number);
        break;
    case 1:
        put_reg(TRAIN, number % 3);
        break;
    case 2:
        put_reg(PHY_CTRL, number % 8 ? FAST : r >> 8 & FAST);
        break;
    case 3:
        put_reg(POSTDIV, 1 + number % 8);
        put_reg(UPDATE, 1);
        break;
    case 4:
        put_reg(COMMAND, number % 8 ? WAKE : 2 + (r >> 8 & 1));
        break;
    case 5:
        fixture("set fidelity=%s cphy-skew-ps=%u cphy-host-delay-percent=%u",
                r & 0x100 ? "wire" : "packet", number, 50 + number % 151);
        break;
    case 6 ... 8:
        if (room) {
            queue(BULK, r & 0x100 ? encapsulation(0, 1 + number) :
                                    solid(0, 0, 1 + number % 99, 1, number));
        }
        break;
    default:
        pass_ns(100 * number);
    }
}

TEST(cphy_works_again_after_random_abuse)
{
    uint64_t bursts = 0;

    for (uint64_t round = 0; round < 8; round++) {
        uint64_t seed = round << 32;

        bring_up_cphy("width=100 height=16", 1750);
        put_reg(WAKEUP, round % 2 ? 20 : 20000);
        fixture("set waveform-window=reverse:3+reverse:9+hibernate:1");
        CHECK(mddi_waveform_start(&rig.board->link.waveform));
        for (unsigned i = 0; i < 3000; i++) {
            abuse_cphy(&seed);
        }
        bursts += value("cphy-bursts");

        put_reg(RESET, 1);
        set_up_controller();
        fixture("set cphy-skew-ps=120 cphy-host-delay-percent=100");
        put_reg(LPX, 1);
        put_reg(TURN, 0x514);
        put_reg(WAKEUP, 20000);
        set_symbol_rate(350);
        violations();
        wake();
        train(TO_CLIENT);
        tune(20, 1);
        /* The header of the wake-up came before the training. */
        poll_client(0, 32);
        CHECK(client_answers());
        CHECK(picture_arrives());
        BLAMED("");
    }
    CHECK(bursts > 100);
}
