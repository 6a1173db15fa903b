/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Shared between the files of the MDDI core. Documentation/mddi/architecture.rst
 * explains the locks.
 */

#ifndef _MDDI_CORE_H
#define _MDDI_CORE_H

#include <linux/device.h>
#include <linux/mddi/host.h>
#include <linux/mddi/mddi.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/spinlock.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "packet.h"
#include "timing.h"

enum mddi_state {
	MDDI_STATE_DOWN,
	MDDI_STATE_STARTING,
	MDDI_STATE_ACTIVE,
	MDDI_STATE_HIBERNATING,
	MDDI_STATE_FAILED,
};

/* Bit numbers of the work that a link's worker has been asked to do */
enum mddi_job {
	MDDI_JOB_UNPLUG,
	MDDI_JOB_START,
	MDDI_JOB_RESTART,
	MDDI_JOB_READ_CAPS,
	MDDI_JOB_POLL,
};

enum mddi_counter {
	MDDI_COUNT_REVERSE_PACKETS,
	MDDI_COUNT_REVERSE_CRC_ERRORS,
	MDDI_COUNT_REVERSE_MALFORMED,
	MDDI_COUNT_REVERSE_UNKNOWN,
	MDDI_COUNT_WINDOWS_UNUSED,
	MDDI_COUNT_STATUS_LOST,
	MDDI_COUNT_CLIENT_CRC_ERRORS,
	MDDI_COUNT_REQUESTS,
	MDDI_COUNT_DAMAGED_REQUESTS,
	MDDI_COUNT_HOST_ERRORS,
	MDDI_COUNT_HOST_WAKEUPS,
	MDDI_COUNT_CLIENT_WAKEUPS,
	MDDI_COUNT_HIBERNATIONS,
	MDDI_COUNT_POWER_CYCLES,
	MDDI_NUM_COUNTERS,
};

/**
 * struct mddi_board - what the firmware says about a link
 * @pairs: data pairs that the board wires
 * @max_rate_kbps: ceiling for the forward rate on each pair
 * @max_reverse_kbps: ceiling for the reverse rate on each pair
 * @power_delay_ms: time that the client needs after its supply comes on
 * @supply: the client's supply
 * @detect: high while a client is plugged in; optional
 */
struct mddi_board {
	unsigned int pairs;
	unsigned int max_rate_kbps;
	unsigned int max_reverse_kbps;
	unsigned int power_delay_ms;
	struct regulator *supply;
	struct gpio_desc *detect;
};

/**
 * struct mddi_answer - what a client said in one reverse window
 * @has_status: @status is valid
 * @has_caps: @caps is valid
 * @has_other: the window held more than a status packet and fillers
 * @malformed: it held a packet of an impossible length
 * @status: its status
 * @caps: its capabilities, not yet checked
 */
struct mddi_answer {
	bool has_status;
	bool has_caps;
	bool has_other;
	bool malformed;
	struct mddi_status status;
	struct mddi_caps caps;
};

/**
 * struct mddi_slot - a message that the host has, and what belongs to it
 * @msg: the message
 * @window: its reverse window
 * @req: the request that it carries, or NULL for a bare poll
 * @bytes: the size of the request's pixels
 * @granted: reverse bytes in @window for the client's own use
 */
struct mddi_slot {
	struct mddi_message msg;
	struct mddi_window window;
	struct mddi_request *req;
	unsigned int bytes;
	unsigned int granted;
};

/**
 * struct mddi_link - a host, a cable and whatever is at its end
 * @dev: the link's device; its runtime PM state is the link's hibernation
 * @host: the host controller
 * @codec: the protocol version
 * @board: what the firmware says
 * @display: the display function, which exists with or without a client
 * @notifier: the function drivers' notifiers
 * @debugfs: the link's directory
 * @wq: runs @work, @start_work and @tick_work, one at a time
 * @work: the worker
 * @start_work: asks for MDDI_JOB_START after a delay
 * @tick_work: watches the host and polls the client while the link is active
 * @jobs: bits of &enum mddi_job; atomic
 * @done_wait: woken when the host finishes a message
 * @pm_held: the worker holds a runtime PM reference; its own
 * @queue_lock: guards the members from here to @lock
 * @accepting: mddi_submit() takes requests
 * @pending: requests that have no slot yet
 * @info: the copy for function drivers; written under both locks
 * @lock: guards the members below, and all calls to the host
 * @state: the state; may be read without the lock
 * @halted: the system sleeps or the link is going away, so nothing may start
 * @powered: the client and the host are on
 * @caps: the client's capabilities
 * @params: how the link runs
 * @slots: ring of messages that the host has
 * @first_slot: the oldest of them
 * @used_slots: how many there are
 * @idle_ticks: ticks since a slot was last filled or freed
 * @request_limit: see mddi_request_limit(); may be read without the lock
 * @wanted_bytes: reverse bytes that the client asked for and has not been given
 * @unused_windows: windows in a row that the client asked for and left empty
 * @strikes: messages in a row that were not confirmed
 * @restarts: restarts since a request was last confirmed
 * @counters: statistics
 * @error: why the last attempt to bring the link up failed
 */
struct mddi_link {
	struct device dev;
	struct mddi_host *host;
	const struct mddi_codec *codec;
	struct mddi_board board;
	struct mddi_device *display;
	struct blocking_notifier_head notifier;
	struct dentry *debugfs;

	struct workqueue_struct *wq;
	struct work_struct work;
	struct delayed_work start_work;
	struct delayed_work tick_work;
	unsigned long jobs;
	wait_queue_head_t done_wait;
	bool pm_held;

	spinlock_t queue_lock;	/* see above */
	bool accepting;
	struct list_head pending;
	struct mddi_info info;

	struct mutex lock;	/* see above */
	enum mddi_state state;
	bool halted;
	bool powered;
	struct mddi_caps caps;
	struct mddi_params params;
	struct mddi_slot slots[MDDI_MAX_MESSAGES];
	unsigned int first_slot;
	unsigned int used_slots;
	unsigned int idle_ticks;
	unsigned int request_limit;
	unsigned int wanted_bytes;
	unsigned int unused_windows;
	unsigned int strikes;
	unsigned int restarts;
	u64 counters[MDDI_NUM_COUNTERS];
	char error[128];
};

#define to_mddi_link(d)	container_of(d, struct mddi_link, dev)

static inline bool mddi_link_is_up(const struct mddi_link *link)
{
	return link->state == MDDI_STATE_ACTIVE || link->state == MDDI_STATE_HIBERNATING;
}

/* board.c */
int mddi_board_read(struct mddi_host *host, struct mddi_board *board);

/* bringup.c */
int mddi_bring_up(struct mddi_link *link);
int mddi_read_caps(struct mddi_link *link);
void mddi_power_off(struct mddi_link *link);

/* bus.c */
extern const struct bus_type mddi_bus_type;
struct mddi_device *mddi_device_add(struct mddi_link *link, const char *function);

/* debugfs.c */
void mddi_debugfs_init(void);
void mddi_debugfs_exit(void);
void mddi_debugfs_add(struct mddi_link *link);

/* link.c */
extern const struct dev_pm_ops mddi_link_pm_ops;
void mddi_link_init_work(struct mddi_link *link);
void mddi_link_schedule(struct mddi_link *link, enum mddi_job job);
void mddi_link_start_after(struct mddi_link *link, unsigned int delay_ms);
void mddi_link_settle(struct mddi_link *link);
void mddi_link_halt(struct mddi_link *link);
void mddi_link_report(struct mddi_link *link, const struct mddi_slot *slot, int status);
const char *mddi_state_name(enum mddi_state state);

/* queue.c */
void mddi_queue_open(struct mddi_link *link);
void mddi_queue_close(struct mddi_link *link);
void mddi_queue_feed(struct mddi_link *link);
void mddi_queue_poll(struct mddi_link *link);
void mddi_queue_reap(struct mddi_link *link);
int mddi_queue_drain(struct mddi_link *link);
void mddi_queue_tick(struct mddi_link *link);
int mddi_transfer(struct mddi_link *link, struct mddi_message *msg);

/* reverse.c */
void mddi_window_prepare(struct mddi_link *link, struct mddi_window *window, u8 flags,
			 unsigned int extra_bytes);
unsigned int mddi_window_grant(struct mddi_link *link);
void mddi_window_parse(struct mddi_link *link, const struct mddi_window *window,
		       struct mddi_answer *answer);
void mddi_window_account(struct mddi_link *link, unsigned int granted,
			 const struct mddi_answer *answer);

/* sysfs.c */
extern const struct attribute_group *mddi_link_groups[];

/* The period of mddi_queue_tick() */
#define MDDI_TICK_MS		100

#endif
