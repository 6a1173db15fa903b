// SPDX-License-Identifier: GPL-2.0-only
/*
 * Who runs the queue. Waking the worker costs more than all else that a frame needs, so
 * while the link is active and has no job, the queue runs in whatever context submits a
 * request or completes a message. Taking the link's lock puts an end to that, and only
 * the worker allows it again.
 */

#include <linux/pm_runtime.h>

#include "core.h"

/* The first thing to do under the link's lock */
void mddi_direct_forbid(struct mddi_link *link)
{
	lockdep_assert_held(&link->lock);

	guard(spinlock_irq)(&link->queue_lock);

	/* A run never sleeps. */
	link->direct = false;
	wait_event_lock_irq(link->done_wait, !link->running, link->queue_lock);
}

/* The last thing that the worker does under the link's lock */
void mddi_direct_allow(struct mddi_link *link)
{
	lockdep_assert_held(&link->lock);

	guard(spinlock_irq)(&link->queue_lock);

	link->direct = link->state == MDDI_STATE_ACTIVE && !link->host_failed;
}

/* Has the queue run soon, but not within the call. */
void mddi_direct_wake(struct mddi_link *link)
{
	guard(spinlock_irqsave)(&link->queue_lock);

	/* A periodic link that is active runs it in every sub-frame. */
	if (!link->direct || !mddi_link_is_periodic(link))
		queue_work(link->wq, &link->work);
}

static bool mddi_direct_begin(struct mddi_link *link)
{
	guard(spinlock_irqsave)(&link->queue_lock);

	if (!link->direct) {
		wake_up(&link->done_wait);
		queue_work(link->wq, &link->work);
		return false;
	}

	if (link->running) {
		link->run_again = true;
		return false;
	}

	link->running = true;

	return true;
}

/* One pass bounds the time in an interrupt; the worker gets whatever is left. */
static void mddi_direct_end(struct mddi_link *link)
{
	bool idle = list_empty(&link->bulk_slots);

	if (idle)
		pm_request_idle(&link->dev);

	guard(spinlock_irqsave)(&link->queue_lock);

	if (link->run_again || !list_empty(&link->done) || (idle && !list_empty(&link->pending)))
		queue_work(link->wq, &link->work);

	link->running = false;
	if (!link->direct)
		wake_up(&link->done_wait);
}

/* Runs the queue now, or has it run soon. Only with @complete do requests complete. */
void mddi_direct_run(struct mddi_link *link, bool complete)
{
	if (!mddi_direct_begin(link))
		return;

	if (complete)
		mddi_queue_reap(link);

	/* Feeding looks at the pending requests under the lock, and so after this. */
	WRITE_ONCE(link->run_again, false);
	mddi_queue_feed(link, false);
	mddi_direct_end(link);
}
