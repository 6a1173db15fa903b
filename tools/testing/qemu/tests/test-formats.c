/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the pixel engine's sources, and every wire format
 */

#include "rig.h"

#define EVERY_KIND "width=16 height=8 grey-bits=8 map-entries=256 " \
                   "y-bits=8 cr-bits=8 cb-bits=8"
#define TABLE_AT (IMAGE_AT + 0x1000)
#define IMAGE(bytes) memcpy(rig.ram + IMAGE_AT, bytes, sizeof(bytes) - 1)

/* Sends a row, and returns its pixel data as the log shows it. */
static const char *on_wire(unsigned width, uint32_t word7)
{
    Descriptor d = rectangle(0, 0, width, 1);
    uint64_t before = value("pixel-bytes"), bytes;
    char *hex;

    d.word[7] = word7;
    EQUAL(execute(d), OK);
    BLAMED("");
    bytes = value("pixel-bytes") - before;
    fixture("log 1");
    hex = strrchr(rig.reply, ' ') + 1;
    hex[2 * (22 + bytes)] = '\0';
    return hex + 2 * 22;
}

TEST(capabilities_name_each_kind)
{
    bring_up("grey-bits=4 map-entries=256 red-bits=0 y-bits=8 cr-bits=7 "
             "cb-bits=6 drawing=15");
    CHECK(!memcmp(rig.window + 10 + 14, "\x04\x00\x01\x00\0\0\x76\x08\x37", 9));
    execute(solid(0, 0, 1, 1, 0));
    BLAMED("video-format");
    EQUAL(value("pixels-drawn"), 0);
}

TEST(each_kind_has_its_bytes_on_the_wire)
{
    bring_up(EVERY_KIND);
    IMAGE("\0\0\xff\0" "\0\0\xff\0" "\xff\0\0\0");
    TEXT(on_wire(3, XRGB8888 << 24 | 0x0008), "4d4d1d");
    EQUAL(pixel(2, 0), 0x1d1d1d);
    TEXT(on_wire(3, XRGB8888 << 24 | 0x1004), "4401");
    TEXT(on_wire(3, XRGB8888 << 24 | 0x0004), "040401");
    EQUAL(pixel(2, 0), 0x111111);
    TEXT(on_wire(3, XRGB8888 << 24 | 0x3008), "e0e003");
    TEXT(on_wire(3, XRGB8888 << 24 | 0x3004), "8801");
    TEXT(on_wire(3, XRGB8888 << 24 | 0x7888), "52f05a52296ef0");
    EQUAL(pixel(1, 0), 0xff0100);
    EQUAL(pixel(2, 0), 0x0000ff);
    TEXT(on_wire(3, XRGB8888 << 24 | 0x7444), "f555620f");
}

TEST(each_source_is_read)
{
    bring_up(EVERY_KIND);
    IMAGE("\x52\x5a\x29\xf0\x10\x80\xeb\x80");
    TEXT(on_wire(2, RGB888 << 24 | 0x5888), "525a29f01080");
    TEXT(on_wire(2, RGB888 << 24 | 0x4444), "0505020f0108");
    TEXT(on_wire(2, RGB565 << 24 | 0x5565), "525a29f0");
    TEXT(on_wire(2, BYTE << 24 | 0x5888), "5252525a5a5a");
    TEXT(on_wire(2, RAW | BYTE << 24 | 0x3008), "525a");
    TEXT(on_wire(3, RAW | YUYV << 24 | 0x7888), "52f05a29108080");
    TEXT(on_wire(3, YUYV << 24 | 0x5888), "0001ff0000d0000000");
    TEXT(on_wire(5, BYTE << 24 | 0x08 << 16 | 0x0008), "522910");
}

TEST(the_table_replaces_each_component)
{
    Descriptor d = solid(0, 0, 1, 1, 0x010203);

    bring_up(EVERY_KIND);
    memcpy(rig.ram + TABLE_AT + 4, "\x11\x12\x13\0\x21\x22\x23\0\x31\x32", 10);
    d.word[10] = TABLE_AT;
    d.word[11] = RAM_HIGH;
    EQUAL(execute(d), OK);
    EQUAL(pixel(0, 0), 0x132231);
    d.word[11] = 0;
    EQUAL(execute(d), DMA_ERROR);
    BLAMED("bad-dma");
}

TEST(a_picture_is_the_same_however_it_is_cut)
{
    static const uint16_t formats[] = {
        0x1001, 0x1007, 0x0005, 0x3003, 0x2008, 0x5123, 0x7888, 0x7352, 0x6765,
    };
    static const uint32_t sources[] = { XRGB8888, YUYV };
    uint8_t whole[4 * 7 * 5];

    bring_up(EVERY_KIND);
    fill_image(7 * 5);
    for (unsigned i = 0; i < 2 * MDDI_COUNT(formats); i++) {
        Descriptor d = rectangle(2, 1, 7, 5);

        d.word[7] = sources[i % 2] << 24 | formats[i / 2];
        EQUAL(execute(d), OK);
        memcpy(whole, fixture("frame 2 1 7 5"), sizeof(whole));
        for (d.word[8] = 4; d.word[8] < 12; d.word[8]++) {
            fixture("paint 0x123456");
            EQUAL(execute(d), OK);
            CHECK(!memcmp(whole, fixture("frame 2 1 7 5"), sizeof(whole)));
        }
        BLAMED("");
    }
}

TEST(the_engine_refuses_what_the_manual_forbids)
{
    static const struct {
        uint32_t left, word7, table;
    } cases[] = {
        { 1, XRGB8888 << 24 | 0x7888 }, { 1, YUYV << 24 | 0x5888 },
        { 0, XRGB8888 << 24 | 0x087888 }, { 0, YUYV << 24 | 0x085888 },
        { 0, RAW | BYTE << 24 | 0x3004 }, { 0, RAW | BYTE << 24 | 0x0008 },
        { 0, RAW | YUYV << 24 | 0x5888 }, { 0, RAW | RGB888 << 24 | 0x7888 },
        { 0, RAW | BYTE << 24 | 0x3008, 4 }, { 0, BYTE << 24 | 0x5888, 2 },
        { 0, INPUT << 24 | 0x5888 }, { 0, BYTE << 24 | 0x0018 },
    };

    bring_up(EVERY_KIND);
    for (size_t i = 0; i < MDDI_COUNT(cases); i++) {
        Descriptor d = rectangle(cases[i].left, 0, 2, 1);

        d.word[7] = cases[i].word7;
        d.word[10] = cases[i].table;
        EQUAL(execute(d), INVALID);
        BLAMED("bad-descriptor");
    }
}

TEST(each_eye_has_its_picture)
{
    static const uint32_t left[] = { 1, 0, 1, 1 }, right[] = { 1, 1, 0, 1 };

    bring_up("width=4 height=1 stereo=on");
    fixture("paint 0");
    for (unsigned x = 0; x < 4; x++) {
        Descriptor d = solid(x, 0, 1, 1, 1);

        d.word[7] |= x << 16;
        EQUAL(execute(d), OK);
        EQUAL(pixel(x, 0), left[x]);
        EQUAL(*fixture("frame %u 0 1 1 right", x), right[x]);
    }
    CHECK(!try_fixture("frame 0 0 1 1 third"));
}
