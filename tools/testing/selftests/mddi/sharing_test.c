// SPDX-License-Identifier: GPL-2.0-only
/* All of a headset's functions on one link: admission, fairness, and losing the link. */
#include <fcntl.h>
#include <poll.h>

#include "lib/binding.h"
#include "lib/load.h"

#include "link_harness.h"

#define RUN_MS			300
#define KEY_EVENTS		20
#define CAMERA_FRAMES		4
/* This takes in the time that the link needs to wake and to start the microphone. */
#define MICROPHONE_LAG_MS	20
#define FLOOD_PACKETS		20000
#define FLOOD_GROWTH_KIB	512
/* A few places, each with its burst */
#define FLOOD_LOG_LINES		(3 * LOG_BURST)

static void use_link_kbps(u64 kbps)
{
	link_override("max_pair_rate_kbps", kbps / link_get("forward_pairs"));
}

static void start_sound(struct __test_metadata *_metadata, struct load *load)
{
	ASSERT_EQ(0, load_try_microphone(load, 8000, "U8"));
	ASSERT_EQ(0, load_try_playback(load, 44100, 2));
}

static void start_movie(struct load *load, struct kms *kms)
{
	load->movie = zalloc(sizeof(*load->movie));
	defer(free, load->movie);
	*load->movie = (struct movie){ .kms = kms, .rate_hz = 60 };
	movie_prepare(load->movie);
	movie_start(load->movie);
}

/* Runs until everything in the load has shown that it moves. */
static void run(struct load *load)
{
	unsigned int shown = load->movie ? load->movie->shown : 0;
	unsigned int frames = load->camera_frames, keys = load->key_events;

	load_run(load, RUN_MS);
	load_until(load, !load->movie || load->movie->shown > shown + 1);
	load_until(load, !load->camera || load->camera_frames > frames + CAMERA_FRAMES);
	load_until(load, !load->typing || load->key_events > keys + KEY_EVENTS);
}

/* Ends the load, in which nothing may have been lost since @mark. */
static void expect_no_loss(struct __test_metadata *_metadata, struct load *load, const char *mark)
{
	EXPECT_EQ(0, fixture_since(mark, "audio-underruns"));
	if (load->microphone)
		EXPECT_LT((int)(load_microphone_lag_ns(load) / NSEC_PER_MSEC), MICROPHONE_LAG_MS);
	EXPECT_EQ(0, load->camera_losses);
	EXPECT_EQ(0, load->xruns);
	load_end_typing(load);
	load_end_camera(load);
	load_end_microphone(load);
	load_end_playback(load);
	if (load->movie)
		screen_expect(movie_stop(load->movie));
}

MDDI_FIXTURE(sharing, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(sharing, a_camera_at_the_limit_holds_up_nothing)
{
	struct load *load = load_new();
	const char *mark;
	u64 kbps;

	may_complain();
	client_replace("width=640 height=480");
	wait_until(kms_connected(self->kms) && self->kms->width == 640);
	ASSERT_EQ(0, load_try_microphone(load, 48000, "S16_LE"));
	kbps = load_squeeze_camera(load);
	load_close(load);
	TH_LOG("the camera just fits at %" PRIu64 " kbit/s a pair", kbps);

	load = load_new();
	start_movie(load, self->kms);
	mark = fixture_mark();
	ASSERT_EQ(0, load_try_camera(load));
	ASSERT_EQ(0, load_try_microphone(load, 48000, "S16_LE"));
	load_type(load);
	load_run(load, 1000);
	run(load);

	EXPECT_LT(load->worst_key_ns, (u64)(2 * subframe_ns()));
	EXPECT_GT(load->movie->dropped, 0);
	expect_no_loss(_metadata, load, mark);
}

static int try_wide_playback(struct load *load)
{
	return load_try_playback(load, 48000, 8);
}

static int try_wide_microphone(struct load *load)
{
	return load_try_microphone(load, 48000, "S16_LE");
}

MDDI_FIXTURE(refusal, NEEDS_MODEL | NEEDS_ICOUNT);

FIXTURE_VARIANT(refusal) {
	int (*try_start)(struct load *load);
	u64 link_kbps;
	/* Of the stream's samples or pixels alone */
	u64 needs_kbps;
};

FIXTURE_VARIANT_ADD(refusal, camera) { load_try_camera, 200000, 88473 };
FIXTURE_VARIANT_ADD(refusal, playback) { try_wide_playback, 16000, 6144 };
FIXTURE_VARIANT_ADD(refusal, microphone) { try_wide_microphone, 3000, 768 };

TEST_F(refusal, is_explained_and_disturbs_nothing)
{
	const char *counters = debugfs_text("counters"), *mark = fixture_mark();
	u64 ceiling_kbps = link_get("max_pair_rate_kbps"), share_kbps;
	struct load *load = load_new();
	struct refusal refusal;
	int kmsg = kmsg_open();

	may_complain();
	defer_close(kmsg);
	/* Earlier tests may have used up the log's burst. */
	sleep_ms(LOG_INTERVAL_MS);
	use_link_kbps(variant->link_kbps);
	if (variant->try_start != try_wide_playback)
		ASSERT_EQ(0, load_try_playback(load, 8000, 1));
	if (variant->try_start != try_wide_microphone)
		ASSERT_EQ(0, load_try_microphone(load, 8000, "U8"));
	load_type(load);
	run(load);

	ASSERT_EQ(-ENOSPC, variant->try_start(load));
	refusal = kmsg_refusal(kmsg);
	EXPECT_GE(refusal.needed_kbps, variant->needs_kbps);
	EXPECT_GT(refusal.needed_kbps, refusal.room_kbps);
	share_kbps = variant->try_start == try_wide_playback ?
		     link_get("forward_rate_kbps") * 3 / 8 : link_get("reverse_rate_kbps") / 2;
	EXPECT_LE(refusal.room_kbps, share_kbps);
	EXPECT_GT(refusal.room_kbps, share_kbps / 2);
	EXPECT_EQ(1, counter_since(counters, "streams_refused"));
	run(load);
	expect_no_loss(_metadata, load, mark);

	link_set("max_pair_rate_kbps", ceiling_kbps);
	load = load_new();
	ASSERT_EQ(0, variant->try_start(load));
	run(load);
	expect_no_loss(_metadata, load, mark);
}

TEST_F(sharing, a_stream_fits_when_another_has_closed)
{
	struct load *load = load_new();
	const char *mark = fixture_mark();

	may_complain();
	load_squeeze_camera(load);
	ASSERT_EQ(0, try_wide_microphone(load));
	ASSERT_EQ(-ENOSPC, load_try_camera(load));
	run(load);
	load_end_microphone(load);

	ASSERT_EQ(0, load_try_camera(load));
	ASSERT_EQ(-ENOSPC, try_wide_microphone(load));
	run(load);
	load_end_camera(load);

	ASSERT_EQ(0, try_wide_microphone(load));
	run(load);
	expect_no_loss(_metadata, load, mark);
}

static struct load *start_all(struct __test_metadata *_metadata, struct kms *kms)
{
	struct load *load = load_new();

	wait_until(kms_connected(kms));
	start_movie(load, kms);
	ASSERT_EQ(0, load_try_camera(load));
	start_sound(_metadata, load);
	load_type(load);
	run(load);
	return load;
}

static void expect_all_to_work(struct __test_metadata *_metadata, struct kms *kms)
{
	struct load *load = start_all(_metadata, kms);
	const char *mark = fixture_mark();

	run(load);
	expect_no_loss(_metadata, load, mark);
}

TEST_F(sharing, only_the_camera_suffers_when_the_link_slows)
{
	u64 ceiling_kbps = link_get("max_pair_rate_kbps");
	struct load *load = start_all(_metadata, self->kms);
	const char *mark = fixture_mark();

	use_link_kbps(120000);
	run(load);
	EXPECT_GT(load->camera_losses, 0);
	load->worst_key_ns = 0;
	run(load);
	EXPECT_LT(load->worst_key_ns, (u64)(2 * subframe_ns()));

	link_set("max_pair_rate_kbps", ceiling_kbps);
	run(load);
	load->camera_losses = 0;
	run(load);
	expect_no_loss(_metadata, load, mark);
}

/* The model sends back what it gets. */
static int open_data_loop(void)
{
	int fd;

	fixture("set data-loop=on");
	fixture_defer("set data-loop=off");
	wait_until((fd = open("/dev/ttyMDDI0", O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) >= 0);
	return fd;
}

static void expect_echo(struct __test_metadata *_metadata, struct load *load, int fd)
{
	char got;

	ASSERT_EQ(1, write(fd, "x", 1));
	load_until(load, read(fd, &got, 1) == 1 && got == 'x');
}

static bool has_failed(int fd)
{
	struct pollfd state = { .fd = fd, .events = POLLIN | POLLOUT };

	return poll(&state, 1, 0) == 1 && state.revents & (POLLERR | POLLHUP);
}

static void unbind_host(void)
{
	unbind_device(HOST_DIR);
}

static void bind_host(void)
{
	rebind(NULL);
}

static void reload_all(void)
{
	modules_unload();
	modules_load(NULL);
}

MDDI_FIXTURE(loss, NEEDS_MODEL | NEEDS_ICOUNT);

FIXTURE_VARIANT(loss) {
	void (*take)(void);
	void (*give_back)(void);
};

FIXTURE_VARIANT_ADD(loss, unplug) { client_unplug, client_plug };
FIXTURE_VARIANT_ADD(loss, unbind) { unbind_host, bind_host };
FIXTURE_VARIANT_ADD(loss, unload) { host_module_unload, reload_all };

TEST_F(loss, with_everything_streaming)
{
	int data = open_data_loop();
	struct load *load = start_all(_metadata, self->kms);

	expect_echo(_metadata, load, data);
	load_end_typing(load);
	ASSERT_EQ(1, write(data, "y", 1));

	variant->take();
	wait_until(has_failed(load->playback->fd));
	wait_until(has_failed(load->microphone->fd));
	wait_until(has_failed(load->camera->fd));
	wait_until(has_failed(load->keyboard));
	wait_until(has_failed(data));
	load_close(load);
	close(data);
	kms_close(self->kms);

	variant->give_back();
	expect_all_to_work(_metadata, kms_open());
	data = open_data_loop();
	defer_close(data);
	expect_echo(_metadata, load_new(), data);
}

MDDI_FIXTURE(sleep, NEEDS_MODEL | NEEDS_ICOUNT | NEEDS_PM_TEST);

TEST_F(sleep, with_everything_streaming)
{
	int data = open_data_loop();
	struct load *load = start_all(_metadata, self->kms);
	const char *mark = fixture_mark();

	defer_close(data);
	expect_echo(_metadata, load, data);
	load_end_typing(load);
	suspend_devices();
	wait_until(link_is_up());
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));

	/* The same files go on. ALSA has the program restart its two streams. */
	load_type(load);
	run(load);
	EXPECT_EQ(2, load->xruns);
	load->xruns = 0;
	load->camera_losses = 0;
	mark = fixture_mark();
	run(load);
	expect_echo(_metadata, load, data);
	expect_no_loss(_metadata, load, mark);
}

static u64 slab_kib(void)
{
	char text[8192];

	if (file_try_read("/proc/meminfo", text, sizeof(text)))
		fail("reading /proc/meminfo");
	return text_value(text, "SUnreclaim:") + text_value(text, "VmallocUsed:");
}

MDDI_FIXTURE(flood, NEEDS_MODEL | NEEDS_ICOUNT);

FIXTURE_VARIANT(flood) {
	u8 type;
	const char *counter;
};

FIXTURE_VARIANT_ADD(flood, unknown) { PACKET_RESERVED, "reverse_unknown" };
FIXTURE_VARIANT_ADD(flood, refused) { PACKET_KEYBOARD, "reverse_dropped" };

TEST_F(flood, leaves_the_display_working)
{
	struct load *load = load_new();
	const char *counters;
	unsigned int shown;
	u64 start_ns, kib;

	may_complain();
	start_movie(load, self->kms);
	run(load);
	counters = debugfs_text("counters");
	kib = slab_kib();
	shown = load->movie->shown;
	start_ns = now_ns();

	/* No keyboard report is this long. */
	fixture_defer("send-clear");
	fixture("send %u 100 %u", variant->type, 100 * FLOOD_PACKETS);
	load_until(load, counter_since(counters, variant->counter) >= FLOOD_PACKETS);
	run(load);
	EXPECT_GT(fixture_get("pending-bytes"), 0);
	EXPECT_LE(slab_kib(), kib + FLOOD_GROWTH_KIB);
	EXPECT_EQ(0, load->movie->dropped);
	EXPECT_GE(load->movie->shown - shown + MOVIE_BUFFERS,
		  (now_ns() - start_ns) * load->movie->rate_hz / NSEC_PER_SEC);
	screen_wait(movie_stop(load->movie));
	EXPECT_LE(kmsg_count(test.kmsg, LOG_INFO, false),
		  FLOOD_LOG_LINES * (1 + (now_ns() - start_ns) / NSEC_PER_MSEC / LOG_INTERVAL_MS));

	fixture("send-clear");
	expect_all_to_work(_metadata, self->kms);
}
