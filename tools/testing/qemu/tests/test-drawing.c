/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: colour maps and drawing packets
 */

#include "rig.h"

#define CLIENT "width=8 height=4 drawing=15 map-entries=16 grey-bits=4 " \
               "y-bits=8 cr-bits=8 cb-bits=8"
#define FIELDS(...) ((const uint16_t[7]) { __VA_ARGS__ })

static void send(unsigned type, const uint16_t *fields, const char *data,
                 size_t bytes)
{
    size_t count = type == 64 ? 2 : type == 71 ? 6 : 7;

    EQUAL(execute(with_fields(type, fields, count, data, bytes)), OK);
}

static void transparent(uint8_t enable, uint16_t format, uint32_t color)
{
    Descriptor d = plain_packet(81, 10);

    d.word[8] |= enable << 24;
    d.word[9] = color << 16 | format;
    d.word[10] = color >> 16;
    EQUAL(execute(d), OK);
}

/* The lowest digit of each pixel, with a space behind each row. */
static const char *picture(void)
{
    static char text[9 * 4 + 1];

    for (unsigned i = 0; i < 9 * 4; i++) {
        text[i] = i % 9 == 8 ? ' '
                             : "0123456789abcdef"[pixel(i % 9, i / 9) & 0xf];
    }
    return text;
}

TEST_BOTH(fills_and_moves_draw)
{
    bring_up(CLIENT);
    send(72, FIELDS(0, 0, 8, 4, 0x5888, 0x3450, 0x12), NULL, 0);
    EQUAL(pixel(7, 3), 0x123450);
    send(73, FIELDS(1, 1, 5, 3, 3, 2, 0x1004), "\x21\x03\x54\x06", 4);
    TEXT(picture(), "00000000 01231200 04564500 01231200 ");
    send(71, FIELDS(1, 1, 5, 3, 1, -1), NULL, 0);
    TEXT(picture(), "00123120 01456450 04123120 01231200 ");
    send(71, FIELDS(2, 0, 3, 3, -1, 1), NULL, 0);
    TEXT(picture(), "00123120 01236450 04563120 01231200 ");
    TEXT(fixture("get pixels-filled pixels-moved"), "47\n24\n");
    send(72, FIELDS(0, 0, 2, 1, 0x7888, 0x6e29, 0xf0), NULL, 0);
    EQUAL(pixel(1, 0), 0x0000ff);
    BLAMED("");
}

TEST(the_map_applies_as_a_pixel_is_stored)
{
    bring_up(CLIENT);
    send(64, FIELDS(2, 14), "\x01\x02\x03\x04\x05\x06", 6);
    send(72, FIELDS(0, 0, 1, 1, 0x3004, 15, 0), NULL, 0);
    send(64, FIELDS(1, 15), "\x07\x08\x09", 3);
    send(72, FIELDS(1, 0, 1, 1, 0x3004, 15, 0), NULL, 0);
    EQUAL(pixel(0, 0), 0x060504);
    EQUAL(pixel(1, 0), 0x090807);
    send(64, FIELDS(0, 999), "", 0);
    BLAMED("");
    send(64, FIELDS(1, 16), "abc", 3);
    BLAMED("color-map");
    send(64, FIELDS(2, 0), "abc", 3);
    BLAMED("packet-length");
    send(72, FIELDS(0, 0, 1, 1, 0x3005, 0, 0), NULL, 0);
    BLAMED("video-format");
}

TEST(a_transparent_color_keeps_to_its_format)
{
    Descriptor grey = solid(0, 2, 2, 1, 0x222222);

    bring_up(CLIENT);
    fixture("paint 0");
    transparent(1, 0x1004, 2);
    send(73, FIELDS(0, 0, 4, 1, 2, 1, 0x1004), "\x21", 1);
    send(72, FIELDS(0, 1, 1, 1, 0x1004, 2, 0), NULL, 0);
    grey.word[7] = 0x1004;
    execute(grey);
    send(73, FIELDS(2, 2, 1, 1, 1, 1, 0x0004), "\x02", 1);
    transparent(0, 0, 0);
    grey.word[5] = 3 << 16;
    execute(grey);
    TEXT(picture(), "10100000 20000000 00200000 22000000 ");
    EQUAL(value("pixels-transparent"), 4);
    BLAMED("");
    transparent(3, 0x1004, 0);
    BLAMED("packet-field");
}

TEST(violation_drawing)
{
    bring_up(CLIENT);
    send(72, FIELDS(1, 0, 8, 1, 0x5888, 0, 0), NULL, 0);
    BLAMED("draw-window");
    send(72, FIELDS(0, 0, 0, 1, 0x5888, 0, 0), NULL, 0);
    BLAMED("draw-window");
    send(71, FIELDS(0, 0, 8, 4, -1, 0), NULL, 0);
    BLAMED("draw-window");
    send(71, FIELDS(0, 1, 8, 4, 0, -1), NULL, 0);
    BLAMED("draw-window");
    send(73, FIELDS(0, 0, 1, 1, 0, 1, 0x1004), "", 0);
    BLAMED("draw-window");
    send(73, FIELDS(0, 0, 1, 1, 1, 2, 0x1004), "a", 1);
    BLAMED("packet-length");
    /* One pixel of YCrCb at the start of a row of two. */
    EQUAL(execute((Descriptor) { {
        PACKET, 0, IMAGE_AT, RAM_HIGH, 3 << 16 | 0x100 | 20,
        [8] = 0x88010019, 0x78, 0x10000, 0, 0x10000,
    } }), OK);
    BLAMED("video-window");

    bring_up("width=8 height=4 drawing=13");
    send(72, FIELDS(0, 0, 1, 1, 0x5888, 0, 0), NULL, 0);
    BLAMED("packet-type");
    TEXT(fixture("get pixels-filled unknown-packets"), "0\n1\n");
}
