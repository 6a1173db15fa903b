/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: plots where C-PHY's clock recovery works, as SVG
 *
 * Every point of the outlines is a training burst that passed, next to one
 * that failed. Whole numbers keep the file the same on every machine.
 */

#include <stdio.h>
#include "cphy-training.h"

#define SKEW_PS 120
#define LOWEST_MSPS 80
#define HIGHEST_MSPS 1750
#define STEP_MSPS 10
#define RATES ((HIGHEST_MSPS - LOWEST_MSPS) / STEP_MSPS + 1)
#define BOARD_MSPS 354

/* The plot's frame. A unit is 1/2 delay high and 2.5 Msymbols/s wide. */
#define LEFT 60
#define TOP 20
#define RIGHT (LEFT + 720)
#define BOTTOM (TOP + 2 * MDDI_CPHY_DELAYS)

static const char *const colors[] = {
    "#0072b2", "#e69f00", "#009e73", "#cc79a7",
};

static unsigned x_of(unsigned msps)
{
    return LEFT + msps * 2 / 5;
}

static unsigned y_of(unsigned delay)
{
    return BOTTOM - 2 * delay;
}

static bool passes(unsigned msps, unsigned delay, unsigned divisor)
{
    MddiCphyChannel channel = {
        (MDDI_US + msps / 2) / msps, SKEW_PS, 100,
    };

    return mddi_cphy_passes(channel, (MddiCphyTuning) { delay, divisor });
}

/* Both ends of a range fall as the rate rises, so each search goes on. */
static void plot_region(unsigned divisor)
{
    struct {
        unsigned msps, from, end;
    } ranges[RATES];
    unsigned count = 0, end = MDDI_CPHY_DELAYS, from = end;

    for (unsigned msps = LOWEST_MSPS; msps <= HIGHEST_MSPS; msps += STEP_MSPS) {
        unsigned top = end;

        while (top && !passes(msps, top - 1, divisor)) {
            top--;
        }
        if (!top) {
            continue;
        }
        end = top;
        from = mddi_min(from, end - 1);
        while (from && passes(msps, from - 1, divisor)) {
            from--;
        }
        ranges[count].msps = msps;
        ranges[count].from = from;
        ranges[count++].end = end;
    }

    printf("<polygon fill=\"%s\" points=\"", colors[divisor - 1]);
    for (unsigned i = 0; i < 2 * count; i++) {
        unsigned at = i < count ? i : 2 * count - 1 - i;

        printf("%c%u,%u", i % 10 ? ' ' : '\n', x_of(ranges[at].msps),
               y_of(i < count ? ranges[at].end : ranges[at].from));
    }
    puts("\"/>");
}

static void label(unsigned x, unsigned y, const char *anchor, const char *text)
{
    printf("<text x=\"%u\" y=\"%u\" text-anchor=\"%s\">%s</text>\n", x, y,
           anchor, text);
}

static void plot_axes(void)
{
    char text[16];

    for (unsigned msps = 0; msps <= HIGHEST_MSPS; msps += 250) {
        printf("<path d=\"M%u %uV%u\" stroke=\"#ddd\"/>\n", x_of(msps), TOP,
               BOTTOM + 4);
        snprintf(text, sizeof(text), "%u", msps);
        label(x_of(msps), BOTTOM + 20, "middle", text);
    }
    for (unsigned delay = 0; delay <= MDDI_CPHY_DELAYS; delay += 32) {
        printf("<path d=\"M%u %uH%u\" stroke=\"#ddd\"/>\n", LEFT - 4,
               y_of(delay), RIGHT);
        snprintf(text, sizeof(text), "%u", delay);
        label(LEFT - 8, y_of(delay) + 5, "end", text);
    }
    label((LEFT + RIGHT) / 2, BOTTOM + 42, "middle",
          "Million symbols a second");
    puts("<g transform=\"translate(18 276) rotate(-90)\">");
    label(0, 0, "middle", "DELAY");
    puts("</g>");
}

static void plot_legend(void)
{
    static const char *const names[] = {
        "Full rate", "Divided by 2", "Divided by 3", "Divided by 4",
    };

    for (unsigned i = 0; i < MDDI_COUNT(names); i++) {
        unsigned y = TOP + 104 - 24 * i;

        printf("<path d=\"M%u %uh24v14h-24z\" fill=\"%s\"/>\n", RIGHT - 210, y,
               colors[i]);
        label(RIGHT - 178, y + 12, "start", names[i]);
    }
    printf("<path d=\"M%u %uV%u\" stroke=\"#000\" stroke-dasharray=\"4\"/>\n",
           x_of(BOARD_MSPS), TOP, BOTTOM);
    label(x_of(BOARD_MSPS) + 6, TOP + 18, "start", "810 Mbit/s");
}

int main(void)
{
    /* In two parts, or licence checkers take it for this file's own. */
    puts("<!-- SPDX-License-" "Identifier: GPL-2.0-only -->");
    printf("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%u\" "
           "height=\"%u\" font-family=\"sans-serif\" font-size=\"14\">\n",
           RIGHT + 10, BOTTOM + 54);
    puts("<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>");
    plot_axes();
    for (unsigned divisor = 1; divisor <= MDDI_CPHY_MAX_DIVISOR; divisor++) {
        plot_region(divisor);
    }
    plot_legend();
    puts("</svg>");
    return fflush(stdout) || ferror(stdout);
}
