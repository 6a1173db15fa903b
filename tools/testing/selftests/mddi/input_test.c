// SPDX-License-Identifier: GPL-2.0-only
/* The client's keyboard and pointer, through evdev. */
#include <fcntl.h>
#include <linux/tiocl.h>
#include <sys/ioctl.h>

#include "lib/binding.h"
#include "lib/evdev.h"

#include "link_harness.h"

#define KEYBOARD_DIR		LINK_DIR ".keyboard"
#define POINTER_DIR		LINK_DIR ".pointer"

/* HID usages, and the bits of the LED report */
#define USAGE_A			0x04
#define USAGE_1			0x1e
#define USAGE_LEFT_CTRL		0xe0
#define USAGE_LEFT_SHIFT	0xe1
#define HID_LED_NUM		1
#define HID_LED_CAPS		2
#define HID_LED_SCROLL		4

/* Bit KG_SHIFT, whose header clashes with the C library */
#define CONSOLE_SHIFT		1

#define KEYBOARD_BYTES		13
#define POINTER_BYTES		9
#define REPORTS_PER_SECOND	2000

static void expect_event(int fd, unsigned int type, unsigned int code, int value)
{
	struct input_event event = evdev_next(fd);

	if (event.type != type || event.code != code || event.value != value)
		fail("the event was %u %u %d, and not %u %u %d",
		     event.type, event.code, event.value, type, code, value);
}

static void expect_key(int fd, unsigned int code, bool down)
{
	expect_event(fd, EV_KEY, code, down);
}

static void expect_stroke(int fd, unsigned int code)
{
	expect_key(fd, code, true);
	expect_key(fd, code, false);
}

static void expect_no_event(int fd)
{
	struct input_event event;

	wait_until(!fixture_get("input-waiting"));
	link_wait_asleep();
	if (evdev_try_next(fd, &event))
		fail("there was an event %u %u %d", event.type, event.code, event.value);
}

/* The keyboard's A and the pointer's left button, so that one test serves both. */
struct switch_device {
	const char *name;
	const char *dir;
	const char *setting;
	const char *press, *release;
	unsigned int code;
	unsigned int type;
	unsigned int bytes;
};

static const struct switch_device keyboard = {
	EVDEV_KEYBOARD, KEYBOARD_DIR, "keyboard", "keys +4", "keys -4", KEY_A,
	PACKET_KEYBOARD, KEYBOARD_BYTES,
};

static const struct switch_device pointer = {
	EVDEV_POINTER, POINTER_DIR, "pointer", "pointer 1 0 0", "pointer 0 0 0", BTN_LEFT,
	PACKET_POINTER, POINTER_BYTES,
};

static int open_device(const struct switch_device *device)
{
	int fd = evdev_open(device->name);

	fixture_defer("clear-faults");
	link_wait_asleep();
	return fd;
}

static void press(const struct switch_device *device, int fd)
{
	fixture("%s", device->press);
	expect_key(fd, device->code, true);
}

static void expect_working(const struct switch_device *device, int fd)
{
	press(device, fd);
	fixture("%s", device->release);
	expect_key(fd, device->code, false);
	expect_no_event(fd);
}

static bool is_gone(int fd)
{
	struct input_event event;

	return read(fd, &event, sizeof(event)) < 0 && errno == ENODEV;
}

MDDI_FIXTURE(keys, NEEDS_MODEL);

TEST_F(keys, have_their_codes)
{
	static const unsigned int codes[][2] = {
		{ 0x04, KEY_A }, { 0x1d, KEY_Z }, { 0x27, KEY_0 }, { 0x28, KEY_ENTER },
		{ 0x29, KEY_ESC }, { 0x2c, KEY_SPACE }, { 0x45, KEY_F12 }, { 0x52, KEY_UP },
		{ 0x58, KEY_KPENTER }, { 0x65, KEY_COMPOSE }, { 0x87, KEY_RO },
	};
	int fd = open_device(&keyboard);

	for (size_t i = 0; i < ARRAY_SIZE(codes); i++) {
		fixture("keys +%u -%u", codes[i][0], codes[i][0]);
		expect_stroke(fd, codes[i][1]);
	}
	expect_no_event(fd);
}

TEST_F(keys, have_eight_modifiers)
{
	static const unsigned int codes[] = {
		KEY_LEFTCTRL, KEY_LEFTSHIFT, KEY_LEFTALT, KEY_LEFTMETA,
		KEY_RIGHTCTRL, KEY_RIGHTSHIFT, KEY_RIGHTALT, KEY_RIGHTMETA,
	};
	int fd = open_device(&keyboard);

	for (unsigned int i = 0; i < ARRAY_SIZE(codes); i++) {
		fixture("keys +%u", USAGE_LEFT_CTRL + i);
		expect_key(fd, codes[i], true);
	}
	expect_working(&keyboard, fd);
	for (unsigned int i = 0; i < ARRAY_SIZE(codes); i++) {
		fixture("keys -%u", USAGE_LEFT_CTRL + i);
		expect_key(fd, codes[i], false);
	}
}

TEST_F(keys, roll_over_beyond_six)
{
	int fd = open_device(&keyboard);

	for (unsigned int i = 0; i < 6; i++) {
		fixture("keys +%u", USAGE_1 + i);
		expect_key(fd, KEY_1 + i, true);
	}
	fixture("keys +%u", USAGE_1 + 6);
	expect_no_event(fd);
	EXPECT_EQ(6, evdev_keys_down(fd));

	fixture("keys -%u", USAGE_1);
	expect_key(fd, KEY_1, false);
	expect_key(fd, KEY_7, true);
	for (unsigned int i = 1; i < 7; i++) {
		fixture("keys -%u", USAGE_1 + i);
		expect_key(fd, KEY_1 + i, false);
	}
}

/* Each volley is as much as evdev's buffer is sure to hold. */
TEST_F(keys, of_a_burst_arrive_in_order)
{
	int fd = open_device(&keyboard);

	for (unsigned int volley = 0; volley < 30; volley++) {
		for (unsigned int i = 0; i < 9; i++)
			fixture("keys +%u -%u", USAGE_1 + (volley + i) % 10,
				USAGE_1 + (volley + i) % 10);
		for (unsigned int i = 0; i < 9; i++)
			expect_stroke(fd, KEY_1 + (volley + i) % 10);
	}
	expect_no_event(fd);
}

TEST_F(keys, race_with_the_shutdown)
{
	static const unsigned int delays_ns[] = { 0, 100, 5000, 50000, 500000, 2000000 };
	int fd = open_device(&keyboard);

	for (size_t i = 0; i < ARRAY_SIZE(delays_ns); i++) {
		const char *mark = fixture_mark();

		fixture("keys-at-shutdown %u +%u -%u", delays_ns[i], USAGE_A, USAGE_A);
		fixture("request");
		expect_stroke(fd, KEY_A);
		expect_no_event(fd);
		EXPECT_EQ(2, fixture_since(mark, "wakes-client"));
	}
}

/* The last request comes too late to be made, so the host must find the key itself. */
TEST_F(keys, race_with_the_hosts_wake_up)
{
	static const unsigned int delays_ns[] = { 0, 100, 5000 };
	struct fb *fb = show_noise(self->kms, XRGB8888);
	int fd = open_device(&keyboard);

	for (size_t i = 0; i < ARRAY_SIZE(delays_ns); i++) {
		const char *mark = fixture_mark();

		fixture("request-at-wake %u", delays_ns[i]);
		fixture("keys +%u -%u", USAGE_A, USAGE_A);
		redraw(self->kms, fb);
		expect_stroke(fd, KEY_A);
		expect_no_event(fd);
		EXPECT_EQ(delays_ns[i] < 200, fixture_since(mark, "wakes-both"));
	}
}

TEST_F(keys, wake_the_system)
{
	int fd = open_device(&keyboard);
	const char *mark = fixture_mark();
	bool woken = false;

	file_override(HOST_DIR "/power/wakeup", "enabled");
	/* A slow machine may still be awake when the key goes down. */
	for (u64 delay_s = 1; delay_s <= 16 && !woken; delay_s *= 4) {
		fixture("keys-after %" PRIu64 " +%u -%u", (u64)(delay_s * NSEC_PER_SEC),
			USAGE_A, USAGE_A);
		woken = suspend_to_idle(2 * delay_s + 5);
		expect_stroke(fd, KEY_A);
	}
	EXPECT_TRUE(woken);
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
}

static bool console_sees_shift(int console)
{
	char request = TIOCL_GETSHIFTSTATE;

	if (ioctl(console, TIOCLINUX, &request))
		fail("asking for the console's modifiers: %m");
	return request & CONSOLE_SHIFT;
}

/* The event device is gone before its reader gets to the release, but the console stays. */
TEST_F(keys, are_released_by_an_unplug)
{
	int console = open("/dev/tty0", O_RDONLY | O_CLOEXEC);

	ASSERT_GE(console, 0);
	defer_close(console);
	ASSERT_EQ(0, ioctl(open_device(&keyboard), EVIOCGRAB, 0));
	fixture("keys +%u", USAGE_LEFT_SHIFT);
	wait_until(console_sees_shift(console));
	client_unplug();
	wait_until(!console_sees_shift(console));
}

static void set_led(int fd, unsigned int led, bool on)
{
	struct input_event events[] = {
		{ .type = EV_LED, .code = led, .value = on },
		{ .type = EV_SYN, .code = SYN_REPORT },
	};

	if (write(fd, events, sizeof(events)) != sizeof(events))
		fail("setting an LED: %m");
}

static void expect_leds(unsigned int leds)
{
	wait_until(fixture_get("leds") == leds);
	link_wait_asleep();
	if (fixture_get("leds") != leds)
		fail("the LEDs were right, and then changed");
}

MDDI_FIXTURE(leds, NEEDS_MODEL | NEEDS_PM_TEST);

TEST_F(leds, go_forward)
{
	int fd = open_device(&keyboard);

	set_led(fd, LED_NUML, true);
	expect_leds(HID_LED_NUM);
	set_led(fd, LED_CAPSL, true);
	expect_leds(HID_LED_NUM | HID_LED_CAPS);
	set_led(fd, LED_NUML, false);
	set_led(fd, LED_SCROLLL, true);
	expect_leds(HID_LED_CAPS | HID_LED_SCROLL);
	set_led(fd, LED_CAPSL, false);
	set_led(fd, LED_SCROLLL, false);
	expect_leds(0);
	expect_no_event(fd);
}

TEST_F(leds, are_repaired)
{
	int fd = open_device(&keyboard);

	may_complain();
	fixture("damage forward %d %d", PACKET_KEYBOARD, PACKET_FIELDS);
	set_led(fd, LED_NUML, true);
	expect_leds(HID_LED_NUM);
	set_led(fd, LED_NUML, false);
	expect_leds(0);
}

TEST_F(leds, come_back_with_the_client)
{
	int fd = open_device(&keyboard);
	const char *mark = fixture_mark();

	set_led(fd, LED_CAPSL, true);
	expect_leds(HID_LED_CAPS);
	file_override(HOST_DIR "/power/wakeup", "disabled");
	suspend_devices();
	expect_leds(HID_LED_CAPS);
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));

	/* The input core knows nothing of this one. */
	fixture("client-reset");
	expect_leds(HID_LED_CAPS);
	set_led(fd, LED_CAPSL, false);
	expect_leds(0);
}

MDDI_FIXTURE(pointer, NEEDS_MODEL);

TEST_F(pointer, has_three_buttons)
{
	static const unsigned int codes[] = { BTN_LEFT, BTN_RIGHT, BTN_MIDDLE };
	int fd = open_device(&pointer);

	for (unsigned int i = 0; i < ARRAY_SIZE(codes); i++) {
		fixture("pointer %u 0 0", 1 << i);
		fixture("pointer 0 0 0");
		expect_stroke(fd, codes[i]);
	}
	expect_no_event(fd);
}

TEST_F(pointer, moves_and_scrolls_both_ways)
{
	static const int steps[][3] = { { 1, -2, 1 }, { -127, 127, -1 }, { 127, -127, 5 } };
	int fd = open_device(&pointer);

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		fixture("pointer 0 %d %d %d", steps[i][0], steps[i][1], steps[i][2]);
		expect_event(fd, EV_REL, REL_X, steps[i][0]);
		expect_event(fd, EV_REL, REL_Y, steps[i][1]);
		expect_event(fd, EV_REL, REL_WHEEL, steps[i][2]);
	}
	expect_no_event(fd);
}

/* The wheel of the report before must not turn again. */
TEST_F(pointer, need_not_have_a_wheel)
{
	static const u8 report[] = { 0, 9, 0 };
	int fd = open_device(&pointer);

	fixture("pointer 0 0 0 1");
	expect_event(fd, EV_REL, REL_WHEEL, 1);
	expect_no_event(fd);

	fixture("raw-after-status %s",
		wire_packet_hex(PACKET_POINTER, report, sizeof(report), NULL, 0));
	fixture("request");
	expect_event(fd, EV_REL, REL_X, 9);
	expect_no_event(fd);
}

MDDI_FIXTURE(device, NEEDS_MODEL | NEEDS_PM_TEST);

FIXTURE_VARIANT(device) { const struct switch_device *is; };
FIXTURE_VARIANT_ADD(device, keyboard) { &keyboard };
FIXTURE_VARIANT_ADD(device, pointer) { &pointer };

TEST_F(device, wakes_the_link)
{
	int fd = open_device(variant->is);
	const char *mark = fixture_mark();

	press(variant->is, fd);
	EXPECT_EQ(1, fixture_since(mark, "wakes"));
	EXPECT_EQ(1, fixture_since(mark, "wakes-client"));
	/* A key that is held needs no link. */
	expect_no_event(fd);
	EXPECT_EQ(1, evdev_keys_down(fd));
	fixture("%s", variant->is->release);
	expect_key(fd, variant->is->code, false);
}

TEST_F(device, is_heard_on_a_link_that_stays_awake)
{
	const struct switch_device *device = variant->is;
	int fd = open_device(device);

	link_keep_awake(true);
	wait_until(link_state_is("active"));
	sleep_ms(100);
	press(device, fd);
	fixture("%s", device->release);
	expect_key(fd, device->code, false);
}

TEST_F(device, follows_the_capability)
{
	const struct switch_device *device = variant->is;
	int other = open_device(device == &keyboard ? &pointer : &keyboard);
	int fd = open_device(device);

	press(device, fd);
	client_set("%s=0", device->setting);
	wait_until(is_gone(fd) && !file_exists(device->dir));
	EXPECT_FALSE(evdev_present(device->name));
	expect_working(device == &keyboard ? &pointer : &keyboard, other);

	client_set("%s=1", device->setting);
	expect_working(device, open_device(device));
}

TEST_F(device, survives_an_unplug)
{
	int fd = open_device(variant->is);

	press(variant->is, fd);
	client_unplug();
	wait_until(is_gone(fd) && !file_exists(variant->is->dir));
	client_plug();
	expect_working(variant->is, open_device(variant->is));
}

TEST_F(device, survives_an_unbind)
{
	const struct switch_device *device = variant->is;
	int fd = open_device(device);

	press(device, fd);
	unbind_device(device->dir);
	EXPECT_TRUE(is_gone(fd));
	/* With nobody to listen, the link must still take the report and go to sleep. */
	fixture("%s", device->release);
	wait_until(!fixture_get("input-waiting"));
	link_wait_asleep();
	rebind(NULL);
	expect_working(device, open_device(device));
}

TEST_F(device, survives_an_unbind_of_the_host)
{
	int fd = open_device(variant->is);

	press(variant->is, fd);
	unbind_device(HOST_DIR);
	EXPECT_TRUE(is_gone(fd));
	rebind(NULL);
	expect_working(variant->is, open_device(variant->is));
}

/* No report will come to say so. */
TEST_F(device, lets_go_when_the_link_fails)
{
	const struct switch_device *device = variant->is;
	struct fb *fb = show_noise(self->kms, XRGB8888);
	int fd = open_device(device);

	may_complain();
	press(device, fd);
	client_set("mute=1");
	kms_flip(self->kms, fb, NULL, 0, KMS_ASYNC);
	wait_until(link_state_is("failed"));
	expect_key(fd, device->code, false);
}

TEST_F(device, lets_go_when_the_client_loses_power)
{
	const struct switch_device *device = variant->is;
	int fd = open_device(device);

	press(device, fd);
	file_override(HOST_DIR "/power/wakeup", "disabled");
	suspend_devices();
	expect_key(fd, device->code, false);
	expect_no_event(fd);

	press(device, fd);
	fixture("client-reset");
	expect_key(fd, device->code, false);
	expect_no_event(fd);
	expect_working(device, fd);
}

/* In its length, type, report or CRC, or in the status ahead of it. */
TEST_F(device, lets_go_after_a_damaged_release)
{
	const struct switch_device *device = variant->is;
	const unsigned int targets[][2] = {
		{ device->type, 0 }, { device->type, 1 }, { device->type, 2 }, { device->type, 3 },
		{ device->type, device->bytes - 1 }, { PACKET_STATUS, 0 }, { PACKET_STATUS, 3 },
	};
	int fd = open_device(device);

	may_complain();
	for (size_t i = 0; i < ARRAY_SIZE(targets); i++) {
		const char *mark = fixture_mark();

		press(device, fd);
		link_wait_asleep();
		fixture("damage reverse %u %u", targets[i][0], targets[i][1]);
		fixture("%s", device->release);
		expect_key(fd, device->code, false);
		expect_no_event(fd);
		EXPECT_GE(fixture_since(mark, "damaged-packets"), 1);
	}
}

TEST_F(device, lets_go_when_the_question_is_damaged_too)
{
	const struct switch_device *device = variant->is;
	int fd = open_device(device);

	may_complain();
	press(device, fd);
	link_wait_asleep();
	fixture("damage reverse %u %d", device->type, PACKET_FIELDS);
	fixture("damage forward %u %d", device->type, PACKET_FIELDS);
	fixture("%s", device->release);
	expect_key(fd, device->code, false);
}

/* Recovery may cut the client's power, which lets go of the key by itself. */
TEST_F(device, ends_in_the_true_state_under_bit_errors)
{
	const struct switch_device *device = variant->is;
	int fd = open_device(device);
	u64 errors = link_counter("reverse_crc_errors");
	u64 start_ns = now_ns();

	may_complain();
	client_set("ber=1e-4");
	while (link_counter("reverse_crc_errors") - errors < 5) {
		u64 cycles;

		wait_until(link_is_up());
		cycles = fixture_get("power-cycles");
		fixture("%s", device->press);
		wait_until(evdev_keys_down(fd) || fixture_get("power-cycles") != cycles);
		fixture("%s", device->release);
		wait_until(!evdev_keys_down(fd));
		wait_step(start_ns, "bit errors", __func__);
	}
}

TEST_F(device, drops_reports_of_impossible_lengths)
{
	const struct switch_device *device = variant->is;
	const unsigned int sizes[] = { 5, 7, device->bytes - 2, device->bytes + 1, 300 };
	int fd = open_device(device), kmsg = kmsg_open();

	defer_close(kmsg);
	may_complain();
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		u64 dropped = link_counter("reverse_dropped");

		fixture("send %u %u 20", device->type, sizes[i]);
		wait_until(!fixture_get("pending-bytes"));
		expect_no_event(fd);
		EXPECT_EQ(20, link_counter("reverse_dropped") - dropped)
			TH_LOG("with packets of %u bytes", sizes[i]);
	}
	EXPECT_LE(kmsg_count(kmsg, LOG_INFO, false), LOG_LINES);
	expect_working(device, fd);
}

MDDI_FIXTURE(flood, NEEDS_MODEL | NEEDS_ICOUNT);

FIXTURE_VARIANT(flood) { const struct switch_device *is; };
FIXTURE_VARIANT_ADD(flood, keyboard) { &keyboard };
FIXTURE_VARIANT_ADD(flood, pointer) { &pointer };

/* The reports are noise, so the last that gets through leaves keys down. */
TEST_F(flood, is_cut_off_and_leaves_no_key_down)
{
	const unsigned int count = 3 * REPORTS_PER_SECOND;
	const struct switch_device *device = variant->is;
	int fd = open_device(device), kmsg = kmsg_open();
	u64 dropped = link_counter("reverse_dropped");
	struct input_event events[64];
	u64 start_ns, seconds;

	defer_close(kmsg);
	may_complain();
	sleep_ms(2000);
	start_ns = now_ns();
	fixture("send %u %u %u", device->type, device->bytes, count);
	wait_until(!fixture_get("pending-bytes"));
	link_wait_asleep();
	seconds = DIV_ROUND_UP(now_ns() - start_ns, NSEC_PER_SEC);
	dropped = link_counter("reverse_dropped") - dropped;
	EXPECT_GT(dropped, 0);
	EXPECT_LT(dropped, count);
	EXPECT_LE(count - dropped, seconds * REPORTS_PER_SECOND);

	sleep_ms(2000);
	EXPECT_LE(kmsg_count(kmsg, LOG_INFO, false), LOG_LINES);
	EXPECT_EQ(0, evdev_keys_down(fd));
	wait_until(read(fd, events, sizeof(events)) < 0);
	expect_working(device, fd);
}
