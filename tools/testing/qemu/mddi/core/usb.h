/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: Type U, the client as a USB device with two bulk endpoints
 *
 * Documentation/mddi/usb.rst defines it. The caller updates the board after
 * each call that changes something.
 */

#ifndef MDDI_USB_H
#define MDDI_USB_H

#include "board.h"

#define MDDI_USB_IN_BYTES 4096
#define MDDI_USB_FULL_PACKET_BYTES 64
#define MDDI_USB_HIGH_PACKET_BYTES 512

typedef enum MddiUsbResult {
    MDDI_USB_IDLE,
    MDDI_USB_BUSY,
    MDDI_USB_DONE,
    MDDI_USB_STALL,
    /* The client sent more than the transfer had room for. */
    MDDI_USB_BABBLE,
    /* The bus gave up on a transaction. */
    MDDI_USB_ERROR,
} MddiUsbResult;

/* Moves the next bytes of a transfer, out of the host's buffer or into it. */
typedef void MddiUsbCopy(void *opaque, void *data, size_t size);

/* From now on the client is on the bus, and has its power from the plug. */
void mddi_usb_connect(MddiBoard *board);

/* A reset, SET_CONFIGURATION or SET_INTERFACE. */
void mddi_usb_start(MddiBoard *board, bool high_speed);
bool mddi_usb_halted(const MddiBoard *board, MddiDirection pipe);
void mddi_usb_set_halt(MddiBoard *board, MddiDirection pipe, bool halted);

/* Each pipe has one transfer at a time, until mddi_usb_end(). */
void mddi_usb_submit(MddiBoard *board, MddiDirection pipe, size_t size,
                     MddiUsbCopy *copy, void *opaque);
MddiUsbResult mddi_usb_result(const MddiBoard *board, MddiDirection pipe);

/* This cancels a transfer that is still busy. */
void mddi_usb_end(MddiBoard *board, MddiDirection pipe);

/* It has something to send, and the host is not asking for it. */
bool mddi_usb_wants_wakeup(const MddiBoard *board);

#endif
