/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the waveform file, read back as a logic analyser would
 */

#include <stdio.h>
#include "crc.h"
#include "rig.h"

#define MOST_STEPS 200000
#define UNITS_PER_NS 10

enum {
    STB = 1 << 0, DATA0 = 1 << 1, DATA = 0xff << 1, HOST_OE = 1 << 9,
    CLIENT_OE = 1 << 10,
};

/* The levels from each time stamp on. */
static struct {
    uint64_t time;
    unsigned levels;
} steps[MOST_STEPS];
static unsigned step_count, window_count;

static void record(const char *windows)
{
    if (windows) {
        fixture("set waveform-window=%s", windows);
    }
    CHECK(mddi_waveform_start(&rig.board->link.waveform));
}

static void read_file(void)
{
    const char *line;
    unsigned levels = 0;

    mddi_board_flush(rig.board);
    CHECK(!strstr(rig.vcd, "$comment"));
    mddi_waveform_finish(&rig.board->link.waveform);
    step_count = window_count = 0;
    line = strstr(rig.vcd, "$enddefinitions $end\n");
    for (; *line; line = strchr(line, '\n') + 1) {
        window_count += !strncmp(line, "The window", 10);
        if (*line == '#') {
            uint64_t time = 0;

            for (const char *digit = line + 1; *digit != '\n'; digit++) {
                time = 10 * time + *digit - '0';
            }
            CHECK(step_count < MOST_STEPS);
            CHECK(!step_count || time > steps[step_count - 1].time);
            steps[step_count++].time = time;
        } else if (*line == '0' || *line == '1') {
            levels &= ~(1 << (line[1] - 'a'));
            levels |= (*line - '0') << (line[1] - 'a');
        }
        if (step_count) {
            steps[step_count - 1].levels = levels;
        }
    }
}

/* The first step after @from at which @signal takes @level. */
static unsigned edge(unsigned from, unsigned signal, bool level)
{
    for (unsigned i = from + 1; i < step_count; i++) {
        if ((steps[i].levels ^ steps[i - 1].levels) & signal &&
            !!(steps[i].levels & signal) == level) {
            return i;
        }
    }
    tap_fail(__FILE__, __LINE__, "signal 0x%x never becomes %u", signal, level);
}

static uint64_t units(unsigned from, unsigned to)
{
    return steps[to].time - steps[from].time;
}

static unsigned strobe_edges(unsigned from, unsigned to)
{
    unsigned count = 0;

    for (unsigned i = from; i < to; i++) {
        count += (steps[i].levels ^ steps[i - 1].levels) & STB;
    }
    return count;
}

/* Clocks bytes in with Data0 XOR the strobe, from step @from on. */
static void decode(unsigned from, unsigned pairs, uint8_t *bytes, size_t size)
{
    size_t bit = 0;

    memset(bytes, 0, size);
    for (unsigned i = from; bit < 8 * size; i++) {
        unsigned moved;

        CHECK(i < step_count);
        moved = steps[i].levels ^ steps[i - 1].levels;
        if (__builtin_parity(moved & (STB | DATA0))) {
            bytes[bit / 8] |= (steps[i].levels & DATA) >> 1 << bit % 8;
            bit += pairs;
        }
    }
}

TEST(a_waveform_names_its_signals_and_is_valid_when_empty)
{
    start("");
    record(NULL);
    CHECK(strstr(rig.vcd, "$var wire 1 a stb $end\n$var wire 1 b data0 $end"));
    CHECK(strstr(rig.vcd, " i data7 $end\n$var wire 1 j host_oe $end\n"
                          "$var wire 1 k client_oe $end\n"));
    read_file();
    CHECK(step_count == 2 && !window_count);
}

TEST_BOTH(the_default_waveform_shows_a_wake_up_and_a_hibernation)
{
    unsigned rise, fall, header, release;
    uint8_t bytes[19];

    power_up("");
    record(NULL);
    wake();
    pass_ns(50000000);
    CHECK(measure() && poll_client(1, 51));
    set_rate(400000);
    CHECK(picture_arrives());
    pass_ns(1000000000);
    hibernate();
    pass_ns(1000);
    wake();
    hibernate();
    read_file();
    EQUAL(window_count, 4);
    CHECK(steps[step_count - 1].time < 4000000 * UNITS_PER_NS);

    rise = edge(0, DATA0, true);
    fall = edge(rise, DATA0, false);
    header = edge(fall, DATA0, true);
    EQUAL(units(edge(0, HOST_OE, true), rise), 2 * UNITS_PER_NS);
    EQUAL(units(rise, edge(rise, STB, true)), 200 * UNITS_PER_NS);
    EQUAL(strobe_edges(rise, fall), 2 * 150);
    EQUAL(strobe_edges(fall, header), 2 * 50);
    decode(header, 1, bytes, sizeof(bytes));
    CHECK(mddi_get32(bytes + 2) == 0x005a3bff && mddi_crc_good(bytes, 19));

    release = step_count - 1;
    while (!(steps[release - 1].levels & HOST_OE)) {
        release--;
    }
    EQUAL(strobe_edges(release, step_count) / 2, 64 - 32);
    EQUAL(steps[step_count - 1].levels, 0);
    EQUAL(value("crc-errors"), 0);
}

TEST(a_waveform_shows_the_round_trip)
{
    unsigned release, answer;

    bring_up("");
    record("measure:2");
    CHECK(measure() && measure());
    pass_ns(1000);
    read_file();
    EQUAL(window_count, 1);
    CHECK(step_count < 4400);
    release = edge(0, HOST_OE, false);
    answer = edge(release, DATA0, true);
    /* The guard is 64 clocks, and the answer has 16 ones of two clocks. */
    EQUAL(units(release, answer), (160 + 27) * UNITS_PER_NS);
    EQUAL(units(answer, edge(answer, DATA0, false)), 80 * UNITS_PER_NS);
    EQUAL(units(edge(release, CLIENT_OE, true),
                edge(answer, CLIENT_OE, false)), 122 * UNITS_PER_NS);
    EQUAL(strobe_edges(release, edge(release, HOST_OE, true)), 8 * 528);
}

TEST(a_waveform_shows_contention)
{
    for (unsigned t2 = 1; t2 <= 2; t2++) {
        bring_up("");
        record("reverse");
        rig.timing.t2 = t2;
        poll_client(0, 10);
        pass_ns(1000);
        read_file();
        EQUAL(edge(edge(0, HOST_OE, false), HOST_OE, true) <
              edge(0, CLIENT_OE, false), t2 == 1);
    }
}

TEST(a_waveform_shows_a_calibration_on_every_pair)
{
    unsigned in_step = 0;

    for (unsigned phase = 0; phase < 2; phase++) {
        bring_up_wide("", 8, 1);
        record("calibrate");
        execute(plain_packet(9, 3 + phase));
        calibrate();
        read_file();
        for (unsigned i = 0; i < step_count; i++) {
            in_step += steps[i].levels == (HOST_OE | DATA | STB);
        }
        CHECK(picture_arrives());
    }
    CHECK(in_step >= 2 * 256 && in_step <= 2 * 257);
}

TEST(a_waveform_shows_a_handoff_up_to_the_new_header)
{
    uint8_t bytes[19];

    bring_up("forward-pairs=8 skew-ps=0");
    record("handoff");
    EQUAL(ask_for_type(false, 8), 4);
    perform_handoff(false, 8);
    pass_ns(1000);
    read_file();
    decode(edge(0, DATA0 << 4, true), 8, bytes, sizeof(bytes));
    CHECK(bytes[2] == 255 && mddi_crc_good(bytes, 19));
}

TEST(a_waveform_shows_a_request)
{
    unsigned asked, answered;

    bring_up("");
    record("request");
    hibernate();
    wake();
    hibernate();
    fixture("request");
    pass_ns(5000);
    wake();
    read_file();
    asked = edge(0, CLIENT_OE, true);
    answered = edge(0, HOST_OE, true);
    EQUAL(units(asked, answered), 50000 - 135);
    CHECK(steps[answered].levels & DATA0);
    /* The news of its 70th cycle takes a round trip of 11 clocks. */
    EQUAL(strobe_edges(answered, edge(asked, CLIENT_OE, false)), 2 * 70 + 10);
}

TEST(a_waveform_shows_a_span_of_idle_time)
{
    bring_up("");
    record("time:50000001-50001001");
    pass_ns(100000000);
    read_file();
    EQUAL(window_count, 1);
    CHECK(strstr(rig.vcd, "at 2000 ns is link time 50000001 ns"));
    EQUAL(units(2, step_count - 1), 1000 * UNITS_PER_NS);
    CHECK(step_count >= 400 && step_count <= 405);
}

TEST(a_waveform_is_bounded_and_then_costs_nothing)
{
    uint64_t goal_ps;

    bring_up("");
    record("time:0-1000000000000");
    pass_ns(5000000);
    CHECK(strstr(rig.vcd + rig.vcd_size - 30, "full"));
    goal_ps = rig.board->env.now_ps + 10000 * MDDI_MS;
    mddi_board_run(rig.board, goal_ps);
    EQUAL(rig.board->env.now_ps, goal_ps);
}

TEST(bad_waveform_windows_are_refused)
{
    static const char *const bad[] = {
        "", "nap", "wake:0", "wake:", "wake+", "time", "time:5", "time:5-5",
        "wake+wake+wake+wake+wake+wake+wake+wake+wake",
    };
    char request[100];

    start("waveform-window=request:0x10+time:1-2");
    for (size_t i = 0; i < MDDI_COUNT(bad); i++) {
        snprintf(request, sizeof(request), "set waveform-window=%s", bad[i]);
        CHECK(!try_fixture(request) && strstr(rig.reply, "joined by +"));
    }
    CHECK(!try_fixture("set fidelity=1"));
    TEXT(fixture("get waveform-window fidelity"),
         "request:0x10+time:1-2\npacket\n");
}
