/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: the reference controller, and data-strobe
 */

#include "fuzz.h"

#define INLINE_BYTES 32
#define DATA_AT (4 * IMAGE_AT)

static void append(uint32_t ring, const Descriptor *d)
{
    const MddiRing *r = &rig.board->controller.r.rings[ring == URGENT];
    uint8_t *slot = machine_ram(r->base + 64 * r->head, 64);

    for (unsigned i = 0; slot && i < 16; i++) {
        mddi_put32(slot + 4 * i, d->word[i]);
    }
    put_reg(ring + HEAD, (r->head + 1) & (r->size - 1));
}

/* A mask of the words that are not 0, with the ring in bit 16; the words. */
static void step_descriptor(void)
{
    uint32_t mask = take_number();
    Descriptor d = { };

    for (unsigned i = 0; i < 16; i++) {
        d.word[i] = mask >> i & 1 ? take_number() : 0;
    }
    append(mask >> 16 & 1 ? URGENT : BULK, &d);
}

static void emit_descriptor(uint32_t ring, Descriptor d)
{
    uint32_t mask = (ring == URGENT) << 16;

    for (unsigned i = 0; i < 16; i++) {
        mask |= (d.word[i] != 0) << i;
    }
    EMIT(step_descriptor, mask);
    for (unsigned i = 0; i < 16; i++) {
        if (d.word[i]) {
            emit_number(d.word[i]);
        }
    }
    EMIT(step_wait, 30000);
}

/* A descriptor that puts the CRCs where the packet's type has them. */
static void step_packet(void)
{
    uint8_t *packet = machine_ram(DATA_AT, MDDI_MAX_SIZE);
    size_t size = take_packet(packet);
    size_t first = mddi_v0.layouts[mddi_packet_type(packet)].parameters;
    bool joined = !first || first + 2 > size;
    size_t head = joined ? MDDI_PREFIX_SIZE : first - 2;
    size_t data = joined ? head : first;
    uint8_t bytes[INLINE_BYTES] = { };
    Descriptor d = { {
        PACKET, 0, DATA_AT + data, 0,
        (size - data - 2) << 16 | joined << 10 | 0x100 | head,
    } };

    memcpy(bytes, packet, head);
    for (unsigned i = 0; i < INLINE_BYTES / 4; i++) {
        d.word[8 + i] = mddi_get32(bytes + 4 * i);
    }
    append(BULK, &d);
    mddi_board_run(rig.board, rig.board->env.now_ps + 10 * MDDI_US);
}

static void step_video_input(void)
{
    MddiClcdRegs regs = { .palette = { 0x12345678 } };

    for (size_t i = 0; i < MDDI_COUNT(regs.timing); i++) {
        regs.timing[i] = take_number();
    }
    regs.base = take_number();
    regs.control = take_number();
    mddi_board_set_clcd(rig.board, &regs);
}

Step *const reference_steps[] = {
    BOARD_STEPS, step_descriptor, step_packet, step_video_input, NULL,
};

static void emit_window(void)
{
    emit_descriptor(URGENT, encapsulation(3, 120));
}

void emit_traffic(void)
{
    emit_descriptor(BULK, rectangle(2, 2, 6, 3));
    emit_window();
}

static void emit_sleep(void)
{
    emit_write(CTRL, ANSWER);
    emit_write(COMMAND, SHUTDOWN);
    EMIT(step_wait, 100000);
    emit_text("request");
    EMIT(step_wait, 1500000);
    emit_write(COMMAND, WAKE);
}

static void emit_exercise(void)
{
    emit_traffic();
    emit_sleep();
}

static void emit_sources(void)
{
    static const uint32_t kinds[] = {
        RGB565 << 24 | 0x5565, RGB888 << 24 | 0x0c5444, YUYV << 24 | 0x7855,
        RAW | BYTE << 24 | 0x3008, XRGB8888 << 24 | 0x1006, BYTE << 24 | 0x2005,
        XRGB8888 << 24 | 0x5565, RAW | YUYV << 24 | 0x7888,
    };
    Descriptor d = rectangle(2, 2, 6, 4);

    for (size_t i = 0; i < MDDI_COUNT(kinds); i++) {
        d.word[7] = kinds[i];
        d.word[8] = 9;
        d.word[10] = i % 3 == 1 ? IMAGE_AT : 0;
        emit_descriptor(BULK, d);
        seed_end();
    }
    /* Each of the PL111's depths, in one of its orders. */
    for (uint32_t mode = 0; mode < 8; mode++) {
        EMIT(step_video_input, 0, 1, 0, IMAGE_AT,
             0x801 | (mode + 2) % 3 << 9 | mode << 1);
        emit_descriptor(BULK, (Descriptor) { {
            PIXELS, [6] = 2 << 16 | 16, INPUT << 24 | 0x5888, 100,
        } });
        seed_end();
    }
}

void reference_seeds(void)
{
    Descriptor last = encapsulation(0, 12);

    emit_packets(step_packet, emit_window);
    emit_commands(emit_exercise);
    emit_limits(emit_traffic);
    emit_sources();

    emit_write(IRQ_ENABLE, 0xff);
    for (uint32_t operation = MEASURE; operation <= CALIBRATE; operation++) {
        emit_descriptor(BULK, (Descriptor) { { operation | WITH_IRQ } });
    }
    emit_descriptor(BULK, (Descriptor) { { SYNC, 0, 100, 400000 } });
    EMIT(step_wait_long, 20);
    emit_write(COMMAND, ABORT);
    seed_end();

    emit_write(LEAD_IN, 24);
    emit_write(FRACTION, 3 << 16 | 1);
    emit_write(SUBFRAME, 2000);
    emit_write(FILLER, 100);
    emit_descriptor(BULK, (Descriptor) { { MEDIA_FRAME } });
    last.word[0] |= LAST | CLOSE;
    emit_descriptor(URGENT, last);
    emit_exercise();
    seed_end();

    emit_write(ERROR_CODE, 0xe1d1);
    emit_traffic();
    emit_descriptor(BULK, solid(0, 0, 40, 30, 1));
    emit_write(RESET, 1);
    seed_end();
}

static void prologue(unsigned variant)
{
    rig.wire = variant == 1;
    if (variant < 2) {
        bring_up(DISPLAY FUNCTIONS);
    } else {
        bring_up_wide(DISPLAY FUNCTIONS, 1 << variant, 2);
        calibrate();
        set_rate(400000);
        CHECK(measure());
    }
    if (variant % 2) {
        machine_record();
    }
}

static void make_seeds(void)
{
    /* Enough for the widest of the variants. */
    rig.timing = (Timing) { 8, 4, 24 };
    rig.pairs[0] = rig.pairs[1] = 1;
    reference_seeds();

    emit_set("timed-wake-up", 1);
    emit_write(CTRL, TIMED | ANSWER);
    emit_write(WAKE_HIGH, 3000);
    emit_write(WAKE_LOW, 1000);
    emit_write(COMMAND, SHUTDOWN);
    EMIT(step_wait, 10000);
    emit_text("request");
    EMIT(step_wait, 300000);
    seed_end();

    /* The slowest clock, with a long window. */
    emit_write(PLL, 251 << 16 | 20);
    emit_write(POSTDIV, 251000);
    emit_write(UPDATE, 1);
    EMIT(step_wait_long, 1000);
    emit_descriptor(URGENT, encapsulation(3, 4000));
    EMIT(step_wait_long, 1000000);
    seed_end();

    emit_write(POSTDIV, 20);
    emit_write(UPDATE, 1);
    emit_write(TYPE, 0x11);
    emit_exercise();
    seed_end();
}

const Target ds_target = { "ds", prologue, 4, reference_steps, make_seeds };
