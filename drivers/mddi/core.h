/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Shared between the files of the MDDI core. Documentation/mddi/locking.rst
 * explains the locks.
 */

#ifndef _MDDI_CORE_H
#define _MDDI_CORE_H

#include <linux/device.h>
#include <linux/mddi/client.h>
#include <linux/mddi/host.h>
#include <linux/mddi/mddi.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/ratelimit.h>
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

/* Bit numbers of the work that a link's worker has been asked to do, in its order */
enum mddi_job {
	MDDI_JOB_UNPLUG,	/* the detect line has moved */
	MDDI_JOB_START,		/* look for a client */
	MDDI_JOB_HOST_FAULT,	/* the host needs a reset */
	MDDI_JOB_RECOVER,	/* climb the ladder of recover.c */
	MDDI_JOB_BAD_DATA,	/* tell the client that the host sent rubbish */
	MDDI_JOB_READ_CAPS,	/* the client reports a change */
	MDDI_JOB_CHIP_FAILED,	/* the client chip could not be set up */
	MDDI_JOB_CHIP_READY,	/* it has been */
	MDDI_JOB_RETRAINED,	/* the client has lost data */
	MDDI_JOB_RETUNE,	/* a function or the user wants another rate, type or timing */
	MDDI_JOB_REFRAME,	/* the user or a stream wants other sub-frames */
	MDDI_JOB_CLIMB,		/* see whether the cable has improved */
	MDDI_JOB_SERVE,		/* the client has woken the link */
	MDDI_NUM_JOBS,
};

/* The recovery ladder */
enum mddi_step {
	MDDI_STEP_REPAINT,
	MDDI_STEP_MEASURE,
	MDDI_STEP_RESYNC,
	MDDI_STEP_SLOW_DOWN,
	MDDI_STEP_POWER_CYCLE,
	MDDI_STEP_GIVE_UP,
};

enum mddi_counter {
	MDDI_COUNT_REVERSE_PACKETS,
	MDDI_COUNT_REVERSE_CRC_ERRORS,
	MDDI_COUNT_REVERSE_MALFORMED,
	MDDI_COUNT_REVERSE_UNKNOWN,
	MDDI_COUNT_REVERSE_DROPPED,
	MDDI_COUNT_STREAMS_REFUSED,
	MDDI_COUNT_WINDOWS_UNUSED,
	MDDI_COUNT_STATUS_LOST,
	MDDI_COUNT_CLIENT_CRC_ERRORS,
	MDDI_COUNT_CLIENT_ERROR_CODES,
	MDDI_COUNT_REQUESTS,
	MDDI_COUNT_DAMAGED_REQUESTS,
	MDDI_COUNT_HOST_ERRORS,
	MDDI_COUNT_HOST_WAKEUPS,
	MDDI_COUNT_CLIENT_WAKEUPS,
	MDDI_COUNT_HIBERNATIONS,
	MDDI_COUNT_HANDOFFS,
	MDDI_COUNT_HANDOFFS_REFUSED,
	MDDI_COUNT_HANDOFFS_UNANSWERED,
	MDDI_COUNT_CALIBRATIONS,
	MDDI_COUNT_RETRAININGS,
	MDDI_COUNT_REMEASURES,
	MDDI_COUNT_RESYNCS,
	MDDI_COUNT_SLOWDOWNS,
	MDDI_COUNT_POWER_CYCLES,
	MDDI_COUNT_FAILURES,
	MDDI_COUNT_CLIMBS,
	MDDI_NUM_COUNTERS,
};

/* Every client can follow this rate, if its PHY has it. */
#define MDDI_START_KBPS		1000

/* Attempts at each exchange, since the cable may damage any one */
#define MDDI_EXCHANGE_TRIES	4

/* A change of framing waits for the end of a sub-frame, so keep that short. */
#define MDDI_MIN_SUBFRAME_RATE	10

/* The period of mddi_queue_tick() */
#define MDDI_TICK_MS		100

/* How long a change of capabilities waits if it cannot be taken up at once */
#define MDDI_CAPS_RETRY_MS	250

/* Beside the display */
#define MDDI_MAX_FUNCTIONS	(7 + MDDI_USER_STREAMS)

/**
 * struct mddi_board - what the firmware says about a link
 * @max_rate_kbps: ceiling for the forward rate on each pair
 * @max_reverse_kbps: ceiling for the reverse rate on each pair
 * @power_delay_ms: time that the client needs after its supply comes on
 * @subframe_rate: sub-frames in a second, or 0 to leave that to the client
 * @fast_reverse: use fast reverse timing
 * @non_removable: the client is built in
 * @has_chip: it has a node, and so must be set up
 * @client: its capabilities, if it has no way to send them
 * @supply: the client's supply, or NULL
 * @detect: high while a client is plugged in; optional
 */
struct mddi_board {
	unsigned int max_rate_kbps;
	unsigned int max_reverse_kbps;
	unsigned int power_delay_ms;
	unsigned int subframe_rate;
	bool fast_reverse;
	bool non_removable;
	bool has_chip;
	struct mddi_caps client;
	struct regulator *supply;
	struct gpio_desc *detect;
};

/**
 * struct mddi_limits - ceilings for a link
 * @rate_kbps: forward rate on each pair
 * @type: data pairs
 */
struct mddi_limits {
	unsigned int rate_kbps;
	struct mddi_type type;
};

/**
 * struct mddi_wish - what the board, and then the user, asks of a link
 * @limits: the ceilings
 * @fast_reverse: 1 to use fast reverse timing
 * @subframe_rate: sub-frames in a second, or 0 to leave that to the client
 * @demand_kbps: see mddi_set_demand(); written without a lock
 */
struct mddi_wish {
	struct mddi_limits limits;
	unsigned int fast_reverse;
	unsigned int subframe_rate;
	unsigned int demand_kbps;
};

/**
 * struct mddi_measurement - a round-trip measurement, and how it was made
 * @result: what the host counted
 * @rate_kbps: the rate on each pair
 * @pairs: the reverse pairs in use
 */
struct mddi_measurement {
	struct mddi_round_trip result;
	unsigned int rate_kbps;
	unsigned int pairs;
};

/**
 * struct mddi_recovery - where a link stands on the recovery ladder
 * @limits: the ceilings that errors have forced on it
 * @noise: rises with each message that is not confirmed, and falls with the others
 * @silences: reverse windows in a row with no status
 * @bad_reads: requests in a row whose data the host could not read
 * @proven: a message was confirmed since the last recovery
 * @last_step: the highest step taken since the link was last calm
 * @next_step: where MDDI_JOB_RECOVER starts
 * @climb_delay_ms: the wait before the next attempt to raise @limits
 * @last_climb: when the last one was, in jiffies
 */
struct mddi_recovery {
	struct mddi_limits limits;
	unsigned int noise;
	unsigned int silences;
	unsigned int bad_reads;
	bool proven;
	enum mddi_step last_step;
	enum mddi_step next_step;
	unsigned int climb_delay_ms;
	unsigned long last_climb;
};

/**
 * struct mddi_answer - what a client said in one reverse window
 * @errors: those that the client counted since the last status; only from mddi_ask()
 * @has_status: @status is valid
 * @has_caps: @caps is valid
 * @has_ack: @ack is valid
 * @has_other: the window held more than a status packet and fillers
 * @malformed: it held a packet of an impossible length
 * @status: its status
 * @caps: its capabilities, not yet checked
 * @ack: its answer to a handoff request
 * @code: an error code that two packets in a row have carried, or 0
 */
struct mddi_answer {
	unsigned int errors;
	bool has_status;
	bool has_caps;
	bool has_ack;
	bool has_other;
	bool malformed;
	struct mddi_status status;
	struct mddi_caps caps;
	struct mddi_handoff ack;
	u16 code;
};

/**
 * struct mddi_slot - a message that the host has, and what belongs to it
 * @node: in the link's free, bulk or urgent slots
 * @msg: the message
 * @window: its reverse window
 * @req: the request that it carries, or NULL for a bare poll
 * @bytes: what the request or the batches put on the wire
 * @granted: reverse bytes in @window for the client's own use
 * @has_batches: it carries batches of streams
 * @serial: their serial number
 */
struct mddi_slot {
	struct list_head node;
	struct mddi_message msg;
	struct mddi_window window;
	struct mddi_request *req;
	unsigned int bytes;
	unsigned int granted;
	bool has_batches;
	u32 serial;
};

/**
 * struct mddi_share - what the streams get of a link
 * @subframe_rate: sub-frames in a second, or 0 for the asynchronous mode
 * @reverse_bytes: their room in each window
 * @large: the host has large windows
 */
struct mddi_share {
	unsigned int subframe_rate;
	unsigned int reverse_bytes;
	bool large;
};

/**
 * struct mddi_function - a function that comes and goes with the client
 * @mdev: its device, or NULL
 * @key: the capabilities that it was made for, or 0
 */
struct mddi_function {
	struct mddi_device *mdev;
	u64 key;
};

/**
 * struct mddi_link - a host, a cable and whatever is at its end
 * @dev: the link's device; its runtime PM state is the link's hibernation
 * @host: the host controller
 * @codec: the protocol version
 * @board: what the firmware says
 * @display: the display function, which exists with or without a client
 * @functions: the others; they belong to @functions_work
 * @functions_work: makes them follow @info
 * @chip_work: has @chip set the client up
 * @notifier: the function drivers' notifiers
 * @tear_notifier: those for the tearing-effect line
 * @debugfs: the link's directory
 * @wq: runs the four works, one at a time
 * @work: the worker
 * @start_work: asks for MDDI_JOB_START after a delay
 * @climb_work: asks for MDDI_JOB_CLIMB after a delay
 * @tick_work: watches the host and polls the client while the link is active
 * @jobs: bits of &enum mddi_job; atomic
 * @done_wait: woken when the host finishes a message or @running ends, unless @direct
 * @batch_wait: woken when a batch has gone
 * @queue_lock: guards the members from here to @lock
 * @accepting: mddi_submit() takes requests
 * @direct: whoever submits or completes may run the queue, in the worker's place
 * @running: someone does, and so owns the members below @lock without holding it
 * @run_again: more was submitted meanwhile
 * @pending: requests that have no slot yet
 * @done: messages that the host has finished, in their order on the wire
 * @departures: how often a client has gone; written under both locks
 * @cleared_departures: after how many of those @functions_work has removed its functions
 * @info: the copy for function drivers; written under both locks
 * @lock: guards the members below, and the calls to the host that may sleep. All
 *	but the sysfs attributes, which leave the queue alone, then forbid direct runs.
 * @state: the state; may be read without the lock
 * @halted: the system sleeps or the link is going away, so jobs must wait; may
 *	be read without the lock
 * @powered: the client and the host are on
 * @host_failed: the host must be reset before its next use
 * @picture_lost: the client may have lost its frame memory
 * @caps_flag_stuck: the client reports a change whatever the host does
 * @caps_stale: it has reported a change, or may have, and they have not been read since
 * @caps_reads: limits how often a client can have them read again
 * @retrainings: tells when the client asks for training too often
 * @complained: the present outage is in the log
 * @retry_delay_ms: the wait before the next attempt to revive a failed link
 * @caps: the client's capabilities
 * @wish: what is asked of the link
 * @params: how it runs
 * @framing: how it is framed
 * @round_trip: the last measurement
 * @recovery: its health
 * @chip: the driver of the client chip, or NULL
 * @chip_pending: the chip is not set up
 * @chip_epoch: counts the times that it has needed that
 * @chip_ready_epoch: the last for which it was done
 * @chip_id: the codes that its driver was bound for
 * @chip_failures: attempts in a row that failed
 * @window_regs: its registers for each rectangle; they change only with no slot in use
 * @num_window_regs: how many there are
 * @streams: the open streams
 * @share: what they get
 * @next_serial: that of the next batches
 * @client_serial: that of the last which the client has got
 * @batch_doubts: errors and lost statuses since those
 * @slots: room for the messages that the host has
 * @packets: room to build the packets of one of them
 * @free_slots: those not in use
 * @bulk_slots: those in use and not urgent, oldest first
 * @urgent_list: those that are, likewise
 * @urgent_slots: how many those are
 * @subframes_left: sub-frames until the next media frame
 * @idle_ticks: ticks since a bulk slot was last filled or freed
 * @request_limit: see mddi_request_limit(); may be read without the lock
 * @known_errors: the client's error count when it was last read
 * @doubts: errors and lost statuses that no request has yet been blamed for
 * @wanted_bytes: reverse bytes that the client asked for and has not been given
 * @window_bytes: reverse bytes that the slots in use have room for
 * @unused_windows: windows in a row that the client asked for and left empty
 * @last_code: the error code in the last reverse packet, or 0
 * @counters: statistics
 * @error: why the last attempt to get the link going failed
 * @error_text: the same in words
 */
struct mddi_link {
	struct device dev;
	struct mddi_host *host;
	const struct mddi_codec *codec;
	struct mddi_board board;
	struct mddi_device *display;
	struct mddi_function functions[MDDI_MAX_FUNCTIONS];
	struct work_struct functions_work;
	struct work_struct chip_work;
	struct blocking_notifier_head notifier;
	struct atomic_notifier_head tear_notifier;
	struct dentry *debugfs;

	struct workqueue_struct *wq;
	struct work_struct work;
	struct delayed_work start_work;
	struct delayed_work climb_work;
	struct delayed_work tick_work;
	unsigned long jobs;
	wait_queue_head_t done_wait;
	wait_queue_head_t batch_wait;

	spinlock_t queue_lock;	/* see above */
	bool accepting;
	bool direct;
	bool running;
	bool run_again;
	struct list_head pending;
	struct list_head done;
	unsigned int departures;
	unsigned int cleared_departures;
	struct mddi_info info;

	struct mutex lock;	/* see above */
	enum mddi_state state;
	bool halted;
	bool powered;
	bool host_failed;
	bool picture_lost;
	bool caps_flag_stuck;
	bool caps_stale;
	struct ratelimit_state caps_reads;
	struct ratelimit_state retrainings;
	bool complained;
	unsigned int retry_delay_ms;

	struct mddi_caps caps;
	struct mddi_wish wish;
	struct mddi_params params;
	struct mddi_framing framing;
	struct mddi_measurement round_trip;
	struct mddi_recovery recovery;

	struct mddi_client *chip;
	bool chip_pending;
	unsigned int chip_epoch;
	unsigned int chip_ready_epoch;
	struct mddi_client_id chip_id;
	unsigned int chip_failures;
	struct mddi_window_reg window_regs[MDDI_MAX_WINDOW_REGS];
	unsigned int num_window_regs;

	struct list_head streams;
	struct mddi_share share;
	u32 next_serial;
	u32 client_serial;
	unsigned int batch_doubts;

	struct mddi_slot slots[MDDI_MAX_MESSAGES];
	struct mddi_built_packet packets[MDDI_MAX_DRAWS];
	struct list_head free_slots;
	struct list_head bulk_slots;
	struct list_head urgent_list;
	unsigned int urgent_slots;
	unsigned int subframes_left;
	unsigned int idle_ticks;

	unsigned int request_limit;
	unsigned int known_errors;
	unsigned int doubts;
	unsigned int wanted_bytes;
	unsigned int window_bytes;
	unsigned int unused_windows;
	u16 last_code;

	u64 counters[MDDI_NUM_COUNTERS];
	int error;
	char error_text[128];
};

#define to_mddi_link(d)	container_of(d, struct mddi_link, dev)

/* Whether it has any of these bits of enum mddi_phy_feature */
static inline bool mddi_link_has(const struct mddi_link *link, unsigned int features)
{
	return link->host->caps.features & features;
}

static inline unsigned int mddi_start_rate(const struct mddi_link *link)
{
	return max(link->host->caps.min_rate_kbps, MDDI_START_KBPS);
}

static inline bool mddi_link_is_up(const struct mddi_link *link)
{
	enum mddi_state state = READ_ONCE(link->state);

	return state == MDDI_STATE_ACTIVE || state == MDDI_STATE_HIBERNATING;
}

/* The next client's link can be up before the last one's functions have been removed. */
static inline bool mddi_functions_are_stale(const struct mddi_link *link)
{
	return test_bit(MDDI_JOB_UNPLUG, &link->jobs) ||
	       READ_ONCE(link->departures) != READ_ONCE(link->cleared_departures);
}

static inline bool mddi_link_serves_functions(const struct mddi_link *link)
{
	return mddi_link_is_up(link) && !mddi_functions_are_stale(link);
}

static inline bool mddi_link_is_periodic(const struct mddi_link *link)
{
	return link->framing.subframe_bytes;
}

static inline bool mddi_is_user_stream(const struct mddi_device *mdev)
{
	return !strcmp(mdev->function, MDDI_FUNCTION_USER);
}

static inline u16 mddi_max_payload(const struct mddi_link *link)
{
	return MDDI_MAX_PACKET_BYTES - link->info.video_overhead;
}

/* board.c */
int mddi_board_read(struct mddi_host *host, struct mddi_board *board);

/* bus.c */
extern const struct bus_type mddi_bus_type;
struct mddi_device *mddi_device_add(struct mddi_link *link, const char *function,
				    struct device_node *node, unsigned int user_index);

/* chip.c */
void mddi_chip_restart(struct mddi_link *link, bool found);
void mddi_chip_probed(struct mddi_link *link);
void mddi_chip_work(struct work_struct *work);

/* confirm.c */
void mddi_note_change(struct mddi_link *link, const struct mddi_answer *answer);
unsigned int mddi_new_errors(struct mddi_link *link, const struct mddi_status *status);
void mddi_set_request_limit(struct mddi_link *link, unsigned int bytes);
int mddi_confirm(struct mddi_link *link, const struct mddi_slot *slot);

/* contact.c */
__printf(3, 4) int mddi_error(struct mddi_link *link, int err, const char *fmt, ...);
int mddi_host_error(struct mddi_link *link, int err, const char *what);
int mddi_code_error(struct mddi_link *link, u16 code);
int mddi_ask(struct mddi_link *link, const struct mddi_message *first, u8 flags,
	     unsigned int extra_bytes, struct mddi_answer *answer);
int mddi_read_caps(struct mddi_link *link);
void mddi_wait_out_derailment(struct mddi_link *link);
int mddi_contact(struct mddi_link *link);
int mddi_recontact(struct mddi_link *link);
void mddi_power_off(struct mddi_link *link);

/* debugfs.c */
void mddi_debugfs_init(void);
void mddi_debugfs_exit(void);
void mddi_debugfs_add(struct mddi_link *link);
void mddi_coredump(struct mddi_link *link);

/* direct.c */
void mddi_direct_forbid(struct mddi_link *link);
void mddi_direct_allow(struct mddi_link *link);
void mddi_direct_wake(struct mddi_link *link);
void mddi_direct_run(struct mddi_link *link, bool complete);

static inline void mddi_link_lock(struct mddi_link *link)
{
	mutex_lock(&link->lock);
	mddi_direct_forbid(link);
}

DEFINE_GUARD(mddi_link, struct mddi_link *, mddi_link_lock(_T), mutex_unlock(&_T->lock))

/* framing.c */
void mddi_framing_fill(struct mddi_link *link, bool long_fillers);
int mddi_framing_start(struct mddi_link *link);
int mddi_framing_stop(struct mddi_link *link);
unsigned int mddi_framing_max_packet(const struct mddi_link *link);
bool mddi_framing_ends_media_frame(struct mddi_link *link);

/* function.c */
void mddi_functions_work(struct work_struct *work);
void mddi_functions_stop(void *data);

/* link.c */
const char *mddi_state_name(enum mddi_state state);
void mddi_link_set_state(struct mddi_link *link, enum mddi_state state);
void mddi_link_put_off_tick(struct mddi_link *link);
void mddi_link_stop(struct mddi_link *link, enum mddi_state state);
void mddi_link_reset_host(struct mddi_link *link);
bool mddi_link_is_plugged(struct mddi_link *link);
void mddi_link_init_work(struct mddi_link *link);
void mddi_link_schedule(struct mddi_link *link, enum mddi_job job);
void mddi_link_start_after(struct mddi_link *link, unsigned int delay_ms);
void mddi_link_settle(struct mddi_link *link);

/* negotiate.c */
unsigned int mddi_top_rate(const struct mddi_link *link);
unsigned int mddi_wished_rate(const struct mddi_link *link);
int mddi_set_rate(struct mddi_link *link, unsigned int rate_kbps);
int mddi_set_round_trip(struct mddi_link *link, unsigned int rtd_clocks);
int mddi_negotiate(struct mddi_link *link);

/* pm.c */
extern const struct dev_pm_ops mddi_link_pm_ops;
void mddi_link_halt(struct mddi_link *link);

/* queue.c */
void mddi_queue_open(struct mddi_link *link);
void mddi_queue_refuse(struct mddi_link *link);
void mddi_queue_close(struct mddi_link *link);
void mddi_queue_feed(struct mddi_link *link, bool may_refuse);
void mddi_queue_poll(struct mddi_link *link);
void mddi_queue_reap(struct mddi_link *link);
int mddi_queue_drain(struct mddi_link *link);
int mddi_queue_flush(struct mddi_link *link);
bool mddi_queue_is_busy(struct mddi_link *link);
void mddi_queue_tick(struct mddi_link *link);
int mddi_transfer(struct mddi_link *link, struct mddi_message *msg);

/* recover.c */
const char *mddi_step_name(enum mddi_step step);
void mddi_recovery_reset(struct mddi_link *link);
void mddi_recovery_calm(struct mddi_link *link);
void mddi_recovery_request(struct mddi_link *link, enum mddi_step step);
void mddi_recovery_note_bad_read(struct mddi_link *link);
void mddi_recovery_note(struct mddi_link *link, bool confirmed, bool silent, unsigned int bytes);
void mddi_recovery_note_retraining(struct mddi_link *link);
bool mddi_recovery_lower_rate(struct mddi_link *link, unsigned int failed_kbps,
			      unsigned int floor_kbps);
bool mddi_recovery_holds_down(struct mddi_link *link);
void mddi_recovery_plan_climb(struct mddi_link *link);
int mddi_bring_up(struct mddi_link *link);
int mddi_retune(struct mddi_link *link);
int mddi_recover(struct mddi_link *link);
int mddi_climb(struct mddi_link *link);

/* request.c */
unsigned int mddi_request_bytes(const struct mddi_link *link, const struct mddi_request *req);
bool mddi_request_fits(const struct mddi_link *link, const struct mddi_request *req);

/* reverse.c */
void mddi_window_prepare(struct mddi_link *link, struct mddi_window *window, u8 flags,
			 unsigned int extra_bytes);
unsigned int mddi_window_overhead(const struct mddi_link *link);
unsigned int mddi_window_room(const struct mddi_link *link, unsigned int subframe_bytes);
unsigned int mddi_window_grant(struct mddi_link *link);
void mddi_window_parse(struct mddi_link *link, const struct mddi_window *window,
		       struct mddi_answer *answer);
void mddi_window_account(struct mddi_link *link, unsigned int granted,
			 const struct mddi_answer *answer);

/* share.c */
int mddi_share_admit(struct mddi_link *link, const struct mddi_stream *stream);
void mddi_share_update(struct mddi_link *link);
void mddi_share_start(struct mddi_link *link);
unsigned int mddi_share_forward_room(const struct mddi_link *link);
bool mddi_share_has_spare_window(const struct mddi_link *link);

/* stream.c */
void mddi_streams_unbind(struct mddi_device *mdev);
bool mddi_streams_due(struct mddi_link *link);
bool mddi_streams_sending(struct mddi_link *link);
bool mddi_streams_want_camera(struct mddi_link *link);
void mddi_streams_fill(struct mddi_link *link, struct mddi_slot *slot);
void mddi_streams_sent(struct mddi_link *link, const struct mddi_slot *slot, int status);
void mddi_streams_unsent(struct mddi_link *link, const struct mddi_slot *slot);
int mddi_streams_receive(struct mddi_link *link, const struct mddi_packet *pkt);
void mddi_streams_lost(struct mddi_link *link);

/* sysfs.c */
extern const struct attribute_group *mddi_link_groups[];

#endif
