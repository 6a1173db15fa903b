/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's keyboard and pointer
 *
 * Each ignores its user while the client lacks it or has no power.
 */

#ifndef MDDI_CLIENT_INPUT_H
#define MDDI_CLIENT_INPUT_H

#include "function.h"

/* Usages of HID's keyboard page. Those below are error codes. */
#define MDDI_FIRST_KEY 0x04
#define MDDI_FIRST_MODIFIER 0xe0
#define MDDI_LAST_KEY 0xe7

enum {
    MDDI_LED_NUM_LOCK = 1,
    MDDI_LED_CAPS_LOCK = 2,
    MDDI_LED_SCROLL_LOCK = 4,
};

enum {
    MDDI_BUTTON_LEFT = 1,
    MDDI_BUTTON_RIGHT = 2,
    MDDI_BUTTON_MIDDLE = 4,
};

void mddi_keyboard_key(MddiClient *client, uint8_t usage, bool down);

/* To the right, down, and away from the user. */
void mddi_pointer_move(MddiClient *client, int64_t x, int64_t y, int64_t wheel);
void mddi_pointer_button(MddiClient *client, uint8_t button, bool down);

#endif
