// SPDX-License-Identifier: GPL-2.0-only
/* Type U: a client that is a USB device, and takes the link with it when it goes. */
#include <fcntl.h>

#include <linux/usb/ch9.h>

#include "lib/binding.h"
#include "lib/evdev.h"

#include "link_harness.h"

#define USB_DIR		HOST_DIR "/.."
#define UNPLUGS		12
#define FRAME_MS	100
#define DATA_BYTES	20000
#define USAGE_A		4

/* Offsets in the device and the configuration descriptor */
enum { AT_VENDOR = 8, AT_ATTRIBUTES = 7 };

static void need_usb(void)
{
	if (!link_is_usb())
		link_lacks("usb");
}

static void plug(void *unused)
{
	fixture("set attached=1");
	wait_until(link_is_up() && file_exists(DISPLAY_DIR "/driver"));
}

static void unplug(void)
{
	fixture("set attached=0");
	wait_until(!file_exists(LINK_DIR));
}

/* Returns with bytes of a new picture in @fb on the bus. */
static void start_frame(struct kms *kms, struct fb *fb)
{
	const char *mark = fixture_mark();

	fb_noise(fb);
	if (kms_try_flip(kms, fb, NULL, 0, KMS_ASYNC))
		fail("the flip was refused");
	wait_until(fixture_get("usb-out-bytes") || fixture_since(mark, "pixels"));
}

static struct fb *prepare(struct kms *kms)
{
	need_usb();
	return show_noise(kms, XRGB8888);
}

static struct fb *prepare_slowly(struct kms *kms)
{
	need_usb();
	return show_noise_slowly(kms, XRGB8888, FRAME_MS);
}

MDDI_FIXTURE(usb, NEEDS_MODEL);

TEST_F(usb, descriptors)
{
	static const u8 ids[] = { 0xf4, 0x46, 0x44, 0x4d };
	static const u8 interface[] = {
		9, USB_DT_INTERFACE, 0, 0, 2, USB_CLASS_VENDOR_SPEC, 0x4d, 0, 0,
		7, USB_DT_ENDPOINT, 0x01, USB_ENDPOINT_XFER_BULK, 0, 2, 0,
		7, USB_DT_ENDPOINT, 0x82, USB_ENDPOINT_XFER_BULK, 0, 2, 0,
	};
	u8 device[256], *config = device + USB_DT_DEVICE_SIZE;
	int fd;

	need_usb();
	fd = open(USB_DIR "/descriptors", O_RDONLY | O_CLOEXEC);
	ASSERT_GE(fd, 0);
	defer_close(fd);
	ASSERT_EQ(USB_DT_DEVICE_SIZE + USB_DT_CONFIG_SIZE + sizeof(interface),
		  read(fd, device, sizeof(device)));
	EXPECT_EQ(0, memcmp(ids, device + AT_VENDOR, sizeof(ids)));
	EXPECT_TRUE(config[AT_ATTRIBUTES] & USB_CONFIG_ATT_WAKEUP);
	EXPECT_EQ(0, memcmp(interface, config + USB_DT_CONFIG_SIZE, sizeof(interface)));
	EXPECT_EQ(480, link_get("../../speed"));
}

/* The counters run from power-on, so they cover bring-up and hibernation too. */
TEST_F(usb, carries_only_its_own_packets)
{
	static const u8 others[] = { 0, 65, 69, 75, 76, 77, 82, 83 };
	struct fb *fb = prepare(self->kms);
	const char *mark = fixture_mark();
	const struct packet_log *log;
	char name[16];

	fixture("log-clear");
	redraw(self->kms, fb);
	expect_no_glitch(_metadata, self->kms, mark, 1);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		snprintf(name, sizeof(name), "forward-%u", others[i]);
		EXPECT_EQ(0, fixture_get(name));
	}
	EXPECT_EQ(fixture_since(mark, "forward-255"), fixture_since(mark, "reverse-70"));
	log = fixture_log();
	ASSERT_GE(log->count, 3);
	EXPECT_EQ(PACKET_HEADER, log->packets[log->count - 2].type);
	EXPECT_EQ(PACKET_STATUS, log->packets[log->count - 1].type);
}

TEST_F(usb, unplugs_in_the_middle_of_frames)
{
	struct kms *kms = self->kms;
	struct fb *fb = prepare_slowly(kms);
	unsigned int cut_short = 0;

	defer(plug, NULL);
	for (int i = 0; i < UNPLUGS; i++) {
		const char *mark = fixture_mark();
		struct kms *old = kms;

		start_frame(old, fb);
		usleep(i * i * FRAME_MS * USEC_PER_MSEC / (UNPLUGS * UNPLUGS));
		unplug();
		cut_short += fixture_since(mark, "pixels") < old->width * old->height;
		kms_wait_event(old);
		EXPECT_EQ(-ENODEV, kms_try_flip(old, fb, NULL, 0, 0));

		/* The old file outlives the new device's arrival, or does not. */
		if (i % 2)
			kms_close(old);
		plug(NULL);
		kms = kms_open();
		fb = show_noise(kms, XRGB8888);
		kms_close(old);
	}
	EXPECT_GT(cut_short, 0);
}

/* A compositor draws on until it hears of the unplug, and could not survive a SIGBUS. */
TEST_F(usb, keeps_mappings_after_an_unplug)
{
	struct fb *fb = prepare(self->kms);

	defer(plug, NULL);
	unplug();
	fb_noise(fb);
	EXPECT_EQ(0, msync(fb->memory, fb->size, MS_ASYNC));
}

TEST_F(usb, unbinds_during_a_frame)
{
	struct kms *old = self->kms;
	struct fb *fb = prepare_slowly(old);

	start_frame(old, fb);
	unbind_device(HOST_DIR);
	EXPECT_FALSE(file_exists(LINK_DIR));
	EXPECT_EQ(0, fixture_get("usb-out-bytes"));
	kms_wait_event(old);
	EXPECT_EQ(-ENODEV, kms_try_flip(old, fb, NULL, 0, 0));

	rebind(NULL);
	show_noise(kms_open(), XRGB8888);
}

TEST_F(usb, unloads_during_a_frame)
{
	struct kms *old = self->kms;
	struct fb *fb = prepare_slowly(old);

	defer(modules_load, NULL);
	start_frame(old, fb);
	run_program((const char *[]){ "rmmod", "mddi_usb_host", NULL });
	EXPECT_FALSE(file_exists(LINK_DIR));
	kms_wait_event(old);
	kms_close(old);
	modules_unload();
	EXPECT_FALSE(file_exists("/sys/bus/mddi"));

	modules_load(NULL);
	show_noise(kms_open(), XRGB8888);
}

/* With a wrong length, the client swallows the header and does not answer. */
TEST_F(usb, repairs_damage)
{
	static const unsigned int bytes[] = { 40, 6, 2, 1, 0 };
	struct fb *fb = prepare(self->kms);

	fixture_defer("clear-faults");
	for (size_t i = 0; i < ARRAY_SIZE(bytes); i++) {
		const char *mark = fixture_mark();

		fixture("damage forward %d %u", PACKET_VIDEO, bytes[i]);
		redraw(self->kms, fb);
		EXPECT_EQ(1, fixture_since(mark, "damaged-packets"));
	}
}

TEST_F(usb, follows_a_change_of_capabilities)
{
	struct kms *kms = self->kms;
	struct fb *fb = prepare_slowly(kms);
	int uevents = uevent_open();

	start_frame(kms, fb);
	client_set("width=200 height=100 green-bits=6");
	kms_wait_event(kms);
	wait_until(uevent_saw_hotplug(uevents));
	wait_until(kms_connected(kms) && kms->width == 200);
	show_noise(kms, XRGB8888);
	EXPECT_EQ(client_wire_format(XRGB8888), fixture_get("pixel-format"));
}

/* Only one status tells of each, so the driver's limit on changes must not drop any. */
TEST_F(usb, ends_up_with_the_last_of_many_changes)
{
	prepare(self->kms);
	for (int width = 101; width <= 112; width++) {
		client_set("width=%d", width);
		sleep_ms(20);
	}
	wait_until(kms_connected(self->kms) && self->kms->width == 112);
	show_noise(self->kms, XRGB8888);
}

static int open_keyboard(void)
{
	need_usb();
	client_replace("keyboard=1");
	return evdev_open(EVDEV_KEYBOARD);
}

static void expect_keystroke(struct __test_metadata *_metadata, int keyboard)
{
	fixture("keys +%d -%d", USAGE_A, USAGE_A);
	for (int down = 1; down >= 0; down--) {
		struct input_event event = evdev_next(keyboard);

		EXPECT_EQ(KEY_A, event.code);
		EXPECT_EQ(down, event.value);
	}
}

TEST_F(usb, carries_keys_during_a_frame)
{
	int keyboard = open_keyboard();
	struct fb *fb = prepare_slowly(self->kms);

	expect_keystroke(_metadata, keyboard);
	start_frame(self->kms, fb);
	expect_keystroke(_metadata, keyboard);
	screen_expect(fb);
}

TEST_F(usb, carries_data)
{
	static u8 sent[DATA_BYTES], got[DATA_BYTES];
	size_t written = 0, arrived = 0;
	u64 start_ns;
	int fd;

	need_usb();
	client_replace("data=1 data-loop=1");
	wait_until((fd = open("/dev/ttyMDDI0", O_RDWR | O_NOCTTY | O_NONBLOCK)) >= 0);
	defer_close(fd);
	for (size_t i = 0; i < sizeof(sent); i++)
		sent[i] = random();

	for (start_ns = now_ns(); arrived < sizeof(got); wait_step(start_ns, "the echo", "data")) {
		ssize_t size = write(fd, sent + written, sizeof(sent) - written);

		written += max_t(ssize_t, size, 0);
		size = read(fd, got + arrived, sizeof(got) - arrived);
		arrived += max_t(ssize_t, size, 0);
	}
	EXPECT_EQ(0, memcmp(sent, got, sizeof(sent)));
}

static bool device_is_suspended(void)
{
	char status[16];

	return !file_try_read(USB_DIR "/power/runtime_status", status, sizeof(status)) &&
	       !strcmp(status, "suspended");
}

TEST_F(usb, autosuspends_and_is_woken)
{
	int keyboard = open_keyboard();
	struct fb *fb = prepare(self->kms);
	const char *mark = fixture_mark();

	file_override(USB_DIR "/power/autosuspend_delay_ms", "100");
	file_override(USB_DIR "/power/control", "auto");
	for (int i = 0; i < 2; i++) {
		wait_until(device_is_suspended());
		expect_keystroke(_metadata, keyboard);
		wait_until(device_is_suspended());
		redraw(self->kms, fb);
	}
	expect_no_glitch(_metadata, self->kms, mark, 2);

	wait_until(device_is_suspended());
	client_set("width=123");
	wait_until(kms_connected(self->kms) && self->kms->width == 123);
}

TEST_F(usb, survives_system_sleep)
{
	struct fb *fb = prepare_slowly(self->kms);

	/* QEMU's xHCI loses its state, and otherwise the USB core calls that an unplug. */
	file_override(USB_DIR "/power/persist", "1");
	start_frame(self->kms, fb);
	suspend_to_idle(2);
	kms_wait_event(self->kms);
	screen_expect(fb);
	redraw(self->kms, fb);
}

MDDI_FIXTURE(client, NEEDS_MODEL);

FIXTURE_VARIANT(client) { const char *fault, *cure, *counter; };
FIXTURE_VARIANT_ADD(client, stalls_out) { "usb-stall out", NULL, "usb-stalls" };
FIXTURE_VARIANT_ADD(client, stalls_in) { "usb-stall in", NULL, "usb-stalls" };
FIXTURE_VARIANT_ADD(client, keeps_stalling_out) {
	"usb-stall out 1000000", "clear-faults", "usb-stalls"
};

FIXTURE_VARIANT_ADD(client, keeps_stalling_in) {
	"usb-stall in 1000000", "clear-faults", "usb-stalls"
};

FIXTURE_VARIANT_ADD(client, takes_nothing) { "fault stall 1", "clear-faults", "usb-starts" };
FIXTURE_VARIANT_ADD(client, never_answers) { "set mute=1", "set mute=0", "usb-starts" };

/* A fault without a cure passes by itself. The others make the driver give up. */
TEST_F(client, holds_up_no_flip_and_recovers)
{
	struct kms *kms = self->kms;
	struct fb *fb = prepare(kms);
	const char *mark = fixture_mark();

	may_complain();
	defer(plug, NULL);
	fixture_defer("%s", variant->cure ?: "clear-faults");
	fixture("%s", variant->fault);
	fb_noise(fb);
	kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	wait_until(fixture_since(mark, variant->counter));
	if (variant->cure) {
		wait_until(link_state_is("failed") || link_state_is("down"));
		kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
		fixture("%s", variant->cure);
	}
	screen_expect(fb);
	redraw(kms, fb);
	coredump_discard();
}

MDDI_FIXTURE(flood, NEEDS_MODEL);

FIXTURE_VARIANT(flood) { const char *hex; unsigned int type; };
FIXTURE_VARIANT_ADD(flood, of_noise) { "a7f30c5e11" };
FIXTURE_VARIANT_ADD(flood, of_zeros) { "00" };
FIXTURE_VARIANT_ADD(flood, of_unknown_packets) { .type = PACKET_RESERVED };
FIXTURE_VARIANT_ADD(flood, of_statuses) { .type = PACKET_STATUS };

TEST_F(flood, leaves_the_display_working)
{
	static const u8 fields[5];
	struct kms *kms = self->kms;
	struct fb *fb = prepare(kms);
	const char *mark = fixture_mark();
	int kmsg = kmsg_open();

	may_complain();
	defer_close(kmsg);
	defer(plug, NULL);
	fixture_defer("clear-faults");
	fixture("raw-flood %s 1000000",
		variant->hex ?: wire_packet_hex(variant->type, fields, sizeof(fields), NULL, 0));
	wait_until(fixture_since(mark, "usb-in-transfers") >= 8);
	for (int i = 0; i < 3; i++) {
		fb_noise(fb);
		kms_flip(kms, fb, NULL, 0, KMS_ASYNC);
	}
	fixture("clear-faults");
	screen_expect(fb);
	redraw(kms, fb);
	EXPECT_LE(kmsg_count(kmsg, LOG_WARNING, false), LOG_LINES);
}
