/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: a machine with RAM, and a small driver
 *
 * The numbers here come from the programming manual, not from the model's
 * headers, so that a slip in those shows.
 */

#ifndef MDDI_RIG_H
#define MDDI_RIG_H

#include "commands.h"
#include "tap.h"

enum {
    ID = 0x000, REVISION = 0x004, CONFIG = 0x008, CTRL = 0x010,
    COMMAND = 0x014, STATUS = 0x018, IRQ_STATUS = 0x020, IRQ_ENABLE = 0x024,
    WAKE_SETTLE = 0x030, WAKE_HIGH = 0x034, WAKE_LOW = 0x038, SLEEP = 0x03c,
    VERSION = 0x040, TYPE = 0x044, FILLER = 0x048, ERROR_CODE = 0x04c,
    SUBFRAME = 0x050, FRACTION = 0x054, LEAD_IN = 0x058,
    BULK = 0x100, URGENT = 0x120,
    BASE_LO = 0, BASE_HI = 4, SIZE = 8, HEAD = 12, TAIL = 16,
    REV_BASE_LO = 0x140, REV_BASE_HI = 0x144, REV_SIZE = 0x148,
    REV_WRITTEN = 0x14c, REV_READ = 0x150,
    PHY_ID = 0x1000, PHY_CTRL = 0x1004, PLL = 0x1008, POSTDIV = 0x100c,
    UPDATE = 0x1010, PHY_STATUS = 0x1014, RESET = 0x3000,
    LPX = 0x1020, TURN = 0x1024, WAKEUP = 0x1028, INIT = 0x102c,
};
enum { WAKE = 1, SHUTDOWN, ABORT };
enum { HIBERNATING, WAKING, ACTIVE, SHUTTING_DOWN };
enum { PACKET = 1, PIXELS, REVERSE, MEASURE, MEDIA_FRAME, CALIBRATE, SYNC };
enum { WITH_IRQ = 0x100, LAST = 0x200, CLOSE = 0x400, HANDOFF = 0x200 };
enum { ANSWER = 1, TIMED = 2 };
enum { OK, INVALID, DMA_ERROR, ABORTED, NO_REPLY, OVERFLOW };
enum { SOLID, XRGB8888, RGB565, RGB888, BYTE, YUYV, INPUT, RAW = 1 << 28 };
enum {
    IRQ_DONE = 1, IRQ_AWAKE = 2, IRQ_ASLEEP = 4, IRQ_REQUEST = 8,
    IRQ_ABORTED = 16, IRQ_BUS_ERROR = 32, IRQ_TEAR = 64, IRQ_PHY = 128,
};

/* RAM lies above 4 GiB, so that every address needs its high word. */
#define RAM_HIGH 1
#define RAM_ALIAS 0x80000000
#define RAM_BYTES (12 << 20)
#define RING_ENTRIES 16
#define REVERSE_AT 0x1000
#define REVERSE_BYTES 0x1000
#define IMAGE_AT 0x10000

typedef struct Descriptor {
    uint32_t word[16];
} Descriptor;

typedef struct Timing {
    unsigned divisor, t1, t2;
} Timing;

typedef struct Rig {
    MddiBoard *board;
    uint8_t ram[RAM_BYTES];
    bool irq, detect;
    uint8_t leds;
    uint8_t capture[1 << 20];
    size_t captured;
    char vcd[17 << 20];
    size_t vcd_size;
    bool wire; /* the fidelity that start() chooses */
    unsigned kbps;
    unsigned pairs[2]; /* forward, reverse */
    Timing timing;
    /* The last reply of the fixture, and the last reverse window. */
    char reply[2 << 20];
    uint8_t window[REVERSE_BYTES];
    size_t window_size;
} Rig;

extern Rig rig;

/* A test that must give the same results in both fidelities. */
#define TEST_BOTH(name)             \
    static void both_##name(void);  \
    TEST(name)                      \
    {                               \
        both_##name();              \
    }                               \
    TEST(name##_on_the_wire)        \
    {                               \
        rig.wire = true;            \
        both_##name();              \
    }                               \
    static void both_##name(void)

/* The default serializer's output skew, from its page. */
#define OUTPUT_SKEW_PS 15
/* Settings for the patent's own round trips, still good for 400 Mbit/s. */
#define NO_LATENCY "serializer=0 skew-ps=1300 "

#define BLAMED(names) TEXT(violations(), names)

/* The machine. A "phy" must be the first of the settings. */
void start(const char *settings);
void pass_ns(uint64_t ns);
uint32_t get_reg(uint32_t offset);
void put_reg(uint32_t offset, uint32_t value);

/* The fixture. fixture() fails the test if the command is refused. */
bool try_fixture(const char *request);
const char *fixture(const char *format, ...) MDDI_PRINTF(1, 2);
uint64_t value(const char *name);
uint32_t pixel(unsigned x, unsigned y);

/* Excuses all violations, and returns their names with spaces between. */
const char *violations(void);

/* The driver */
void set_up_controller(void);
void set_up_low_power(void);
void set_rate(unsigned kbps);

/* The line rate is @mhz / @postdiv. Waits for the lock. */
void set_pll(unsigned mhz, unsigned postdiv, uint32_t phy_ctrl);
void await_state(unsigned state);
void wake(void);
void hibernate(void);

/* Each starts afresh: powered and not yet woken; awake at 400 Mbit/s. */
void power_up(const char *settings);
void bring_up(const char *settings);

/* Returns the descriptor's place in RAM. */
uint8_t *queue(uint32_t ring, Descriptor descriptor);
unsigned await_result(const uint8_t *slot);
unsigned execute(Descriptor descriptor);

Descriptor rectangle(unsigned x, unsigned y, unsigned width, unsigned height);
Descriptor solid(unsigned x, unsigned y, unsigned width, unsigned height,
                 uint32_t color);

/* A packet of @size bytes before its one CRC, with zeros for fields. */
Descriptor plain_packet(unsigned type, unsigned size);

/* A packet of 16-bit fields, with a block of data unless that is NULL. */
Descriptor with_fields(unsigned type, const uint16_t *fields, size_t count,
                       const void *data, size_t bytes);
Descriptor encapsulation(unsigned flags, unsigned bytes);

/* Measures the round trip, and sets rig.timing by the patent's formulas. */
bool measure(void);

/* Reads a window of @bytes. Returns whether a good status came first. */
bool poll_client(unsigned flags, unsigned bytes);
bool read_window(Descriptor descriptor, unsigned bytes);
void media_frame(void);

/* A packet of @type 75 or 77. */
Descriptor handoff(unsigned type, bool reverse, unsigned pairs);

/* Returns the field of the acknowledge, or -1 if none came. */
int ask_for_type(bool reverse, unsigned pairs);
void perform_handoff(bool reverse, unsigned pairs);

/* Starts afresh: awake at 50 Mbit/s on these pairs, and not calibrated. */
void bring_up_wide(const char *settings, unsigned forward, unsigned reverse);
void calibrate(void);

/* New random pixels for rectangle(), and whether the top left shows them. */
void fill_image(unsigned pixels);
bool image_shows(unsigned width, unsigned height);

/* Sends a small picture. Returns whether it arrived without an error. */
bool picture_arrives(void);

#endif
