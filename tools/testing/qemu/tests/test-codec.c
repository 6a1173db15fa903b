/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the CRC, packet layouts and pixel formats
 */

#include "crc.h"
#include "rig.h"

TEST(crc_has_the_published_values)
{
    const uint8_t status[] = { 0x07, 0x00, 0x46, 0x00, 0x04, 0x00, 0x00 };
    const uint8_t encap[] = { 0x00, 0x04, 0x41, 0x00, 0x02, 0x01, 0x01 };

    EQUAL(mddi_crc(status, sizeof(status)), 0x0ea1);
    EQUAL(mddi_crc(encap, sizeof(encap)), 0xdb43);
}

TEST(crc_tables_agree_with_the_shift_register)
{
    uint8_t data[1300];
    uint64_t seed = 1;
    uint16_t shift = 1;

    for (size_t size = 0; size < sizeof(data); size++) {
        uint16_t sent = 0;

        /* The register's top bit goes out first. */
        for (unsigned bit = 0; bit < 16; bit++) {
            sent |= (shift >> (15 - bit) & 1) << bit;
        }
        EQUAL(mddi_crc(data, size), sent);
        data[size] = mddi_random(&seed);
        for (unsigned bit = 0; bit < 8; bit++) {
            bool feedback = (shift >> 15 ^ data[size] >> bit) & 1;

            shift = shift << 1 ^ (feedback ? 0x8005 : 0);
        }
    }
}

TEST(packets_match_the_worked_examples)
{
    MddiEncapsulation encap = {
        .divisor = 2, .t1 = 1, .t2 = 1, .window = 1013,
    };
    static uint8_t packet[MDDI_MAX_SIZE];

    EQUAL(mddi_build_encapsulation(packet, &encap), 1026);
    CHECK(!memcmp(packet, "\x00\x04\x41\x00\x02\x01\x01\x43\xdb\x00", 10));
    EQUAL(mddi_window_bytes(&encap, 1, 1), 253);
    EQUAL(mddi_window_bytes(&encap, 4, 2), 126);
    EQUAL(mddi_build_status(packet, 9, 0x400, 0, true), 9);
    CHECK(!memcmp(packet, "\x07\x00\x46\x00\x04\x00\x00\xa1\x0e", 9));
}

TEST(capability_has_the_annex_order)
{
    static const uint8_t expected[39] = {
        39, 0, 66, 3, 0, 2, 0, 0x90, 1, 0, 0x20, 3, 0xe0, 1, 0, 0, 0, 0,
        0x64, 0x05, 0, 0, 0x20, 0, 0, 0, 60, 0, 0, 0, 0, 0, 0, 77, 0,
    };

    bring_up("version=3 min-version=2 red-bits=5 green-bits=6 blue-bits=4 "
             "min-subframe-rate=77");
    CHECK(!memcmp(rig.window + 10, expected, sizeof(expected)));
    CHECK(mddi_crc_good(rig.window + 10, 41));
}

static void expect_wire(uint16_t field, const char *wire, size_t size)
{
    const uint8_t memory[] = { 0x33, 0xc5, 0xf1, 0x99, 0xff, 0x00, 0x80, 0x99 };
    uint8_t packed[8] = { 0 };
    MddiFormat format;

    CHECK(mddi_format_parse(field, &format));
    EQUAL(mddi_run_bytes(&format, 2), size);
    mddi_pack(&format, packed, 0, memory, 2);
    CHECK(!memcmp(packed, wire, size));
    EQUAL(packed[size], 0);
}

TEST(pixels_go_blue_first)
{
    expect_wire(0x5888, "\x33\xc5\xf1\xff\x00\x80", 6);
    expect_wire(0x5565, "\x26\xf6\x1f\x80", 4);
    expect_wire(0x5444, "\xc3\xff\x80", 3);
    expect_wire(0x4565, "\x06\x31\x1e\x1f\x00\x10", 6);
    expect_wire(0x5111, "\x2e", 1);
}

static uint32_t keep(uint32_t color, uint16_t field)
{
    uint32_t kept = 0;

    for (unsigned bit = 0; bit < 24; bit++) {
        unsigned bits = field >> bit / 8 * 4 & 0xf;
        unsigned from = bit / 8 * 8 + 7 - (7 - bit % 8) % bits;

        kept |= (color >> from & 1) << bit;
    }
    return kept;
}

TEST(every_rgb_format_survives_the_wire)
{
    enum { COUNT = 11 };
    uint8_t memory[4 * COUNT], wire[3 * COUNT + 1] = { 0 };
    unsigned formats = 0;
    uint32_t out[COUNT];
    size_t at;
    uint64_t seed = 1;
    MddiFormat format;

    for (unsigned field = 0; field <= UINT16_MAX; field++) {
        if (!mddi_format_parse(field, &format) || format.kind != MDDI_RGB) {
            continue;
        }
        formats++;
        for (size_t i = 0; i < sizeof(memory); i++) {
            memory[i] = mddi_random(&seed);
        }
        at = mddi_pack(&format, wire, 0, memory, 5);
        mddi_pack(&format, wire, at, memory + 4 * 5, COUNT - 5);
        at = mddi_unpack(&format, out, wire, 0, 3);
        mddi_unpack(&format, out + 3, wire, at, COUNT - 3);
        for (size_t i = 0; i < COUNT; i++) {
            EQUAL(out[i], keep(mddi_get32(memory + 4 * i), field));
        }
    }
    EQUAL(formats, 2 * 8 * 8 * 8);
}
