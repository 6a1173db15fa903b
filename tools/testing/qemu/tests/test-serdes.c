/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the embedded clock and its change of rate
 */

#include <stdio.h>
#include "crc.h"
#include "serdes-code.h"
#include "serdes-rig.h"

/* The default reaction and lock times, with the cable's round trip. */
#define REACT_NS 2027
#define LOCK_NS 10027
#define PLL_NS 20000

#define WIDTH 64
#define HEIGHT 48

static bool await_phy(uint32_t mask, uint32_t bits)
{
    for (unsigned i = 0; i < 10000; i++) {
        if ((get_reg(PHY_STATUS) & mask) == bits) {
            return true;
        }
        pass_ns(100);
    }
    return false;
}

static void retune(unsigned mhz)
{
    put_reg(PLL, mhz << 16 | 20);
    put_reg(UPDATE, 1);
}

static bool train(void)
{
    CHECK(await_phy(LOCKED, LOCKED));
    put_reg(LINE, TRAIN);
    if (!await_phy(REQUEST, 0)) {
        return false;
    }
    put_reg(LINE, DATA);
    return true;
}

static bool change_rate(unsigned mhz)
{
    put_reg(LINE, HOLD);
    CHECK(await_phy(REQUEST | SENDING, REQUEST));
    retune(mhz);
    return train();
}

/* Returns whether the PHY has stopped the data and said so. */
static bool interrupted(void)
{
    bool raised = get_reg(IRQ_STATUS) & IRQ_PHY;

    put_reg(IRQ_STATUS, IRQ_PHY);
    CHECK(!raised || get_reg(LINE) == HOLD);
    return raised;
}

/* Returns in the middle of the second of twelve packets. */
static const uint8_t *begin_frame(void)
{
    Descriptor frame = rectangle(0, 0, WIDTH, HEIGHT);
    const uint8_t *slot;

    fill_image(WIDTH * HEIGHT);
    frame.word[8] = 4 * 3 * WIDTH;
    slot = queue(BULK, frame);
    pass_ns(12000);
    return slot;
}

static unsigned wrong_rows(void)
{
    const char *frame = fixture("frame 0 0 %u %u", WIDTH, HEIGHT);
    unsigned rows = 0;

    for (size_t at = 0; at < 4 * WIDTH * HEIGHT; at += 4 * WIDTH) {
        rows += !!memcmp(frame + at, rig.ram + IMAGE_AT + at, 4 * WIDTH);
    }
    return rows;
}

TEST_BOTH(serdes_wakes_by_training)
{
    uint64_t begun_ns;

    power_serdes("");
    EQUAL(get_reg(PHY_ID), 0x4d445344);
    EQUAL(get_reg(PHY_STATUS), LOCKED | REQUEST);
    begun_ns = value("time-ns");
    wake();
    EQUAL(value("time-ns") - begun_ns, LOCK_NS);
    EQUAL(get_reg(PHY_STATUS), LOCKED);
    CHECK(picture_arrives());
    EQUAL(value("rate-kbps"), 800000);
    EQUAL(value("serdes-client-kbps"), 800000);

    /* The last "trained" is still on the slow line, and must not count. */
    hibernate();
    EQUAL(value("client-awake"), 0);
    EQUAL(value("serdes-notices"), 1);
    EQUAL(get_reg(PHY_STATUS), LOCKED);
    wake();
    CHECK(picture_arrives() && !interrupted());
    EQUAL(value("serdes-trainings"), 2);
    BLAMED("");
}

TEST(serdes_wakes_until_a_client_locks)
{
    static const char *const obstacles[][2] = {
        { "attached=off", "attached=on" },
        { "mute=on", "mute=off" },
        { "dead-pairs=1", "dead-pairs=0" },
        { "max-rate-mbps=799", "max-rate-mbps=800" },
    };

    for (size_t i = 0; i < MDDI_COUNT(obstacles); i++) {
        power_serdes(obstacles[i][0]);
        put_reg(COMMAND, WAKE);
        pass_ns(1000000000);
        EQUAL(get_reg(STATUS), WAKING);
        EQUAL(get_reg(PHY_STATUS), LOCKED | REQUEST);
        fixture("set %s", obstacles[i][1]);
        await_state(ACTIVE);
        CHECK(picture_arrives());
    }
}

TEST_BOTH(serdes_packet_takes_a_comma_and_ten_bits_a_byte)
{
    const uint8_t *slot;
    uint64_t begun_ns;

    bring_up_serdes("");
    /* Days of commas must not upset the arithmetic. */
    pass_ns(UINT64_C(1000000000) * 3600 * 24 * 30);
    queue(BULK, plain_packet(0, 8));
    slot = queue(BULK, plain_packet(0, 8));
    await_result(slot - 64);
    begun_ns = value("time-ns");
    await_result(slot);
    EQUAL(value("time-ns") - begun_ns, 10 + 10 * 10);
    EQUAL(value("serdes-errors"), 0);
}

TEST_BOTH(serdes_sends_no_data_before_trained)
{
    const uint8_t *slot;

    bring_up_serdes("serdes-lock-ns=300000");
    slot = begin_frame();
    put_reg(LINE, HOLD);
    EQUAL(get_reg(PHY_STATUS), LOCKED | SENDING);
    CHECK(await_phy(SENDING, 0));
    EQUAL(value("video-packets"), 2);
    CHECK(await_phy(REQUEST, REQUEST));
    EQUAL(value("serdes-request-ns") - value("serdes-hold-ns"), 20 + REACT_NS);
    retune(2500);
    CHECK(train());
    EQUAL(value("serdes-trained-ns") - value("serdes-train-ns"), 300027);
    EQUAL(value("video-packets"), 2);

    EQUAL(await_result(slot), OK);
    EQUAL(wrong_rows(), 0);
    EQUAL(value("serdes-client-kbps"), 2000000);
    EQUAL(value("serdes-errors") + value("serdes-unasked"), 0);
    CHECK(!interrupted());
    BLAMED("");
}

TEST_BOTH(serdes_data_before_trained_is_a_violation)
{
    bring_up_serdes("");
    put_reg(LINE, HOLD);
    CHECK(await_phy(REQUEST, REQUEST));
    put_reg(LINE, TRAIN);
    pass_ns(LOCK_NS - 1);
    put_reg(LINE, DATA);
    BLAMED("serdes-untrained");
    CHECK(!picture_arrives());
    EQUAL(value("serdes-lost-packets"), 1);

    CHECK(train() && picture_arrives());
    BLAMED("");
    put_reg(LINE, HOLD);
    retune(1000);
    put_reg(LINE, DATA);
    BLAMED("serdes-untrained");
}

TEST(serdes_request_after_the_last_look_is_no_violation)
{
    bring_up_serdes("");
    put_reg(LINE, TRAIN);
    EQUAL(get_reg(PHY_STATUS), LOCKED);
    pass_ns(REACT_NS);
    put_reg(LINE, DATA);
    CHECK(interrupted());
    BLAMED("");
}

TEST(serdes_line_has_rules)
{
    power_serdes("");
    put_reg(LINE, HOLD);
    BLAMED("serdes-line");
    wake();
    put_reg(LINE, 3);
    BLAMED("serdes-line");
    EQUAL(get_reg(LINE), DATA);
    put_reg(LINE, 4);
    BLAMED("reserved-bits");
    EQUAL(execute(encapsulation(0, 16)), INVALID);
    BLAMED("bad-descriptor");
    set_pll(700, 7, ON);
    BLAMED("");
    retune(699);
    BLAMED("pll-range");
}

/* The controller reports success for the packets that the client misread. */
TEST_BOTH(serdes_change_without_the_notice_garbles_the_picture)
{
    static const struct {
        unsigned mhz;
        bool garbled;
    } changes[] = {
        { 700, true }, { 905, true }, { 915, false }, { 1105, false },
        { 1115, true }, { 2500, true },
    };

    for (size_t i = 0; i < MDDI_COUNT(changes); i++) {
        const uint8_t *slot;

        bring_up_serdes("");
        slot = begin_frame();
        retune(changes[i].mhz);
        pass_ns(200000);
        EQUAL(interrupted(), changes[i].garbled);
        CHECK(!changes[i].garbled || train());
        EQUAL(await_result(slot), OK);
        EQUAL(wrong_rows(), changes[i].garbled ? 4 : 0);
        EQUAL(value("serdes-errors"), changes[i].garbled);
        EQUAL(value("serdes-notices"), 0);
    }
}

TEST_BOTH(serdes_pll_gives_the_notice)
{
    const uint8_t *slot;

    bring_up_serdes("");
    put_reg(PHY_CTRL, ON | WATCH_PLL);
    slot = begin_frame();
    retune(2000);
    EQUAL(get_reg(LINE), HOLD);
    CHECK(await_phy(REQUEST, REQUEST) && !interrupted() && train());
    EQUAL(await_result(slot), OK);
    EQUAL(wrong_rows(), 0);

    slot = begin_frame();
    fixture("fault pll-unlock 1");
    CHECK(interrupted() && await_phy(REQUEST, REQUEST) && train());
    EQUAL(await_result(slot), OK);
    EQUAL(wrong_rows(), 0);
    EQUAL(value("serdes-pll-holds"), 2);
    EQUAL(value("serdes-notices"), 2);
    EQUAL(value("serdes-errors"), 0);
    BLAMED("");
}

/* Too short a wait takes the last "trained" for the next. */
TEST_BOTH(serdes_fixed_wait_must_outlast_the_reaction)
{
    for (unsigned wait_ns = 50000; wait_ns <= 50100; wait_ns += 100) {
        bool enough = wait_ns > 50047;

        bring_up_serdes("serdes-react-ns=50000");
        put_reg(LINE, HOLD);
        retune(2000);
        pass_ns(wait_ns);
        CHECK(train());
        EQUAL(picture_arrives(), enough);
        EQUAL(interrupted(), !enough);
        EQUAL(value("serdes-unasked"), !enough);
        EQUAL(value("serdes-lost-packets"), !enough);
        BLAMED("");
    }
}

TEST(serdes_short_hold_is_an_error_and_no_notice)
{
    for (unsigned bits = 19; bits <= 20; bits++) {
        bring_up_serdes("");
        put_reg(LINE, HOLD);
        pass_ns(bits);
        put_reg(LINE, DATA);
        pass_ns(REACT_NS);
        CHECK(interrupted());
        EQUAL(value("serdes-notices"), bits == 20);
        EQUAL(value("serdes-errors"), bits == 19);
    }
}

TEST_BOTH(serdes_client_that_never_locks_takes_the_old_rate)
{
    static const char *const limits[] = {
        "serdes-stuck=on", "max-rate-mbps=800",
    };

    for (size_t i = 0; i < MDDI_COUNT(limits); i++) {
        bring_up_serdes(limits[i]);
        CHECK(!change_rate(1001));
        CHECK(change_rate(1000) && picture_arrives());
        EQUAL(change_rate(999), i == 1);
        BLAMED("");
    }
}

TEST_BOTH(serdes_asks_again_after_trouble)
{
    static const char *const troubles[] = {
        "fault cdr-unlock 1", "fault pll-unlock 1", "client-reset",
        "damage forward 1 0", "damage forward 1 1", "damage forward 1 2",
        "damage forward 1 6", "damage forward 1 40",
    };

    for (size_t i = 0; i < MDDI_COUNT(troubles); i++) {
        bring_up_serdes("");
        fixture("%s", troubles[i]);
        if (troubles[i][0] == 'd') {
            CHECK(!picture_arrives());
        }
        pass_ns(REACT_NS);
        CHECK(interrupted() && train() && picture_arrives());
        pass_ns(100000);
        CHECK(!interrupted());
        BLAMED("");
    }
}

TEST_BOTH(serdes_stopped_link_sleeps_without_its_packet)
{
    bring_up_serdes("");
    put_reg(LINE, HOLD);
    hibernate();
    EQUAL(value("forward-69"), 0);
    wake();
    EQUAL(get_reg(LINE), DATA);

    begin_frame();
    put_reg(RESET, 1);
    set_up_controller();
    wake();
    CHECK(picture_arrives() && !interrupted());
    hibernate();
    EQUAL(value("forward-69"), 1);
    BLAMED("");
}

TEST(serdes_fidelities_agree_on_a_noisy_cable)
{
    static char results[2][200];

    for (unsigned wire = 0; wire < 2; wire++) {
        rig.wire = wire;
        bring_up_serdes("ber=3e-5");
        for (unsigned i = 0; i < 50; i++) {
            EQUAL(execute(solid(0, 0, 32, 16, i)), OK);
            pass_ns(3000);
            CHECK(!interrupted() || change_rate(700 + 36 * i));
        }
        CHECK(value("serdes-errors") > 5 && value("serdes-errors") < 45);
        strcpy(results[wire], fixture("get time-ns pixels-drawn crc-errors "
                                      "serdes-errors serdes-trainings"));
    }
    TEXT(results[1], results[0]);
}

/* The waveform in nanoseconds. The fast line is 0, 1, or z for idle. */
static char levels[200000], requests[sizeof(levels)];

static void record(const char *windows)
{
    fixture("set waveform-window=%s", windows);
    CHECK(mddi_waveform_start(&rig.board->link.waveform));
}

static void read_file(void)
{
    bool signals[3] = { };
    size_t at = 0;

    mddi_board_flush(rig.board);
    CHECK(strstr(rig.vcd, "a dp $end") && strstr(rig.vcd, "b dn $end") &&
          strstr(rig.vcd, "c request $end"));
    for (const char *line = strchr(rig.vcd, '#'); *line;
         line = strchr(line, '\n') + 1) {
        uint64_t time = 0;

        if (*line != '#') {
            signals[line[1] - 'a'] = *line == '1';
            continue;
        }
        for (const char *digit = line + 1; *digit != '\n'; digit++) {
            time = 10 * time + *digit - '0';
        }
        for (; 10 * at + 5 < time; at++) {
            CHECK(at + 1 < sizeof(levels));
            levels[at] = "z10x"[signals[0] | signals[1] << 1];
            requests[at] = '0' + signals[2];
        }
    }
    CHECK(!strchr(levels, 'x'));
}

static unsigned symbol_at(const char *bits, bool *positive)
{
    unsigned word = 0;

    for (unsigned i = 0; i < 10; i++) {
        word = word << 1 | (bits[i] == '1');
    }
    return mddi_8b10b_decode(word, positive);
}

/* Reads commas and then a packet of @type, and returns where that ends. */
static const char *expect_packet(const char *bits, bool *positive, uint8_t type)
{
    uint8_t packet[32];
    unsigned symbol;
    size_t size = 0;

    EQUAL(symbol_at(bits, positive), MDDI_COMMA);
    do {
        bits += 10;
        symbol = symbol_at(bits, positive);
        CHECK(symbol <= MDDI_COMMA && size < sizeof(packet));
        packet[size] = symbol;
        size += symbol != MDDI_COMMA;
    } while (size < 2 || size < mddi_packet_size(packet));
    EQUAL(packet[2], type);
    CHECK(mddi_crc_good(packet, type == 1 ? 22 : size));
    return bits + 10;
}

/* Returns the end of the 1010... that begins at @bits. */
static const char *skip_training(const char *bits, size_t ns)
{
    for (size_t i = 0; i < ns; i++) {
        EQUAL(bits[i], "10"[i % 2]);
    }
    return bits + ns;
}

TEST(serdes_waveform_shows_a_wake_up_and_a_shutdown)
{
    bool positive = false;
    const char *bits;

    power_serdes("");
    record("wake:1+hibernate:1");
    wake();
    EQUAL(execute(solid(0, 0, 1, 1, 0)), OK);
    pass_ns(35);
    hibernate();
    pass_ns(100000);
    read_file();

    bits = skip_training(levels + strspn(levels, "z"), LOCK_NS);
    CHECK(!strncmp(requests + (bits - levels) - 1, "10", 2));
    bits = expect_packet(bits, &positive, 255);
    bits = expect_packet(bits, &positive, 1);
    bits = expect_packet(bits, &positive, 69);
    CHECK(!bits[strspn(bits, "z")]);
    EQUAL(strspn(requests + (bits - levels), "0"), 20 + REACT_NS);
    CHECK(requests[bits - levels + 20 + REACT_NS] == '1');
}

TEST(serdes_waveform_shows_a_change_of_rate)
{
    bool positive = false;
    const char *bits;
    size_t hold_ns;

    bring_up_serdes("");
    record("train:2");
    CHECK(change_rate(2000));
    pass_ns(5000);
    CHECK(change_rate(1000));
    EQUAL(execute(plain_packet(0, 9)), OK);
    pass_ns(5000);
    read_file();

    bits = levels + strspn(levels, "z");
    hold_ns = value("serdes-train-ns") - value("serdes-hold-ns");
    CHECK(hold_ns >= REACT_NS + PLL_NS);
    EQUAL(strspn(bits, "0"), hold_ns);
    EQUAL(strspn(requests + (bits - levels), "0"), 10 + REACT_NS);
    EQUAL(strspn(requests + (bits - levels) + hold_ns, "1"), LOCK_NS);
    bits = skip_training(bits + hold_ns,
                         value("serdes-data-ns") - value("serdes-train-ns"));
    bits = expect_packet(bits, &positive, 0);
    EQUAL(symbol_at(bits, &positive), MDDI_COMMA);
}

TEST(serdes_capture_has_one_lane_and_the_packet_rate)
{
    const uint8_t *header;

    bring_up_serdes("");
    CHECK(change_rate(1500));
    mddi_recorder_start_capture(&rig.board->link.recorder);
    CHECK(picture_arrives());
    header = rig.capture + 24 + 16;
    EQUAL(header[1], 1);
    EQUAL(mddi_get32(header + 4), 1200000);
}
