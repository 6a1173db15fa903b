/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: Type U
 */

#include "rig.h"
#include "usb.h"

#define VIDEO_BYTES 27

static uint8_t in[2 * MDDI_USB_IN_BYTES];
static size_t in_size;
static uint32_t media_frames;

static void copy_out(void *opaque, void *data, size_t size)
{
    const uint8_t **next = opaque;

    memcpy(data, *next, size);
    *next += size;
}

static void copy_in(void *opaque, void *data, size_t size)
{
    memcpy(in + in_size, data, size);
    in_size += size;
}

/* Runs until nothing more would happen, and cancels what is still busy. */
static MddiUsbResult transfer(MddiDirection pipe, size_t size,
                              MddiUsbCopy *copy, void *opaque)
{
    MddiUsbResult result;

    mddi_usb_submit(rig.board, pipe, size, copy, opaque);
    mddi_board_update(rig.board);
    while (mddi_board_next_event(rig.board) != MDDI_NEVER) {
        mddi_board_run(rig.board, mddi_board_next_event(rig.board));
    }
    result = mddi_usb_result(rig.board, pipe);
    mddi_usb_end(rig.board, pipe);
    return result;
}

static MddiUsbResult try_out(const uint8_t *data, size_t size)
{
    return transfer(MDDI_FORWARD, size, copy_out, &data);
}

static MddiUsbResult try_in(size_t room)
{
    in_size = 0;
    return transfer(MDDI_REVERSE, room, copy_in, NULL);
}

static void out(const uint8_t *data, size_t size)
{
    EQUAL(try_out(data, size), MDDI_USB_DONE);
}

static void expect_in(uint8_t type, size_t size)
{
    EQUAL(try_in(4096), MDDI_USB_DONE);
    EQUAL(in[2], type);
    EQUAL(in_size, size);
}

static void expect_silence(void)
{
    EQUAL(try_in(4096), MDDI_USB_BUSY);
}

static void out_header(uint32_t length)
{
    MddiHeader header = { length, 0, 0, media_frames++ };
    uint8_t packet[19];

    out(packet, mddi_build_header(packet, &header));
}

/* One pixel at @x in the top row. */
static void build_pixel(uint8_t *packet, unsigned x)
{
    MddiVideo video = { 0x5888, 3, x, 0, x, 0, x, 0, 1 };

    mddi_put24(packet + 22, 0x123456);
    EQUAL(mddi_build_video(packet, &video, 3), VIDEO_BYTES);
}

static void enumerate(const char *settings, bool high_speed)
{
    start(settings);
    mddi_usb_connect(rig.board);
    mddi_usb_start(rig.board, high_speed);
    expect_in(66, 41);
    expect_silence();
}

TEST(usb_out_is_one_stream)
{
    uint8_t packets[2 * VIDEO_BYTES];

    for (size_t cut = 0; cut <= sizeof(packets); cut++) {
        enumerate("width=8 height=8", true);
        build_pixel(packets, 1);
        build_pixel(packets + VIDEO_BYTES, 2);
        out(packets, cut);
        out(packets + cut, sizeof(packets) - cut);
        EQUAL(pixel(1, 0), 0x123456);
        EQUAL(pixel(2, 0), 0x123456);
        BLAMED("");
    }
}

static uint64_t time_of_ns(const char *settings, bool high_speed, size_t size)
{
    static uint8_t packet[60000];
    uint64_t before_ns;

    enumerate(settings, high_speed);
    before_ns = value("time-ns");
    out(packet, mddi_packet_seal(packet, 20, size));
    return value("time-ns") - before_ns;
}

TEST(usb_transfers_take_link_time)
{
    EQUAL(time_of_ns("max-rate-mbps=8", true, 1000), 1000000);
    EQUAL(time_of_ns("max-rate-mbps=1000", true, 8 * 13 * 512), 1000000);
    EQUAL(time_of_ns("max-rate-mbps=400", false, 19 * 64), 1000000);
}

TEST(usb_empty_transfers_take_link_time)
{
    for (int high_speed = 0; high_speed < 2; high_speed++) {
        uint64_t each_ns = high_speed ? 55000 : 13000, before_ns;

        enumerate("max-rate-mbps=8", high_speed);
        out_header(0);
        before_ns = value("time-ns");
        out(in, 0);
        EQUAL(value("time-ns") - before_ns, each_ns);
        EQUAL(try_in(0), MDDI_USB_DONE);
        EQUAL(value("time-ns") - before_ns, 2 * each_ns);
        expect_in(70, 10);
    }
}

TEST(usb_status_has_the_errors_before_its_header)
{
    uint8_t packet[VIDEO_BYTES];

    enumerate("width=8 height=8", true);
    build_pixel(packet, 0);
    fixture("damage forward 1 22");
    out(packet, sizeof(packet));
    expect_silence();
    out_header(0);
    out_header(0);
    expect_in(70, 10);
    EQUAL(in[6], 1);
    expect_in(70, 10);
    EQUAL(in[6], 0);
    expect_silence();
    BLAMED("");
}

TEST(usb_blames_other_packets)
{
    static const uint8_t types[] = { 0, 65, 69, 75, 76, 77, 82, 83 };
    uint8_t packet[600] = { };

    enumerate("width=8 height=8", true);
    for (size_t i = 0; i < sizeof(types); i++) {
        out(packet, mddi_packet_seal(packet, types[i], sizeof(packet)));
        TEXT(fixture("excuse type-u"), "1\n");
    }
    out_header(1000);
    TEXT(fixture("excuse type-u"), "1\n");
    expect_silence();
    out((uint8_t[]) { 0, 0 }, 2);
    TEXT(fixture("excuse packet-length"), "1\n");
    build_pixel(packet, 8);
    out(packet, VIDEO_BYTES);
    BLAMED("video-window");
}

TEST(usb_start_drops_all_but_the_picture)
{
    uint8_t packet[VIDEO_BYTES];

    enumerate("width=8 height=8 keyboard=on", true);
    build_pixel(packet, 1);
    out(packet, sizeof(packet));
    out_header(0);
    out(packet, 10);
    fixture("keys +4");
    mddi_usb_start(rig.board, true);
    expect_in(66, 41);
    expect_silence();
    build_pixel(packet, 2);
    out(packet, sizeof(packet));
    EQUAL(pixel(1, 0), 0x123456);
    EQUAL(pixel(2, 0), 0x123456);
    BLAMED("");
}

TEST(usb_announces_a_change)
{
    enumerate("width=8 height=8", true);
    CHECK(!mddi_usb_wants_wakeup(rig.board));
    fixture("set width=9");
    CHECK(mddi_usb_wants_wakeup(rig.board));
    expect_in(66, 41);
    EQUAL(in[10], 9);
    for (int changed = 1; changed >= 0; changed--) {
        out_header(0);
        expect_in(70, 10);
        EQUAL(in[7], changed);
    }
    CHECK(!mddi_usb_wants_wakeup(rig.board));
}

TEST(usb_in_has_whole_packets_and_an_end)
{
    enumerate("width=8 height=8", true);
    fixture("send 20 1000 5");
    expect_in(20, 4000);
    expect_in(20, 1000);

    fixture("send 20 1024 1");
    for (int i = 0; i < 3; i++) {
        EQUAL(try_in(512), MDDI_USB_DONE);
        EQUAL(in_size, i < 2 ? 512 : 0);
    }
    fixture("send 20 4096 1");
    expect_in(20, 4096);
    expect_silence();

    fixture("send 20 100 1");
    EQUAL(try_in(50), MDDI_USB_BABBLE);
}

TEST(usb_says_nak_while_statuses_wait)
{
    uint8_t packet[VIDEO_BYTES];

    enumerate("width=8 height=8", true);
    for (int i = 0; i < 256; i++) {
        out_header(0);
    }
    build_pixel(packet, 0);
    EQUAL(try_out(packet, sizeof(packet)), MDDI_USB_BUSY);
    expect_in(70, 10);
    out(packet, sizeof(packet));
}

TEST(usb_stall_lasts_until_cleared)
{
    enumerate("width=8 height=8", true);
    fixture("usb-stall in");
    EQUAL(try_in(4096), MDDI_USB_STALL);
    EQUAL(try_in(4096), MDDI_USB_STALL);
    out_header(0);
    mddi_usb_set_halt(rig.board, MDDI_REVERSE, false);
    expect_in(70, 10);
    CHECK(!try_fixture("usb-stall sideways"));
}

TEST(usb_takes_the_faults_of_a_host)
{
    uint8_t packet[VIDEO_BYTES];

    enumerate("width=8 height=8", true);
    fixture("fault spurious-irq 1");
    EQUAL(try_in(4096), MDDI_USB_DONE);
    EQUAL(in_size, 0);

    fixture("fault lose-irq 1");
    out_header(0);
    expect_silence();
    fixture("fault store-error 1");
    out_header(0);
    EQUAL(try_in(4096), MDDI_USB_ERROR);
    expect_silence();
    out_header(0);
    expect_in(70, 10);

    build_pixel(packet, 1);
    fixture("fault dma-error 1");
    EQUAL(try_out(packet, sizeof(packet)), MDDI_USB_ERROR);
    CHECK(pixel(1, 0) != 0x123456);

    /* QEMU's controller then sends the whole transfer again. */
    out(packet, sizeof(packet));
    EQUAL(pixel(1, 0), 0x123456);
    TEXT(fixture("get struck-spurious-irq struck-lose-irq struck-store-error "
                 "struck-dma-error"), "1\n1\n1\n1\n");
}
