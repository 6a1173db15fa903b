// SPDX-License-Identifier: GPL-2.0-only
#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "binding.h"
#include "faults.h"
#include "wire.h"

/* The reference controller's DONE, REQUEST, TEAR and PHY, and the MSM core's reverse errors */
#define REFERENCE_IRQS	0xc9
#define MSM_IRQS	0xc0

enum {
	HAS_USB = 1 << 0,
	HAS_CONTROLLER = 1 << 1,
	HAS_MSM = 1 << 2,
	HAS_PHY = 1 << 3,
	HAS_REVERSE = 1 << 4,
	HAS_EMBEDDED_CLOCK = 1 << 5,
	HAS_SUBFRAMES = 1 << 6,
	HAS_TYPES = 1 << 7,
	HAS_PIXEL_DMA = 1 << 8,
};

static unsigned int board;
static u64 rate_ceiling_kbps, top_rate_kbps, top_pairs, first_subframe_hz;
static u64 damaged_before;

static bool arm(const struct fault *fault, struct dice *dice)
{
	fixture("fault %s %u", fault->name, 1 + dice_below(dice, 3));
	return false;
}

static bool disarm(const struct fault *fault)
{
	fixture("fault %s 0", fault->name);
	return false;
}

static bool raise_false_irq(const struct fault *fault, struct dice *dice)
{
	u32 bits = board & HAS_MSM ? MSM_IRQS : REFERENCE_IRQS;

	fixture("fault false-irq %u", ((u32)dice_next(dice) & bits) ?: bits);
	return false;
}

static bool stall_endpoint(const struct fault *fault, struct dice *dice)
{
	fixture("usb-stall %s", dice_one_in(dice, 2) ? "in" : "out");
	return false;
}

/* Half of the hits are on the length, the type and the first fields. */
static void damage_packet(const char *direction, unsigned int type, u32 bytes, struct dice *dice)
{
	u32 byte = dice_below(dice, dice_one_in(dice, 2) ? min(bytes, 8U) : bytes);

	fixture("damage %s %u %u %u", direction, type, byte, 1 + dice_below(dice, 2));
}

static bool damage_forward(const struct fault *fault, struct dice *dice)
{
	unsigned int video = board & HAS_MSM ? PACKET_VIDEO_V1 : PACKET_VIDEO;
	u32 choice = dice_below(dice, 8);

	if (choice == 0)
		damage_packet("forward", PACKET_HEADER, HEADER_BYTES, dice);
	else if (choice == 1 && board & HAS_REVERSE && board & HAS_PHY)
		damage_packet("forward", PACKET_ENCAPSULATION, 10, dice);
	else
		damage_packet("forward", video, 64, dice);
	return false;
}

static bool damage_reverse(const struct fault *fault, struct dice *dice)
{
	static const u8 types[] = {
		PACKET_VIDEO, PACKET_AUDIO, PACKET_KEYBOARD, PACKET_POINTER, PACKET_DATA_CHANNEL,
	};
	unsigned int type = types[dice_below(dice, ARRAY_SIZE(types))];
	char counter[16];

	snprintf(counter, sizeof(counter), "reverse-%u", type);
	if (dice_one_in(dice, 3) || !fixture_get(counter))
		type = PACKET_STATUS;
	damage_packet("reverse", type, STATUS_BYTES, dice);
	return false;
}

static u64 damaged_by_chance(void)
{
	const char *now = fixture("list");

	return text_value(now, "damaged-packets") - text_value(now, "struck-damage-forward") -
	       text_value(now, "struck-damage-reverse");
}

static bool begin_noise(const struct fault *fault, struct dice *dice)
{
	static const char *const rates[] = { "1e-6", "1e-5", "3e-5", "1e-4", "1e-3" };

	damaged_before = damaged_by_chance();
	fixture("set seed=%u ber=%s", dice_below(dice, INT_MAX),
		rates[dice_below(dice, ARRAY_SIZE(rates))]);
	return false;
}

/* A spell of noise counts once, however many bits it has hit. */
static bool end_noise(const struct fault *fault)
{
	fixture("set ber=0");
	return (s64)(damaged_by_chance() - damaged_before) > 0;
}

/* On a sleeping link one interrupt is all that the driver gets to hear of it. */
static bool reset_client(const struct fault *fault, struct dice *dice)
{
	if (link_state_is("hibernating"))
		fixture("fault lose-irq 0");
	fixture("client-reset");
	return false;
}

/* A client with no reverse link can only tell of a reset while it is trained; see serdes.rst. */
static bool reset_trained_client(const struct fault *fault, struct dice *dice)
{
	link_keep_awake(true);
	if (link_is_up() && fixture_get("client-sync"))
		fixture("client-reset");
	return false;
}

static bool allow_sleep(const struct fault *fault)
{
	link_keep_awake(false);
	return false;
}

static bool unplug(const struct fault *fault, struct dice *dice)
{
	bool powered = fixture_get("powered");

	fixture("set attached=0");
	if (board & HAS_USB)
		wait_until(!file_exists(LINK_DIR));
	return powered;
}

static bool plug(const struct fault *fault)
{
	fixture("set attached=1");
	return false;
}

/* Says whether the model's @state has followed. A value below the PHY's range is refused. */
static bool retune(const char *attribute, u64 value, const char *state)
{
	u64 before = link_is_up() ? fixture_get(state) : 0;
	char text[24];
	int ret;

	snprintf(text, sizeof(text), "%" PRIu64, value);
	ret = link_try_set(attribute, text);
	if (ret && ret != -EINVAL)
		fail("setting %s to %s: %s", attribute, text, strerror(-ret));
	return !ret && before && link_is_up() && fixture_get(state) != before;
}

/* The model's USB has one rate, and the driver keeps below it by pausing. */
static bool lower_rate(const struct fault *fault, struct dice *dice)
{
	u64 kbps = top_rate_kbps * (2 + dice_below(dice, 12)) / 16, before, after;

	if (!(board & HAS_USB))
		return retune("max_pair_rate_kbps", kbps, "rate-kbps");
	if (link_try_get("forward_rate_kbps", &before))
		return false;
	link_set("max_pair_rate_kbps", kbps);
	return !link_try_get("forward_rate_kbps", &after) && after != before;
}

static bool restore_rate(const struct fault *fault)
{
	link_set("max_pair_rate_kbps", rate_ceiling_kbps);
	return false;
}

static bool narrow(const struct fault *fault, struct dice *dice)
{
	u64 pairs = top_pairs >> (1 + dice_below(dice, __builtin_ctz(top_pairs)));

	if (dice_one_in(dice, 2))
		return retune("max_reverse_pairs", pairs, "client-reverse-pairs");
	return retune("max_forward_pairs", pairs, "client-forward-pairs");
}

static bool widen(const struct fault *fault)
{
	link_set("max_forward_pairs", top_pairs);
	link_set("max_reverse_pairs", top_pairs);
	return false;
}

static bool reframe(const struct fault *fault, struct dice *dice)
{
	static const unsigned int rates_hz[] = { 50, 100, 400, 700 };
	u64 before, after;

	if (link_try_get("subframe_bytes", &before))
		return false;
	retune("subframe_rate_hz", rates_hz[dice_below(dice, ARRAY_SIZE(rates_hz))],
	       "subframe-length");
	return !link_try_get("subframe_bytes", &after) && after != before;
}

static bool restore_framing(const struct fault *fault)
{
	retune("subframe_rate_hz", first_subframe_hz, "subframe-length");
	return false;
}

static bool suspend(const struct fault *fault, struct dice *dice)
{
	bool may_wake = !(board & HAS_USB) && board_has("wakeup-source") && dice_one_in(dice, 2);

	/* QEMU's xHCI loses its state, and otherwise the USB core calls that an unplug. */
	if (board & HAS_USB)
		file_override(HOST_DIR "/../power/persist", "1");
	else if (board_has("wakeup-source"))
		file_override(HOST_DIR "/power/wakeup", may_wake ? "enabled" : "disabled");

	/* A stream or a false interrupt may ask for service meanwhile. */
	if (may_wake)
		return try_suspend_devices();
	suspend_devices();
	return true;
}

static bool unbind_display(const struct fault *fault, struct dice *dice)
{
	unbind_device(DISPLAY_DIR);
	return true;
}

static bool unbind_host(const struct fault *fault, struct dice *dice)
{
	unbind_device(HOST_DIR);
	return true;
}

static bool unbind_phy(const struct fault *fault, struct dice *dice)
{
	unbind_device(PHY_DIR);
	return true;
}

static bool bind_again(const struct fault *fault)
{
	rebind(NULL);
	return false;
}

/* The other modules are held by open files, and so follow when those are closed. */
static bool unload_host(const struct fault *fault, struct dice *dice)
{
	host_module_unload();
	return true;
}

static bool reload_all(const struct fault *fault)
{
	modules_unload();
	modules_load(NULL);
	return false;
}

#define TAKES_ALL	(FAULT_SUDDEN | FAULT_TAKES_STREAMS | FAULT_TAKES_DISPLAY)

static const struct fault faults[] = {
	{ "damage-forward", 0, 8, damage_forward, "struck-damage-forward" },
	{ "damage-reverse", HAS_REVERSE, 6, damage_reverse, "struck-damage-reverse" },
	{ "noise", 0, 4, begin_noise, .end = end_noise, .steps = 3 },
	{ "lose-irq", 0, 6, arm, "struck-lose-irq" },
	{ "spurious-irq", 0, 3, arm, "struck-spurious-irq" },
	{ "false-irq", HAS_CONTROLLER, 4, raise_false_irq, "struck-false-irq" },
	{ "dma-error", HAS_PIXEL_DMA, 4, arm, "struck-dma-error" },
	{ "store-error", HAS_REVERSE, 4, arm, "struck-store-error" },
	{ "bus-error", HAS_CONTROLLER, 1, arm, "struck-bus-error" },
	{ "stall", 0, 2, arm, "struck-stall", .end = disarm, .steps = 4 },
	{ "pll-unlock", HAS_EMBEDDED_CLOCK, 2, arm, "struck-pll-unlock" },
	{ "cdr-unlock", HAS_EMBEDDED_CLOCK, 2, arm, "struck-cdr-unlock" },
	{ "underrun", HAS_MSM, 4, arm, "struck-underrun" },
	{ "both-states", HAS_MSM, 2, arm, "struck-both-states" },
	{ "empty-irq", HAS_MSM, 4, arm, "struck-empty-irq" },
	{ "usb-stall", HAS_USB, 2, stall_endpoint, "usb-stalls" },
	{ "client-reset", HAS_REVERSE, 2, reset_client, "client-resets", FAULT_SUDDEN },
	{ "client-reset", HAS_EMBEDDED_CLOCK, 2, reset_trained_client, "client-resets",
	  FAULT_SUDDEN, allow_sleep, UINT_MAX },
	{ "unplug", HAS_CONTROLLER, 1, unplug, NULL, FAULT_SUDDEN | FAULT_TAKES_STREAMS, plug, 3 },
	{ "unplug", HAS_USB, 0, unplug, NULL, TAKES_ALL, plug },
	{ "rate", 0, 3, lower_rate, NULL, FAULT_SUDDEN, restore_rate, 12 },
	{ "type", HAS_TYPES, 2, narrow, NULL, FAULT_SUDDEN, widen, 12 },
	{ "framing", HAS_SUBFRAMES, 2, reframe, NULL, FAULT_SUDDEN, restore_framing, 24 },
	{ "suspend", 0, 0, suspend, NULL, FAULT_SUDDEN },
	{ "unbind-display", 0, 0, unbind_display, NULL, FAULT_SUDDEN | FAULT_TAKES_DISPLAY,
	  bind_again },
	{ "unbind-host", 0, 0, unbind_host, NULL, TAKES_ALL, bind_again },
	{ "unbind-phy", HAS_PHY, 0, unbind_phy, NULL, TAKES_ALL, bind_again },
	{ "reload", 0, 0, unload_host, NULL, TAKES_ALL, reload_all },
};

static_assert(ARRAY_SIZE(faults) <= MAX_FAULTS, "too many kinds of fault");

static void survey_board(void)
{
	board = link_is_usb() ? HAS_USB : HAS_CONTROLLER;
	board |= link_has_reverse() ? HAS_REVERSE : HAS_EMBEDDED_CLOCK;
	if (board_has("phys"))
		board |= HAS_PHY;
	else if (board & HAS_CONTROLLER)
		board |= HAS_MSM;
	if (!board_has(BOARD_VIDEO_INPUT))
		board |= HAS_PIXEL_DMA;

	rate_ceiling_kbps = link_get("max_pair_rate_kbps");
	top_rate_kbps = link_pair_rate_kbps();
	top_pairs = link_get("max_forward_pairs");
	first_subframe_hz = link_get("subframe_rate_hz");
	if (board & HAS_PHY && link_is_data_strobe())
		board |= HAS_SUBFRAMES | (top_pairs > 1 ? HAS_TYPES : 0);
}

unsigned int faults_find(const struct fault *found[MAX_FAULTS])
{
	unsigned int count = 0;

	survey_board();
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++)
		if (!(faults[i].needs & ~board))
			found[count++] = &faults[i];
	return count;
}
