/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: the MSM core
 */

#include "fuzz.h"
#include "msm-rig.h"

#define ITEM_HEAD 16 /* bytes before the packet */
#define PACKET_AT (4 * IMAGE_AT)

/* A list of one item, with the CRCs where the packet's type has them. */
static void step_list(void)
{
    uint8_t *item = machine_ram(PACKET_AT, ITEM_HEAD + MDDI_MAX_SIZE);
    uint8_t *packet = item + ITEM_HEAD;
    size_t size = take_packet(packet);
    size_t head = mddi_v1.layouts[mddi_kind(&mddi_v1, packet)].parameters;

    if (!head || head + 2 > size) {
        head = size - 2;
    }
    mddi_put16(item, 1);
    mddi_put16(item + 2, head);
    mddi_put16(item + 4, size - head - 2);
    mddi_put32(item + 6, PACKET_AT + ITEM_HEAD + head);
    put_reg(Q_PRI_PTR, PACKET_AT);
    mddi_board_run(rig.board, rig.board->env.now_ps + 10 * MDDI_US);
}

/* Changes the last such item, which can make it a ring of one. */
static void step_item(void)
{
    uint32_t offset = take_number() % (2 * ITEM_HEAD);

    mddi_put16(machine_ram(PACKET_AT + offset, 2), take_number());
}

static void prologue(unsigned variant)
{
    static const char *const cores[] = { "0x20", "7", "0x28" };

    msm_bring_up(DISPLAY);
    fixture("set core-version=%s", cores[variant]);
    if (variant == 2) {
        put_reg(Q_CMD, 0x400);
        msm_set_up(&msm_lk);
        put_reg(Q_FIFO_ALLOC, 2);
        msm_command(0x900);
        msm_measure();
    }
}

static void emit_command(uint32_t code)
{
    emit_write(Q_CMD, code);
    EMIT(step_wait, 200000);
}

static void emit_window(void)
{
    emit_command(0x601);
    emit_write(Q_REV_PTR, REVERSE_AT);
    emit_command(0x602);
    EMIT(step_read, Q_REV_PKT_CNT / 4);
}

static void emit_exercise(void)
{
    emit_write(Q_INTEN, 0x1fffff);
    emit_packet(step_list, 200, (const uint8_t *)"data", 4);
    emit_window();
    emit_command(0x500);
    emit_command(0x100);
    emit_command(0x200);
}

static void make_seeds(void)
{
    static const uint32_t codes[] = { 0x301, 0x700, 0xa01, 0xc00, 0xd00 };

    emit_packets(step_list, emit_window);
    emit_commands(emit_exercise);
    emit_limits(emit_exercise);
    for (size_t i = 0; i < MDDI_COUNT(codes); i++) {
        emit_write(Q_BPS, 2000);
        emit_write(Q_REV_SIZE, 80);
        emit_command(codes[i]);
        emit_window();
        EMIT(step_wait_long, 2);
        EMIT(step_read, Q_STAT / 4);
        seed_end();
    }

    /* More than the FIFO holds while the ring is withheld. */
    emit_write(Q_REV_ENCAP_SZ, 400);
    emit_text("send 56 100 20");
    emit_command(0x602);
    emit_command(0x602);
    emit_window();
    seed_end();

    emit_packet(step_list, 200, (const uint8_t *)"data", 4);
    EMIT(step_item, 0, 0);
    EMIT(step_item, 12, PACKET_AT >> 16);
    emit_write(Q_PRI_PTR, PACKET_AT);
    EMIT(step_wait, 10000);
    emit_command(0x400);
    seed_end();
}

static Step *const steps[] = { BOARD_STEPS, step_list, step_item, NULL };

const Target msm_target = { "msm", prologue, 3, steps, make_seeds };
