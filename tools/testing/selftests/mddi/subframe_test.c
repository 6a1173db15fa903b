// SPDX-License-Identifier: GPL-2.0-only
/* Periodic sub-frames, with a client of each sync machine. */
#include "link_harness.h"

#define RATE_HZ		100

static u32 length_of(const struct packet *header)
{
	return packet_field(header, 6, 4);
}

static u32 subframe_count(const struct packet *header)
{
	return packet_field(header, 12, 2);
}

static u32 media_frame_count(const struct packet *header)
{
	return packet_field(header, 14, 3);
}

static unsigned int next_header(const struct packet_log *log, unsigned int at)
{
	return log_find(log, at + 1, PACKET_HEADER);
}

MDDI_FIXTURE(periodic, NEEDS_MODEL);

FIXTURE_VARIANT(periodic) { unsigned int machine; };
FIXTURE_VARIANT_ADD(periodic, first_machine) { 1 };
FIXTURE_VARIANT_ADD(periodic, second_machine) { 2 };

static struct fb *start(struct kms *kms, unsigned int machine, unsigned int rate_hz)
{
	client_need_room();
	if (machine != fixture_get("sync-machine"))
		client_replace("sync-machine=%u", machine);
	link_override("subframe_rate_hz", rate_hz);
	return show_noise(kms, XRGB8888);
}

/* 70 divides no usual rate, so some sub-frames must be a byte longer than the others. */
TEST_F(periodic, subframes_are_exact_and_counted)
{
	struct fb *fb = start(self->kms, variant->machine, 70);
	u64 rate_kbps = link_get("forward_rate_kbps"), second_bytes = rate_kbps * 125;
	u64 bytes = 0, subframes = 0, media_frames = 0;
	const struct packet_log *log;
	unsigned int at, next;
	const char *mark;

	EXPECT_EQ(second_bytes / 70, link_get("subframe_bytes"));
	link_keep_awake(true);
	mark = fixture_mark();
	wait_until(fixture_since(mark, "subframes"));
	fixture("log-clear");
	mark = fixture_mark();
	fb_noise(fb);
	kms_flip(self->kms, fb, NULL, 0, KMS_ASYNC);
	wait_until(fixture_since(mark, "subframes") > 22 &&
		   fixture_since(mark, "media-frames") > 2);
	log = fixture_log();
	link_keep_awake(false);
	screen_expect(fb);
	expect_no_glitch(_metadata, self->kms, mark, 1);

	for (at = log_find(log, 0, PACKET_HEADER); (next = next_header(log, at)) < log->count;
	     at = next) {
		const struct packet *a = &log->packets[at], *b = &log->packets[next];
		u64 length_ns = length_of(a) * 8000000ULL / rate_kbps;

		EXPECT_LE(labs((long)(b->time_ns - a->time_ns - length_ns)), 1);
		bytes += length_of(a);
		subframes++;
		EXPECT_LT(labs((long)(70 * bytes - subframes * second_bytes)), 70);

		if (subframe_count(b))
			EXPECT_EQ(subframe_count(a) + 1, subframe_count(b));
		EXPECT_EQ(media_frame_count(a) + !subframe_count(b), media_frame_count(b));
		media_frames += !subframe_count(b);
	}
	EXPECT_GE(subframes, 21);
	EXPECT_GE(media_frames, 2);
	EXPECT_LT(media_frames, subframes);
}

TEST_F(periodic, length_changes_on_the_fly)
{
	static const unsigned int rates_hz[] = { 500, 25, 0, 300, 0 };
	struct fb *fb = start(self->kms, variant->machine, RATE_HZ);
	u64 second_bytes = link_get("forward_rate_kbps") * 125;
	const char *mark = fixture_mark();

	link_keep_awake(true);
	for (size_t i = 0; i < ARRAY_SIZE(rates_hz); i++) {
		u64 bytes = rates_hz[i] ? second_bytes / rates_hz[i] : 0;

		fb_noise(fb);
		kms_flip(self->kms, fb, NULL, 0, KMS_ASYNC);
		link_set("subframe_rate_hz", rates_hz[i]);
		EXPECT_EQ(bytes, link_get("subframe_bytes"));
		wait_until(fixture_get("subframe-length") - bytes <= 1);
		screen_wait(fb);
	}
	EXPECT_EQ(1, fixture_since(mark, "wakes"));
	link_keep_awake(false);
	screen_expect(fb);
	expect_no_glitch(_metadata, self->kms, mark, ARRAY_SIZE(rates_hz));
}

TEST_F(periodic, link_hibernates_and_wakes_for_both_ends)
{
	struct fb *fb = start(self->kms, variant->machine, RATE_HZ);
	const char *mark = fixture_mark();

	sleep_ms(100);
	EXPECT_EQ(0, fixture_since(mark, "link-bits"));
	EXPECT_EQ(0, fixture_since(mark, "interrupts"));

	redraw(self->kms, fb);
	expect_delivery(_metadata, 20);
	EXPECT_GE(fixture_since(mark, "wakes-host"), 1);
	EXPECT_GE(fixture_since(mark, "wakes-client"), 1);
	EXPECT_GT(fixture_get("subframe-length"), 0);
	expect_no_glitch(_metadata, self->kms, mark, 1);
}

TEST_F(periodic, link_repairs_damage)
{
	static const struct { unsigned int type, byte; } hits[] = {
		{ PACKET_VIDEO, 40 }, { PACKET_VIDEO, 6 }, { PACKET_VIDEO, 1 },
		{ PACKET_HEADER, 3 }, { PACKET_HEADER, 7 }, { PACKET_ENCAPSULATION, 4 },
	};
	struct fb *fb = start(self->kms, variant->machine, RATE_HZ);
	const char *mark = fixture_mark();

	fixture_defer("clear-faults");
	for (size_t i = 0; i < ARRAY_SIZE(hits); i++) {
		fixture("damage forward %u %u", hits[i].type, hits[i].byte);
		redraw(self->kms, fb);
	}
	/* More, if a wide client falls back to Type I before the host does. */
	EXPECT_GE(fixture_since(mark, "damaged-packets"), ARRAY_SIZE(hits));
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_GT(link_get("subframe_bytes"), 0);
}

TEST_F(periodic, link_bears_a_noisy_cable)
{
	struct fb *fb = start(self->kms, variant->machine, RATE_HZ);
	const char *mark = fixture_mark();

	client_set("ber=2e-6 seed=7");
	for (int i = 0; i < 3; i++)
		redraw(self->kms, fb);
	EXPECT_GT(fixture_since(mark, "crc-errors"), 0);
}

MDDI_FIXTURE(subframes, NEEDS_MODEL);

TEST_F(subframes, follow_the_clients_lowest_rate)
{
	u64 second_bytes = link_get("forward_rate_kbps") * 125;
	struct fb *fb;

	client_replace("min-subframe-rate=200");
	fb = show_noise(self->kms, XRGB8888);
	EXPECT_EQ(second_bytes / 200, fixture_get("subframe-length"));

	link_override("subframe_rate_hz", 50);
	EXPECT_EQ(second_bytes / 200, link_get("subframe_bytes"));
	link_set("subframe_rate_hz", 250);
	EXPECT_EQ(second_bytes / 250, link_get("subframe_bytes"));
	link_set("subframe_rate_hz", 0);
	redraw(self->kms, fb);

	client_set("min-subframe-rate=0");
	wait_until(!link_get("subframe_bytes"));
	redraw(self->kms, fb);
}

/* That no sub-frame at all lacks a window depends on the processor: mddi-bench shows it. */
TEST_F(subframes, let_the_client_through_during_a_frame)
{
	unsigned int packets = 0, last_video = 0;
	struct fb *fb = prepare_flight(self->kms);
	const struct packet_log *log;

	link_override("subframe_rate_hz", RATE_HZ);
	link_wait_asleep();
	fixture("log-clear");
	fixture_defer("clear-faults");
	fixture("request-at-wake 0");
	fixture("send %d 100 3", PACKET_RESERVED);
	redraw(self->kms, fb);

	log = fixture_log();
	for (unsigned int i = 0; i < log->count; i++)
		if (log->packets[i].type == PACKET_VIDEO)
			last_video = i;
	for (unsigned int i = log_find(log, 0, PACKET_VIDEO); i < last_video; i++)
		packets += log->packets[i].type == PACKET_RESERVED;
	EXPECT_EQ(3, packets);
}

TEST_F(subframes, grow_on_a_link_too_slow_for_them)
{
	client_replace("width=32 height=24");
	link_override("max_pair_rate_kbps", 250);
	link_override("subframe_rate_hz", 2000);
	EXPECT_GT(link_get("subframe_bytes"), link_get("forward_rate_kbps") * 125 / 2000);
	show_noise(self->kms, XRGB8888);
}
