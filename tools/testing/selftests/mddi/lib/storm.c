// SPDX-License-Identifier: GPL-2.0-only
#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "binding.h"
#include "client.h"
#include "fixture.h"
#include "flipper.h"
#include "storm.h"
#include "traffic.h"
#include "tuning.h"

#define PLANNER		DISPLAY_DIR "/planner"

/* Streams are served this often while a step waits. */
#define SERVE_MS	20
/* A step goes ahead after about this long without its flip or without the link. */
#define FLIP_PATIENCE_MS	60
#define LINK_PATIENCE_MS	4000
/* Twice the time after which an idle link hibernates */
#define REST_MS		100
#define EXTRA_FAULTS	2

struct storm {
	struct chaos *chaos;
	struct flipper flipper;
	unsigned int weights[MAX_FAULTS], total_weight;
	/* For each fault that lasts, the step before which it ends; 0 while it does not */
	unsigned int ends[MAX_FAULTS];
	/* The flags of all faults so far */
	unsigned int flags;
	unsigned int step;
};

/* The host of the link that the storms are for, and whether it is the only one */
static char host[PATH_MAX];
static bool alone;

static void find_host(char *path)
{
	if (!realpath(HOST_DIR, path))
		fail("finding the link's host: %m");
}

/* Fixtures are in the order of their controllers' addresses, and links in that of probing. */
void chaos_prepare(struct chaos *chaos)
{
	glob_t hosts;

	find_host(host);
	alone = true;
	if (!glob(HOST_DIR "/driver/*.mddi", 0, NULL, &hosts)) {
		alone = hosts.gl_pathc == 1;
		for (size_t i = 0; i < hosts.gl_pathc; i++)
			if (!strcmp(basename(hosts.gl_pathv[i]), basename(host)))
				fixture_select(i);
		globfree(&hosts);
	}
	chaos->kinds = faults_find(chaos->faults);
}

static void open_display(struct storm *storm, struct dice *dice)
{
	struct kms *kms = alone ? kms_open() : kms_open_below(host);
	bool plan = dice_one_in(dice, 2);
	char path[PATH_MAX];

	find_host(path);
	if (strcmp(path, host))
		fail("the link has moved to %s", path);
	flipper_start(&storm->flipper, kms, dice);
	if (plan && fixture_get("drawing") && file_exists(PLANNER))
		file_override(PLANNER, "on");
}

static void note(const struct storm *storm, const char *what, unsigned int kind)
{
	if (storm->chaos->verbose)
		printf("# %.6f: step %u: %s %s\n", now_ns() / 1e9, storm->step,
		       storm->chaos->faults[kind]->name, what);
}

static void end_fault(struct storm *storm, unsigned int kind)
{
	const struct fault *fault = storm->chaos->faults[kind];

	note(storm, "ends", kind);
	storm->chaos->struck[kind] += fault->end(fault);
	storm->ends[kind] = 0;
}

static void end_faults(struct storm *storm, unsigned int step)
{
	for (unsigned int kind = 0; kind < storm->chaos->kinds; kind++)
		if (storm->ends[kind] && storm->ends[kind] <= step)
			end_fault(storm, kind);
}

/* Every flip must complete, whatever has become of the link or the device. */
static void finish_flip(struct storm *storm)
{
	u64 start_ns = now_ns();

	while (!flipper_is_ready(&storm->flipper, SERVE_MS)) {
		traffic_serve();
		wait_step(start_ns, "a flip's event", "chaos");
	}
}

static void close_display(struct storm *storm)
{
	finish_flip(storm);
	kms_close(storm->flipper.kms);
}

static void replace_display(struct storm *storm, unsigned int kind, struct dice *dice)
{
	struct chaos *chaos = storm->chaos;
	const struct fault *fault = chaos->faults[kind];
	/* The PL111 driver leaves with ours, and frees what its open files still use. */
	bool pl111 = board_has(BOARD_VIDEO_INPUT);
	struct binding crtc;

	if (pl111) {
		find_binding(&crtc, PL111_DIR);
		close_display(storm);
	}
	chaos->struck[kind] += fault->begin(fault, dice);
	if (!pl111)
		close_display(storm);
	if (fault->flags & FAULT_TAKES_STREAMS)
		traffic_stop();
	end_fault(storm, kind);
	if (pl111)
		bind_device(&crtc);
	open_display(storm, dice);
}

static void begin_fault(struct storm *storm, unsigned int kind, struct dice *dice)
{
	struct chaos *chaos = storm->chaos;
	const struct fault *fault = chaos->faults[kind];

	if (fault->flags & FAULT_SUDDEN) {
		chaos->sudden++;
		chaos->in_flight += flipper_is_in_flight(&storm->flipper);
	}
	note(storm, "begins", kind);
	storm->flags |= fault->flags;
	if (fault->flags & FAULT_TAKES_DISPLAY) {
		replace_display(storm, kind, dice);
		return;
	}

	chaos->struck[kind] += fault->begin(fault, dice);
	if (fault->end)
		storm->ends[kind] = storm->step + 1 + min(dice_below(dice, fault->steps),
							  chaos->steps);
}

/* These two only shape the storm, so running out of time is no failure. */
static bool await_flip(struct storm *storm)
{
	for (unsigned int ms = 0; ms < FLIP_PATIENCE_MS; ms += SERVE_MS) {
		if (flipper_is_ready(&storm->flipper, SERVE_MS))
			return true;
		traffic_serve();
	}
	return false;
}

static void await_link(void)
{
	for (unsigned int ms = SERVE_MS; ms < LINK_PATIENCE_MS; ms *= 2) {
		if (link_is_up() || !fixture_get("attached"))
			return;
		sleep_ms(ms);
		traffic_serve();
	}
}

/* A flip's event comes as its frame starts, and most faults follow within 2 ms. */
static void take_step(struct storm *storm, unsigned int kind, struct dice dice)
{
	const struct fault *fault = storm->chaos->faults[kind];
	struct dice picture = dice_split(&dice);
	unsigned int delay_us = dice_below(&dice, 32 << dice_below(&dice, 7));

	/* The next driver needs a link on which to find its client. */
	end_faults(storm, fault->flags & FAULT_TAKES_DISPLAY ? UINT_MAX : storm->step);
	if (storm->ends[kind])
		end_fault(storm, kind);

	/* Most faults would be wasted on a link that is down, but some must meet its bring-up. */
	if (!dice_one_in(&dice, 8))
		await_link();
	traffic_serve();

	if (await_flip(storm)) {
		flipper_flip(&storm->flipper, &picture, fault->flags & FAULT_SUDDEN);
		storm->chaos->flips++;
		await_flip(storm);
	}
	if (dice_one_in(&dice, 8))
		sleep_ms(dice_below(&dice, REST_MS));
	else if (delay_us > 32)
		usleep(delay_us);
	begin_fault(storm, kind, &dice);
}

/* If each storm had every kind, a repaint after some grave fault would always hide the rest. */
static void choose_mix(struct storm *storm, unsigned int lead, struct dice *dice)
{
	for (unsigned int kind = 0; kind < storm->chaos->kinds; kind++) {
		if (dice_one_in(dice, 3) || kind == lead || !kind)
			storm->weights[kind] = storm->chaos->faults[kind]->weight;
		storm->total_weight += storm->weights[kind];
	}
}

static unsigned int choose_kind(const struct storm *storm, struct dice *dice)
{
	unsigned int kind = 0, ticket = dice_below(dice, storm->total_weight);

	while (ticket >= storm->weights[kind])
		ticket -= storm->weights[kind++];
	return kind;
}

static void rage(struct storm *storm, unsigned int lead, struct dice *dice)
{
	struct chaos *chaos = storm->chaos;
	unsigned int lead_step = chaos->faults[lead]->weight ? 0 : dice_below(dice, chaos->steps);

	choose_mix(storm, lead, dice);
	for (; storm->step < chaos->steps; storm->step++) {
		unsigned int kind = choose_kind(storm, dice);

		take_step(storm, storm->step == lead_step ? lead : kind, dice_split(dice));

		/* A flip costs far more than a fault that lies in wait for it. */
		for (int i = 0; i < EXTRA_FAULTS; i++) {
			struct dice extra = dice_split(dice);
			const struct fault *fault;

			kind = choose_kind(storm, &extra);
			fault = chaos->faults[kind];
			if (!fault->flags && !fault->end && link_is_up())
				begin_fault(storm, kind, &extra);
		}
	}
	sleep_ms(SERVE_MS);
}

static void count_strikes(struct chaos *chaos, const char *mark)
{
	for (unsigned int kind = 0; kind < chaos->kinds; kind++)
		if (chaos->faults[kind]->counter)
			chaos->struck[kind] += fixture_since(mark, chaos->faults[kind]->counter);
}

static void stop_faults(void *unused)
{
	fixture("clear-faults");
	fixture("set ber=0 attached=1");
}

static bool link_runs_at(u64 rate_kbps)
{
	u64 now_kbps;

	traffic_serve();
	return !link_try_get("forward_rate_kbps", &now_kbps) && now_kbps >= rate_kbps;
}

/* A link that carries every frame never sleeps. */
static void expect_picture(const struct fb *fb)
{
	if (board_has(BOARD_VIDEO_INPUT))
		screen_wait(fb);
	else
		screen_expect(fb);
}

void chaos_storm(struct chaos *chaos, unsigned int lead, struct dice dice)
{
	struct storm storm = { chaos };
	struct dice picture = dice_split(&dice);
	const char *mark = fixture_mark();
	u64 rate_kbps;

	open_display(&storm, &picture);
	screen_wait(storm.flipper.front);
	rate_kbps = link_get("forward_rate_kbps");
	traffic_start();
	defer(stop_faults, NULL);

	rage(&storm, lead, &dice);

	fixture("clear-faults");
	end_faults(&storm, UINT_MAX);
	count_strikes(chaos, mark);
	finish_flip(&storm);
	screen_wait(storm.flipper.front);
	wait_until(link_runs_at(rate_kbps));
	traffic_expect_recovery(storm.flags & FAULT_TAKES_STREAMS);
	expect_picture(storm.flipper.front);

	if (fixture_since(mark, "violations"))
		fail("the model saw violations:\n%s", fixture("violations"));
	if (!run_deferred())
		fail("cleaning up after the storm");
}
