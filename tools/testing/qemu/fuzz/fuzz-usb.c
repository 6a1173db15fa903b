/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: the client on USB
 */

#include "fuzz.h"
#include "usb.h"

/* The host's side of a transfer. QEMU aborts if a copy passes its end. */
typedef struct Buffer {
    size_t at, size;
    uint8_t bytes[MDDI_MAX_SIZE];
} Buffer;

static Buffer buffers[2];

static void copy(void *opaque, void *data, size_t size)
{
    Buffer *b = opaque;

    CHECK(size <= b->size - b->at);
    if (b == &buffers[MDDI_FORWARD]) {
        memcpy(data, b->bytes + b->at, size);
    } else {
        memcpy(b->bytes + b->at, data, size);
    }
    b->at += size;
}

/* It takes the place of any transfer that has not ended. */
static void submit(MddiDirection pipe, size_t size)
{
    mddi_usb_end(rig.board, pipe);
    buffers[pipe].at = 0;
    buffers[pipe].size = size;
    mddi_usb_submit(rig.board, pipe, size, copy, &buffers[pipe]);
    mddi_board_update(rig.board);
    /* The host may have the next one ready, and the next, for ever. */
    mddi_board_run(rig.board, rig.board->env.now_ps);
    CHECK(mddi_usb_result(rig.board, pipe) != MDDI_USB_DONE);
    mddi_board_run(rig.board, rig.board->env.now_ps + 50 * MDDI_US);
}

static void step_out_packet(void)
{
    submit(MDDI_FORWARD, take_packet(buffers[MDDI_FORWARD].bytes));
}

static void step_out_bytes(void)
{
    size_t size = take_number() % 256;

    take_bytes(buffers[MDDI_FORWARD].bytes, size);
    submit(MDDI_FORWARD, size);
}

static void step_in(void)
{
    submit(MDDI_REVERSE, take_number() % MDDI_MAX_SIZE);
}

static void step_control(void)
{
    uint32_t what = take_number();
    bool choice = what / 4 % 2;

    if (what % 4 == 0) {
        mddi_usb_start(rig.board, choice);
    } else if (what % 4 == 1) {
        mddi_usb_end(rig.board, choice);
    } else {
        mddi_usb_set_halt(rig.board, choice, what % 2);
        EQUAL(mddi_usb_halted(rig.board, choice), what % 2);
    }
    mddi_board_update(rig.board);
    if (mddi_usb_wants_wakeup(rig.board)) {
        EQUAL(mddi_usb_result(rig.board, MDDI_REVERSE), MDDI_USB_IDLE);
    }
}

static void prologue(unsigned variant)
{
    start(DISPLAY FUNCTIONS);
    mddi_usb_connect(rig.board);
    mddi_usb_start(rig.board, variant);
    submit(MDDI_REVERSE, MDDI_USB_IN_BYTES);
    mddi_usb_end(rig.board, MDDI_REVERSE);
}

static void emit_exchange(void)
{
    uint8_t header[MDDI_HEADER_SIZE];

    EMIT(step_out_bytes, mddi_build_header(header, &(MddiHeader) { }));
    emit_bytes(header, sizeof(header));
    EMIT(step_in, MDDI_USB_IN_BYTES);
    EMIT(step_in, MDDI_USB_FULL_PACKET_BYTES);
    EMIT(step_control, 2);
}

static void make_seeds(void)
{
    emit_packets(step_out_packet, emit_exchange);
    emit_commands(emit_exchange);
    emit_limits(emit_exchange);
}

static Step *const steps[] = {
    CLIENT_STEPS, step_out_packet, step_out_bytes, step_in, step_control, NULL,
};

const Target usb_target = { "usb", prologue, 2, steps, make_seeds };
