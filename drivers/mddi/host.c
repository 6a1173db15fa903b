// SPDX-License-Identifier: GPL-2.0-only
/*
 * The core's side of a host controller: making a link for it, and taking its events.
 */

#include <linux/debugfs.h>
#include <linux/gpio/consumer.h>
#include <linux/idr.h>
#include <linux/interrupt.h>
#include <linux/pm_runtime.h>
#include <linux/pm_wakeirq.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "core.h"

#define MDDI_AUTOSUSPEND_MS	50

/* How long the detect line must be quiet before the client gets power */
#define MDDI_DEBOUNCE_MS	20

/*
 * A client shows noise from power-on until it is painted, so the first start
 * waits for a function driver. Without one the link comes up after this long.
 */
#define MDDI_DRIVER_WAIT_MS	3000

/* Each change of capabilities costs a log line, a hot-plug event and a repaint. */
#define MDDI_CAPS_READS_PER_S	5

/* More than this means that the rate is too high for the cable. */
#define MDDI_RETRAININGS_PER_S	8

static DEFINE_IDA(mddi_link_ida);

static void mddi_link_release(struct device *dev)
{
	struct mddi_link *link = to_mddi_link(dev);

	if (link->wq)
		destroy_workqueue(link->wq);
	mutex_destroy(&link->lock);
	kfree(link);
}

static const struct device_type mddi_link_type = {
	.name = "mddi_link",
	.groups = mddi_link_groups,
	.release = mddi_link_release,
	.pm = pm_ptr(&mddi_link_pm_ops),
};

static int mddi_link_alloc_parts(struct mddi_link *link)
{
	unsigned int i;
	int ret;

	ret = dev_set_name(&link->dev, "mddi%u", link->dev.id);
	if (ret)
		return ret;

	link->wq = alloc_ordered_workqueue("%s", WQ_HIGHPRI, dev_name(&link->dev));
	if (!link->wq)
		return -ENOMEM;

	for (i = 0; i < MDDI_MAX_MESSAGES; i++)
		list_add(&link->slots[i].node, &link->free_slots);

	return 0;
}

/* An open file may keep the link's memory, but must not keep its name. */
static void mddi_link_put(void *data)
{
	struct mddi_link *link = data;

	ida_free(&mddi_link_ida, link->dev.id);
	put_device(&link->dev);
}

static struct mddi_link *mddi_link_alloc(struct mddi_host *host)
{
	struct mddi_link *link;
	int id, ret;

	link = kzalloc_obj(*link);
	if (!link)
		return ERR_PTR(-ENOMEM);

	id = ida_alloc(&mddi_link_ida, GFP_KERNEL);
	if (id < 0) {
		kfree(link);
		return ERR_PTR(id);
	}

	link->host = host;
	link->state = MDDI_STATE_STARTING;
	BLOCKING_INIT_NOTIFIER_HEAD(&link->notifier);
	ATOMIC_INIT_NOTIFIER_HEAD(&link->tear_notifier);
	init_waitqueue_head(&link->done_wait);
	init_waitqueue_head(&link->batch_wait);
	spin_lock_init(&link->queue_lock);
	INIT_LIST_HEAD(&link->pending);
	INIT_LIST_HEAD(&link->done);
	INIT_LIST_HEAD(&link->streams);
	INIT_LIST_HEAD(&link->free_slots);
	INIT_LIST_HEAD(&link->bulk_slots);
	INIT_LIST_HEAD(&link->urgent_list);
	mutex_init(&link->lock);
	ratelimit_state_init(&link->caps_reads, HZ, MDDI_CAPS_READS_PER_S);
	ratelimit_set_flags(&link->caps_reads, RATELIMIT_MSG_ON_RELEASE);
	ratelimit_state_init(&link->retrainings, HZ, MDDI_RETRAININGS_PER_S);
	ratelimit_set_flags(&link->retrainings, RATELIMIT_MSG_ON_RELEASE);
	mddi_link_init_work(link);

	link->dev.id = id;
	link->dev.parent = host->dev;
	link->dev.bus = &mddi_bus_type;
	link->dev.type = &mddi_link_type;
	device_initialize(&link->dev);

	ret = mddi_link_alloc_parts(link);
	if (ret) {
		mddi_link_put(link);
		return ERR_PTR(ret);
	}

	return link;
}

static void mddi_link_del(void *data)
{
	struct mddi_link *link = data;

	debugfs_remove_recursive(link->debugfs);
	mddi_link_halt(link);
	pm_runtime_disable(&link->dev);
	device_del(&link->dev);

	cancel_delayed_work_sync(&link->start_work);
	cancel_delayed_work_sync(&link->climb_work);
	cancel_delayed_work_sync(&link->tick_work);
	drain_workqueue(link->wq);
}

static int mddi_link_add(struct mddi_link *link)
{
	int ret;

	pm_runtime_set_autosuspend_delay(&link->dev, MDDI_AUTOSUSPEND_MS);
	pm_runtime_use_autosuspend(&link->dev);

	ret = device_add(&link->dev);
	if (ret)
		return ret;

	pm_runtime_enable(&link->dev);
	mddi_debugfs_add(link);

	return devm_add_action_or_reset(link->host->dev, mddi_link_del, link);
}

/* Any edge may mean another client, even if the line is high again by now. */
static irqreturn_t mddi_detect_irq(int irq, void *data)
{
	struct mddi_link *link = data;

	mddi_link_schedule(link, MDDI_JOB_UNPLUG);
	mddi_link_start_after(link, MDDI_DEBOUNCE_MS);

	return IRQ_HANDLED;
}

static int mddi_link_watch_detect(struct mddi_link *link)
{
	struct device *dev = link->host->dev;
	int ret;

	if (!link->board.detect)
		return 0;

	ret = gpiod_to_irq(link->board.detect);
	if (ret >= 0)
		ret = devm_request_any_context_irq(dev, ret, mddi_detect_irq,
						   IRQF_TRIGGER_RISING | IRQF_TRIGGER_FALLING,
						   "mddi-detect", link);
	if (ret < 0)
		return dev_err_probe(dev, ret, "detect-gpios gives no interrupt\n");

	return 0;
}

static void mddi_function_del(void *data)
{
	struct mddi_device *mdev = data;

	device_unregister(&mdev->dev);
}

static void mddi_host_wakeup_exit(void *dev)
{
	dev_pm_clear_wake_irq(dev);
	device_init_wakeup(dev, false);
}

/**
 * devm_mddi_host_wakeup_init() - let a host with wakeup-source wake the system
 * @host: the controller
 * @irq: its interrupt for a client's request
 *
 * A client that may wake the system keeps its power, so enabling that is left to the user.
 *
 * Return: 0 or a negative error code.
 */
int devm_mddi_host_wakeup_init(struct mddi_host *host, int irq)
{
	int ret;

	if (!device_property_read_bool(host->dev, "wakeup-source"))
		return 0;

	ret = dev_pm_set_wake_irq(host->dev, irq);
	if (ret)
		return ret;

	device_set_wakeup_capable(host->dev, true);

	return devm_add_action_or_reset(host->dev, mddi_host_wakeup_exit, host->dev);
}
EXPORT_SYMBOL_GPL(devm_mddi_host_wakeup_init);

/**
 * devm_mddi_host_register() - run a link on a host controller
 * @host: the controller, disabled
 *
 * Call this last in a probe: the core may use the host's operations from now
 * until the host's device is unbound, and leaves the host disabled then.
 *
 * Return: 0 or a negative error code.
 */
int devm_mddi_host_register(struct mddi_host *host)
{
	const struct mddi_codec *codec = mddi_codec_find(host->version);
	struct device *dev = host->dev;
	struct mddi_board board = {};
	struct mddi_link *link;
	unsigned int i;
	int ret;

	if (!codec)
		return dev_err_probe(dev, -EPROTONOSUPPORT, "no protocol version %u\n",
				     host->version);

	ret = mddi_board_read(host, &board);
	if (ret)
		return ret;

	link = mddi_link_alloc(host);
	if (IS_ERR(link))
		return PTR_ERR(link);

	ret = devm_add_action_or_reset(dev, mddi_link_put, link);
	if (ret)
		return ret;

	link->codec = codec;
	link->board = board;
	link->info.video_overhead = mddi_packet_bytes(codec, MDDI_PACKET_VIDEO);
	for (i = 0; i < MDDI_NUM_DRAW_KINDS; i++)
		link->info.draw_overhead[i] = codec->draw_layouts[i].bytes;
	link->wish = (struct mddi_wish) {
		.limits = { board.max_rate_kbps, { host->wired_pairs, host->wired_pairs } },
		.fast_reverse = board.fast_reverse,
		.subframe_rate = board.subframe_rate,
	};
	host->link = link;

	ret = mddi_link_add(link);
	if (ret)
		return ret;

	ret = devm_add_action_or_reset(dev, mddi_functions_stop, link) ?:
	      mddi_link_watch_detect(link);
	if (ret)
		return ret;

	mddi_link_start_after(link, MDDI_DRIVER_WAIT_MS);

	link->display = mddi_device_add(link, MDDI_FUNCTION_DISPLAY, NULL, 0);
	if (IS_ERR(link->display))
		return PTR_ERR(link->display);

	return devm_add_action_or_reset(dev, mddi_function_del, link->display);
}
EXPORT_SYMBOL_GPL(devm_mddi_host_register);

/**
 * mddi_host_message_done() - give a finished message back to the core
 * @host: the controller
 * @msg: the message, with its status and results set
 *
 * Outside the host's operations, mddi_host_complete() must follow.
 *
 * Context: any.
 */
void mddi_host_message_done(struct mddi_host *host, struct mddi_message *msg)
{
	guard(spinlock_irqsave)(&host->link->queue_lock);

	list_add_tail(&msg->node, &host->link->done);
}
EXPORT_SYMBOL_GPL(mddi_host_message_done);

/**
 * mddi_host_complete() - have the core act on the messages that it was given back
 * @host: the controller
 *
 * The core may complete requests and submit more messages before it returns.
 *
 * Context: any, with none of the locks that the host's operations take.
 */
void mddi_host_complete(struct mddi_host *host)
{
	mddi_direct_run(host->link, true);
}
EXPORT_SYMBOL_GPL(mddi_host_complete);

/**
 * mddi_host_wake_request() - report that the client has asked for service
 * @host: the controller
 *
 * Context: any.
 */
void mddi_host_wake_request(struct mddi_host *host)
{
	if (READ_ONCE(host->link->halted) && device_may_wakeup(host->dev))
		pm_wakeup_hard_event(host->dev);

	mddi_link_schedule(host->link, MDDI_JOB_SERVE);
}
EXPORT_SYMBOL_GPL(mddi_host_wake_request);

/**
 * mddi_host_tear() - report that the client's tearing-effect line has risen
 * @host: the controller
 *
 * Context: any, with none of the locks that the host's operations take.
 */
void mddi_host_tear(struct mddi_host *host)
{
	atomic_notifier_call_chain(&host->link->tear_notifier, 0, NULL);
}
EXPORT_SYMBOL_GPL(mddi_host_tear);

/**
 * mddi_host_retrained() - report that the client asked for training, and so lost data
 * @host: the controller
 *
 * Context: any.
 */
void mddi_host_retrained(struct mddi_host *host)
{
	mddi_link_schedule(host->link, MDDI_JOB_RETRAINED);
}
EXPORT_SYMBOL_GPL(mddi_host_retrained);

/**
 * mddi_host_fault() - report that the controller needs a reset
 * @host: the controller
 *
 * Context: any.
 */
void mddi_host_fault(struct mddi_host *host)
{
	mddi_link_schedule(host->link, MDDI_JOB_HOST_FAULT);
}
EXPORT_SYMBOL_GPL(mddi_host_fault);
