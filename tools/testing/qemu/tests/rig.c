/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: a machine with RAM, and a small driver
 */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include "crc.h"
#include "rig.h"

#define MOST_STEPS 100000

Rig rig;

static uint8_t *ram_at(uint64_t address, size_t size)
{
    /* A PL111 has only 32 bits of address, so it gets an alias. */
    bool alias = address >> 31 == 1;
    uint64_t offset = address - (alias ? RAM_ALIAS : (uint64_t)RAM_HIGH << 32);

    return offset < RAM_BYTES && size <= RAM_BYTES - offset ? rig.ram + offset
                                                            : NULL;
}

static bool dma_read(void *opaque, uint64_t address, void *data, size_t size)
{
    return ram_at(address, size) && memcpy(data, ram_at(address, size), size);
}

static bool dma_write(void *opaque, uint64_t address, const void *data,
                      size_t size)
{
    return ram_at(address, size) && memcpy(ram_at(address, size), data, size);
}

static void set_irq(void *opaque, bool level)
{
    rig.irq = level;
}

static void set_detect(void *opaque, bool level)
{
    rig.detect = level;
}

static void capture(void *opaque, const void *data, size_t size)
{
    size = mddi_min(size, sizeof(rig.capture) - rig.captured);
    memcpy(rig.capture + rig.captured, data, size);
    rig.captured += size;
}

static void waveform(void *opaque, const void *data, size_t size)
{
    CHECK(rig.vcd_size + size < sizeof(rig.vcd));
    memcpy(rig.vcd + rig.vcd_size, data, size);
    rig.vcd_size += size;
    rig.vcd[rig.vcd_size] = '\0';
}

static void violation(void *opaque, const char *name, const char *detail)
{
    CHECK(name && *detail && !strchr(detail, '\n'));
}

static void trace_packet(void *opaque, uint64_t time_ns, bool reverse,
                         unsigned type, size_t size, bool damaged)
{
    CHECK(time_ns <= rig.board->env.now_ps / MDDI_NS);
}

static void trace_state(void *opaque, uint64_t time_ns, const char *state)
{
    CHECK(state);
}

static void __attribute__((destructor)) stop(void)
{
    mddi_board_free(rig.board);
}

static void set_leds(void *opaque, uint8_t leds)
{
    rig.leds = leds;
}

void start(const char *settings)
{
    static const MddiOps ops = {
        dma_read, dma_write, set_irq, set_detect, capture, violation,
        trace_packet, trace_state, waveform, set_leds,
    };
    MddiSettings defaults;
    MddiText error;
    char phy[8];

    stop();
    mddi_settings_init(&defaults);
    if (strstr(settings, "controller=msm")) {
        defaults.controller = MDDI_CONTROLLER_MSM;
    }
    if (sscanf(settings, "phy=%7s", phy) == 1) {
        CHECK(mddi_setting_parse(mddi_setting_find("phy"), &defaults, phy,
                                 &error));
    }
    defaults.protocol = strstr(settings, "protocol=1") != NULL;
    rig.board = mddi_board_new(&defaults, &ops, NULL);
    CHECK(rig.board);
    rig.irq = false;
    rig.detect = true;
    rig.captured = 0;
    rig.vcd_size = 0;
    rig.pairs[0] = rig.pairs[1] = 1;
    rig.timing = defaults.phy ? (Timing) { } : (Timing) { 1, 1, 1 };
    fixture("set fidelity=%s", rig.wire ? "wire" : "packet");
    if (*settings) {
        fixture("set %s", settings);
    }
}

static void run_to(uint64_t ps)
{
    do {
        mddi_board_run(rig.board, ps);
    } while (rig.board->behind);
}

void pass_ns(uint64_t ns)
{
    run_to(rig.board->env.now_ps + ns * MDDI_NS);
}

static void step(unsigned *steps)
{
    uint64_t ps = mddi_board_next_event(rig.board);

    CHECK(ps != MDDI_NEVER && ++*steps < MOST_STEPS);
    run_to(ps);
}

static MddiBlock block_of(uint32_t offset)
{
    return offset >= RESET ? MDDI_BLOCK_RESET :
           offset >= PHY_ID ? MDDI_BLOCK_PHY : MDDI_BLOCK_CONTROLLER;
}

uint32_t get_reg(uint32_t offset)
{
    return mddi_board_read(rig.board, block_of(offset), offset % 0x1000, 4);
}

void put_reg(uint32_t offset, uint32_t value)
{
    mddi_board_write(rig.board, block_of(offset), offset % 0x1000, 4, value);
}

bool try_fixture(const char *request)
{
    MddiAnswer answer = { .data = rig.reply, .room = sizeof(rig.reply) };
    char *copy = strdup(request);
    bool done = mddi_command(rig.board, copy, &answer);

    free(copy);
    return done;
}

const char *fixture(const char *format, ...)
{
    char request[512];
    va_list args;

    va_start(args, format);
    vsnprintf(request, sizeof(request), format, args);
    va_end(args);
    if (!try_fixture(request)) {
        tap_fail(__FILE__, __LINE__, "'%s': %s", request, rig.reply);
    }
    return rig.reply;
}

uint64_t value(const char *name)
{
    uint64_t number;

    EQUAL(sscanf(fixture("get %s", name), "%" SCNu64, &number), 1);
    return number;
}

uint32_t pixel(unsigned x, unsigned y)
{
    return mddi_get32((const uint8_t *)fixture("frame %u %u 1 1", x, y));
}

const char *violations(void)
{
    static char names[1024];
    size_t used = 0;

    for (unsigned i = 0; i < MDDI_VIOLATIONS; i++) {
        if (strcmp(fixture("excuse %s", mddi_violation_name(i)), "0\n")) {
            used += sprintf(names + used, "%s%s", used ? " " : "",
                            mddi_violation_name(i));
        }
    }
    names[used] = '\0';
    return names;
}

static uint32_t ring_at(uint32_t ring)
{
    return ring == URGENT ? 64 * RING_ENTRIES : 0;
}

void set_up_controller(void)
{
    put_reg(RESET, 0);
    put_reg(WAKE_SETTLE, 4);
    put_reg(WAKE_HIGH, 150);
    put_reg(WAKE_LOW, 50);
    put_reg(SLEEP, 64 << 8 | 32);
    for (uint32_t ring = BULK; ring <= URGENT; ring += URGENT - BULK) {
        put_reg(ring + BASE_LO, ring_at(ring));
        put_reg(ring + BASE_HI, RAM_HIGH);
        put_reg(ring + SIZE, RING_ENTRIES);
    }
    put_reg(REV_BASE_LO, REVERSE_AT);
    put_reg(REV_BASE_HI, RAM_HIGH);
    put_reg(REV_SIZE, REVERSE_BYTES);
}

void set_up_low_power(void)
{
    put_reg(LPX, 1);
    put_reg(TURN, 0x514);
    put_reg(WAKEUP, 20000);
    put_reg(INIT, 2000);
}

void set_pll(unsigned mhz, unsigned postdiv, uint32_t phy_ctrl)
{
    put_reg(PLL, mhz << 16 | 20);
    put_reg(POSTDIV, postdiv);
    put_reg(PHY_CTRL, phy_ctrl);
    put_reg(UPDATE, 1);
    for (unsigned steps = 0; !(get_reg(PHY_STATUS) & 1);) {
        step(&steps);
    }
}

/* The rate must be a whole number of Mbit/s once it is doubled past 200. */
void set_rate(unsigned kbps)
{
    unsigned postdiv = 1;

    while (kbps * postdiv < 200000 || kbps * postdiv % 1000) {
        postdiv++;
    }
    set_pll(kbps * postdiv / 1000, postdiv, 0xff01);
    rig.kbps = kbps;
}

void await_state(unsigned state)
{
    for (unsigned steps = 0; (get_reg(STATUS) & 3) != state;) {
        step(&steps);
    }
}

void wake(void)
{
    put_reg(COMMAND, WAKE);
    await_state(ACTIVE);
}

void hibernate(void)
{
    put_reg(COMMAND, SHUTDOWN);
    await_state(HIBERNATING);
}

void power_up(const char *settings)
{
    start(settings);
    mddi_board_set_clock(rig.board, true);
    set_up_controller();
    set_rate(1000);
    mddi_board_set_supply(rig.board, true);
    pass_ns(1000000);
}

void bring_up(const char *settings)
{
    power_up(settings);
    wake();
    CHECK(measure());
    CHECK(poll_client(1, 51));
    set_rate(400000);
    CHECK(measure());
    TEXT(violations(), "");
}

uint8_t *queue(uint32_t ring, Descriptor descriptor)
{
    uint32_t head = get_reg(ring + HEAD);
    uint8_t *slot = rig.ram + ring_at(ring) + 64 * head;

    for (unsigned i = 0; i < 16; i++) {
        mddi_put32(slot + 4 * i, descriptor.word[i]);
    }
    put_reg(ring + HEAD, (head + 1) % RING_ENTRIES);
    return slot;
}

unsigned await_result(const uint8_t *slot)
{
    for (unsigned steps = 0; !(mddi_get32(slot + 4) >> 31);) {
        step(&steps);
    }
    return mddi_get32(slot + 4) & 0x7f0000ff;
}

unsigned execute(Descriptor descriptor)
{
    return await_result(queue(BULK, descriptor));
}

Descriptor rectangle(unsigned x, unsigned y, unsigned width, unsigned height)
{
    return (Descriptor) { {
        PIXELS, 0, IMAGE_AT, RAM_HIGH, 4 * width, y << 16 | x,
        height << 16 | width, XRGB8888 << 24 | 0x5888, 65513,
    } };
}

Descriptor solid(unsigned x, unsigned y, unsigned width, unsigned height,
                 uint32_t color)
{
    Descriptor d = rectangle(x, y, width, height);

    d.word[2] = color;
    d.word[3] = 0;
    d.word[7] = SOLID << 24 | 0x5888;
    return d;
}

Descriptor plain_packet(unsigned type, unsigned size)
{
    return (Descriptor) { { PACKET, [4] = size, [8] = type << 16 | size } };
}

Descriptor with_fields(unsigned type, const uint16_t *fields, size_t count,
                       const void *data, size_t bytes)
{
    Descriptor d = plain_packet(type, 3 + 2 * count);

    for (size_t i = 0; i < 2 * count; i++) {
        uint32_t byte = fields[i / 2] >> i % 2 * 8 & 0xff;

        d.word[8 + (3 + i) / 4] |= byte << (3 + i) % 4 * 8;
    }
    if (data) {
        memcpy(rig.ram + IMAGE_AT, data, bytes);
        d.word[2] = IMAGE_AT;
        d.word[3] = RAM_HIGH;
        d.word[4] |= bytes << 16 | 0x100;
        d.word[8] += bytes + 2;
    }
    return d;
}

Descriptor encapsulation(unsigned flags, unsigned bytes)
{
    const Timing *t = &rig.timing;

    if (mddi_is_mapped(&rig.board->env.settings)) {
        return (Descriptor) { { REVERSE, 0, flags, bytes } };
    }
    return (Descriptor) { {
        REVERSE, 0, t->t2 << 24 | t->t1 << 16 | t->divisor << 8 | flags,
        mddi_div_up(bytes * 2 * t->divisor * rig.pairs[0], rig.pairs[1]),
    } };
}

bool measure(void)
{
    const uint8_t *slot = queue(URGENT, (Descriptor) { { MEASURE } });
    unsigned off = mddi_div_up(rig.kbps, 100000); /* clocks in 10 ns */
    unsigned rtd;

    if (await_result(slot) != OK) {
        return false;
    }
    rtd = mddi_div_up(mddi_get16(slot + 32), 2);
    rig.timing = (Timing) {
        .divisor = mddi_max(mddi_div_up(rtd + 1, 2),
                            mddi_div_up(rig.kbps, 2 * 50000)),
        .t1 = mddi_div_up(off * rig.pairs[0], 8),
        .t2 = mddi_div_up((off + rtd + 1) * rig.pairs[0], 8),
    };
    return true;
}

bool read_window(Descriptor descriptor, unsigned bytes)
{
    const uint8_t *slot = queue(URGENT, descriptor);
    uint32_t first;

    EQUAL(await_result(slot), OK);
    first = mddi_get32(slot + 16);
    rig.window_size = mddi_get32(slot + 20);
    if (mddi_is_mapped(&rig.board->env.settings)) {
        CHECK(rig.window_size <= bytes);
        bytes = rig.window_size;
    }
    EQUAL(rig.window_size, bytes);
    for (size_t i = 0; i < bytes; i++) {
        rig.window[i] = rig.ram[REVERSE_AT + (first + i) % REVERSE_BYTES];
    }
    put_reg(REV_READ, first + bytes);
    return bytes >= 9 && rig.window[2] == 70 &&
           mddi_packet_size(rig.window) <= bytes &&
           mddi_crc_good(rig.window, mddi_packet_size(rig.window));
}

bool poll_client(unsigned flags, unsigned bytes)
{
    return read_window(encapsulation(flags, bytes), bytes);
}

void media_frame(void)
{
    EQUAL(execute((Descriptor) { { MEDIA_FRAME } }), OK);
}

Descriptor handoff(unsigned type, bool reverse, unsigned pairs)
{
    Descriptor d = plain_packet(type, 4);

    d.word[8] |= (uint32_t)(reverse << 7 | __builtin_ffs(pairs)) << 24;
    return d;
}

int ask_for_type(bool reverse, unsigned pairs)
{
    const uint8_t *ack = rig.window + 10;

    EQUAL(execute(handoff(75, reverse, pairs)), OK);
    return poll_client(0, 16) && ack[2] == 76 && mddi_crc_good(ack, 6) ? ack[3]
                                                                       : -1;
}

void perform_handoff(bool reverse, unsigned pairs)
{
    Descriptor d = handoff(77, reverse, pairs);

    rig.pairs[reverse] = pairs;
    d.word[4] |= HANDOFF;
    d.word[5] = __builtin_ctz(rig.pairs[1]) << 4 | __builtin_ctz(rig.pairs[0]);
    EQUAL(execute(d), OK);
}

void bring_up_wide(const char *settings, unsigned forward, unsigned reverse)
{
    const unsigned pairs[] = { forward, reverse };

    power_up("forward-pairs=8 reverse-pairs=8 max-rate-mbps=450");
    if (*settings) {
        fixture("set %s", settings);
    }
    wake();
    CHECK(measure() && poll_client(1, 51));
    set_rate(50000);
    for (unsigned i = 0; i < 2; i++) {
        CHECK(measure());
        EQUAL(ask_for_type(i, pairs[i]), i << 7 | __builtin_ffs(pairs[i]));
        perform_handoff(i, pairs[i]);
    }
    CHECK(measure() && poll_client(0, 10));
    TEXT(violations(), "");
}

void calibrate(void)
{
    EQUAL(execute((Descriptor) { { CALIBRATE } }), OK);
}

void fill_image(unsigned pixels)
{
    static uint64_t seed;

    for (size_t i = 0; i < pixels; i++) {
        mddi_put32(rig.ram + IMAGE_AT + 4 * i, mddi_random(&seed) & 0xffffff);
    }
}

bool image_shows(unsigned width, unsigned height)
{
    return !memcmp(fixture("frame 0 0 %u %u", width, height),
                   rig.ram + IMAGE_AT, 4 * width * height);
}

bool picture_arrives(void)
{
    uint64_t errors = value("crc-errors");

    fill_image(32 * 16);
    EQUAL(execute(rectangle(0, 0, 32, 16)), OK);
    return image_shows(32, 16) && value("crc-errors") == errors;
}
