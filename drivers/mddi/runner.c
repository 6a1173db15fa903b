// SPDX-License-Identifier: GPL-2.0-only
/*
 * A queue of messages for a host that sends each with the CPU's help.
 */

#include <linux/export.h>
#include <linux/mddi/soft.h>
#include <linux/slab.h>

static struct mddi_message *mddi_runner_take(struct mddi_runner *runner, bool asleep_too)
{
	struct mddi_message *msg;

	guard(spinlock_irq)(&runner->lock);

	msg = list_first_entry_or_null(&runner->messages, struct mddi_message, node);
	if (!msg || !(runner->awake || asleep_too))
		return NULL;

	list_del(&msg->node);

	return msg;
}

static void mddi_runner_finish(struct mddi_runner *runner, struct mddi_message *msg, int status)
{
	kfree(msg->packets_copy);
	msg->status = status;
	mddi_host_message_done(runner->host, msg);
}

static void mddi_runner_work(struct work_struct *work)
{
	struct mddi_runner *runner = container_of(work, struct mddi_runner, work);
	struct mddi_message *msg;

	while ((msg = mddi_runner_take(runner, false))) {
		mddi_runner_finish(runner, msg, runner->run(runner, msg));
		mddi_host_complete(runner->host);
		cond_resched();
	}
}

/**
 * mddi_runner_init() - set up a runner, stopped
 * @runner: the runner
 * @host: its host
 * @run: see &struct mddi_runner
 */
void mddi_runner_init(struct mddi_runner *runner, struct mddi_host *host,
		      int (*run)(struct mddi_runner *runner, struct mddi_message *msg))
{
	*runner = (struct mddi_runner) { .host = host, .run = run };
	INIT_WORK(&runner->work, mddi_runner_work);
	spin_lock_init(&runner->lock);
	INIT_LIST_HEAD(&runner->messages);
}
EXPORT_SYMBOL_GPL(mddi_runner_init);

/**
 * mddi_runner_submit() - do the work of &mddi_host_ops.submit
 * @runner: the runner
 * @msg: the message
 *
 * Return: 0 or -ENOMEM.
 */
int mddi_runner_submit(struct mddi_runner *runner, struct mddi_message *msg)
{
	msg->packets_copy = kmemdup_array(msg->packets, msg->num_packets, sizeof(*msg->packets),
					  GFP_ATOMIC | __GFP_NOWARN);
	if (!msg->packets_copy)
		return -ENOMEM;

	guard(spinlock_irqsave)(&runner->lock);

	list_add_tail(&msg->node, &runner->messages);
	if (runner->awake)
		queue_work(system_dfl_wq, &runner->work);

	return 0;
}
EXPORT_SYMBOL_GPL(mddi_runner_submit);

/**
 * mddi_runner_start() - let messages run, once the link is awake
 * @runner: the runner
 */
void mddi_runner_start(struct mddi_runner *runner)
{
	guard(spinlock_irq)(&runner->lock);

	runner->awake = true;
	queue_work(system_dfl_wq, &runner->work);
}
EXPORT_SYMBOL_GPL(mddi_runner_start);

/**
 * mddi_runner_stop() - wait for the message that runs, and hold the others back
 * @runner: the runner
 */
void mddi_runner_stop(struct mddi_runner *runner)
{
	scoped_guard(spinlock_irq, &runner->lock)
		runner->awake = false;
	cancel_work_sync(&runner->work);
}
EXPORT_SYMBOL_GPL(mddi_runner_stop);

/**
 * mddi_runner_flush() - stop, and finish every message as &mddi_host_ops.disable must
 * @runner: the runner
 */
void mddi_runner_flush(struct mddi_runner *runner)
{
	struct mddi_message *msg;

	mddi_runner_stop(runner);
	while ((msg = mddi_runner_take(runner, true)))
		mddi_runner_finish(runner, msg, -ESHUTDOWN);
}
EXPORT_SYMBOL_GPL(mddi_runner_flush);
