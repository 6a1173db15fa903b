/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: how many full frames one core carries in a second
 */

#include <stdio.h>
#include <time.h>
#include "rig.h"

#define FRAMES 60

static double cpu_seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static void time_frames(const char *name, unsigned source, uint16_t format)
{
    Descriptor d = rectangle(0, 0, 1920, 1080);
    uint64_t seed = 1;
    double began;

    bring_up_wide("width=1920 height=1080", 8, 8);
    calibrate();
    set_rate(450000);
    for (size_t i = 0; i < 1920 * 1080; i++) {
        mddi_put32(rig.ram + IMAGE_AT + 4 * i, mddi_random(&seed));
    }
    d.word[7] = source << 24 | format;
    began = cpu_seconds();
    for (unsigned i = 0; i < FRAMES; i++) {
        EQUAL(execute(d), OK);
    }
    printf("# 1920x1080, %s: %.0f frames in a second of processor time\n", name,
           FRAMES / (cpu_seconds() - began));
    EQUAL(value("pixels-drawn"), FRAMES * 1920 * 1080);
}

TEST(full_frames)
{
    time_frames("XRGB8888 as 24 bits", XRGB8888, 0x5888);
    time_frames("RGB565 as 16 bits", RGB565, 0x5565);
}

TEST(a_frame_on_the_wire)
{
    double began;

    bring_up("fidelity=wire");
    fill_image(800 * 480);
    began = cpu_seconds();
    EQUAL(execute(rectangle(0, 0, 800, 480)), OK);
    printf("# 800x480, transition by transition: %.2f s of processor time\n",
           cpu_seconds() - began);
    CHECK(image_shows(800, 480));
}
