// SPDX-License-Identifier: GPL-2.0-only
/*
 * The MDDI reference controller: power, rate, wake-up and interrupts.
 */

#include <linux/clk.h>
#include <linux/dma-mapping.h>
#include <linux/interrupt.h>
#include <linux/iopoll.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/phy/phy.h>
#include <linux/platform_device.h>
#include <linux/reset.h>
#include <linux/units.h>

#include "qemu-host.h"

#define QMH_MIN_CLOCK_HZ	(10 * HZ_PER_MHZ)
#define QMH_MAX_CLOCK_HZ	(100 * HZ_PER_MHZ)

#define QMH_IRQS		(QMH_IRQ_DONE | QMH_IRQ_REQUEST | QMH_IRQ_BUS_ERROR)

/* More than a wake-up or a shutdown takes */
#define QMH_COMMAND_CLOCKS	1000
#define QMH_COMMAND_SLACK_US	USEC_PER_SEC

/* A command that is late may never end, so it is not worth the CPU's full attention. */
#define QMH_LATE_POLL_US	(2 * USEC_PER_MSEC)

#define QMH_PANIC_POLL_US	100
#define QMH_PANIC_TIMEOUT_US	(2 * USEC_PER_SEC)

/* The three designs of EP 2 552 026; see Documentation/mddi/serializer.rst. */
static const struct {
	unsigned int skew_ps;
	unsigned int latency_clocks;
} qmh_serializers[] = {
	{ 173, 0 },
	{ 42, 1 },
	{ 15, 2 },
};

static struct qmh *to_qmh(struct mddi_host *host)
{
	return container_of(host, struct qmh, host);
}

static int qmh_power_on(struct qmh *qmh)
{
	int ret;

	ret = clk_prepare_enable(qmh->clk);
	if (ret)
		return ret;

	ret = reset_control_deassert(qmh->reset);
	if (ret)
		clk_disable_unprepare(qmh->clk);

	return ret;
}

static void qmh_power_off(struct qmh *qmh)
{
	reset_control_assert(qmh->reset);
	clk_disable_unprepare(qmh->clk);
}

static void qmh_write_time(struct qmh *qmh, unsigned int reg, u64 time_ns)
{
	writel(qmh_clock_periods(qmh, time_ns), qmh->regs + reg);
}

static void qmh_set_waveforms(struct qmh *qmh)
{
	/* SLEEP stays 0, so a shutdown releases the lines at once. */
	if (qmh->host.timed_wake) {
		qmh_write_time(qmh, QMH_WAKE_HIGH, MDDI_TIMED_WAKE_HIGH_US * NSEC_PER_USEC);
		qmh_write_time(qmh, QMH_WAKE_LOW, MDDI_TIMED_WAKE_LOW_US * NSEC_PER_USEC);
		return;
	}

	qmh_write_time(qmh, QMH_WAKE_SETTLE, MDDI_WAKE_SETTLE_NS);
	writel(MDDI_WAKE_HIGH_CYCLES, qmh->regs + QMH_WAKE_HIGH);
	writel(MDDI_WAKE_LOW_CYCLES, qmh->regs + QMH_WAKE_LOW);
	writel(FIELD_PREP(QMH_SLEEP_RELEASE, MDDI_SLEEP_RELEASE_CYCLES) |
	       FIELD_PREP(QMH_SLEEP_STROBE, MDDI_SLEEP_STROBE_CYCLES), qmh->regs + QMH_SLEEP);
}

static int qmh_enable(struct mddi_host *host)
{
	struct qmh *qmh = to_qmh(host);
	int ret;

	ret = phy_power_on(qmh->phy->phy);
	if (ret)
		return ret;

	ret = qmh_power_on(qmh);
	if (ret) {
		phy_power_off(qmh->phy->phy);
		return ret;
	}

	qmh_set_waveforms(qmh);
	writel(host->version, qmh->regs + QMH_VERSION);
	qmh_rings_start(qmh);

	scoped_guard(spinlock_irq, &qmh->lock) {
		qmh->enabled = true;
		writel(qmh->irqs | qmh->tear_irq, qmh->regs + QMH_IRQ_ENABLE);
	}
	writel(QMH_CTRL_ANSWER | (host->timed_wake ? QMH_CTRL_TIMED : 0), qmh->regs + QMH_CTRL);
	enable_irq(qmh->irq);

	return 0;
}

static void qmh_disable(struct mddi_host *host)
{
	struct qmh *qmh = to_qmh(host);

	disable_irq(qmh->irq);
	scoped_guard(spinlock_irq, &qmh->lock)
		qmh->enabled = false;
	qmh_power_off(qmh);
	phy_power_off(qmh->phy->phy);
	qmh_rings_flush(qmh);
}

static int qmh_set_rate(struct mddi_host *host, unsigned int rate_kbps)
{
	struct qmh *qmh = to_qmh(host);
	int ret;

	phy_set_bus_width(qmh->phy->phy, host->wired_pairs);
	ret = phy_set_speed(qmh->phy->phy, rate_kbps);
	host->rounding_bps = qmh->phy->rounding_bps;
	host->reverse_kbps = qmh->phy->reverse_kbps;

	return ret ?: qmh->phy->rate_kbps;
}

static void qmh_set_type(struct mddi_host *host, const struct mddi_type *type)
{
	writel(qmh_type_value(type), to_qmh(host)->regs + QMH_TYPE);
}

static void qmh_set_framing(struct mddi_host *host, const struct mddi_framing *framing)
{
	void __iomem *regs = to_qmh(host)->regs;

	writel(min(framing->filler_bytes, QMH_MAX_FILLER_BYTES), regs + QMH_FILLER);
	writel(framing->lead_in_bytes, regs + QMH_LEAD_IN);
	writel(FIELD_PREP(QMH_FRACTION_M, framing->longer) |
	       FIELD_PREP(QMH_FRACTION_N, framing->out_of), regs + QMH_FRACTION);
	writel(min(framing->subframe_bytes, QMH_MAX_SUBFRAME_BYTES), regs + QMH_SUBFRAME);
}

static void qmh_set_error_code(struct mddi_host *host, u16 code)
{
	writel(code, to_qmh(host)->regs + QMH_ERROR_CODE);
}

static int qmh_set_large_windows(struct mddi_host *host, bool large)
{
	return qmh_rings_set_reverse(to_qmh(host), large);
}

/* At full speed a command is over sooner than an interrupt could say so. */
static int qmh_command(struct qmh *qmh, u32 command, u32 done, unsigned long time_us)
{
	u32 status;

	time_us += QMH_COMMAND_CLOCKS * USEC_PER_MSEC / qmh->phy->rate_kbps;
	writel(done, qmh->regs + QMH_IRQ_STATUS);
	writel(command, qmh->regs + QMH_COMMAND);

	if (!readl_poll_timeout(qmh->regs + QMH_IRQ_STATUS, status, status & done,
				max(time_us / 4, 10), time_us + QMH_LATE_POLL_US))
		return 0;

	return readl_poll_timeout(qmh->regs + QMH_IRQ_STATUS, status, status & done,
				  QMH_LATE_POLL_US, QMH_COMMAND_SLACK_US);
}

static int qmh_wake(struct mddi_host *host)
{
	return qmh_command(to_qmh(host), QMH_COMMAND_WAKE, QMH_IRQ_AWAKE, host->caps.wake_us);
}

static int qmh_hibernate(struct mddi_host *host)
{
	struct qmh *qmh = to_qmh(host);

	guard(mutex)(&qmh->train_lock);

	return qmh_command(qmh, QMH_COMMAND_SHUTDOWN, QMH_IRQ_ASLEEP, 0);
}

static int qmh_submit(struct mddi_host *host, struct mddi_message *msg)
{
	return qmh_rings_submit(to_qmh(host), msg);
}

static int qmh_cancel(struct mddi_host *host)
{
	struct qmh *qmh = to_qmh(host);
	int ret;

	ret = qmh_command(qmh, QMH_COMMAND_ABORT, QMH_IRQ_ABORTED, 0);
	qmh_rings_reap(qmh);

	return ret;
}

static irqreturn_t qmh_irq(int irq, void *data)
{
	struct qmh *qmh = data;
	u32 status = readl(qmh->regs + QMH_IRQ_STATUS) & (qmh->irqs | READ_ONCE(qmh->tear_irq));

	if (!status)
		return IRQ_NONE;

	writel(status, qmh->regs + QMH_IRQ_STATUS);

	if (status & QMH_IRQ_DONE) {
		/* A posted write could clear the bit for a descriptor that ends later. */
		readl(qmh->regs + QMH_IRQ_STATUS);
		qmh_rings_reap(qmh);
		mddi_host_complete(&qmh->host);
	}
	if (status & QMH_IRQ_TEAR)
		mddi_host_tear(&qmh->host);
	if (status & QMH_IRQ_REQUEST)
		mddi_host_wake_request(&qmh->host);
	if (status & QMH_IRQ_BUS_ERROR)
		mddi_host_fault(&qmh->host);

	return status & QMH_IRQ_PHY ? IRQ_WAKE_THREAD : IRQ_HANDLED;
}

/* Not a job for the core, which may be waiting for the very packets that are held up. */
static irqreturn_t qmh_retrain(int irq, void *data)
{
	struct qmh *qmh = data;

	guard(mutex)(&qmh->train_lock);

	/* The next wake-up trains by itself. */
	if ((readl(qmh->regs + QMH_STATUS) & QMH_STATUS_STATE) == QMH_STATE_ACTIVE &&
	    phy_calibrate(qmh->phy->phy))
		mddi_host_fault(&qmh->host);
	else
		mddi_host_retrained(&qmh->host);

	return IRQ_HANDLED;
}

static void qmh_poll(struct mddi_host *host)
{
	qmh_rings_reap(to_qmh(host));
}

static void qmh_enable_tear(struct mddi_host *host, bool enable)
{
	struct qmh *qmh = to_qmh(host);

	guard(spinlock_irqsave)(&qmh->lock);

	/* An old edge would pass for a new one. */
	if (qmh->enabled && enable)
		writel(QMH_IRQ_TEAR, qmh->regs + QMH_IRQ_STATUS);

	WRITE_ONCE(qmh->tear_irq, enable ? QMH_IRQ_TEAR : 0);
	if (qmh->enabled)
		writel(qmh->irqs | qmh->tear_irq, qmh->regs + QMH_IRQ_ENABLE);
}

static void qmh_panic_send(struct mddi_host *host, const struct mddi_message *msg)
{
	struct qmh *qmh = to_qmh(host);
	u32 status;
	bool done;

	if (!READ_ONCE(qmh->enabled))
		return;

	if (readl_poll_timeout_atomic(qmh->regs + QMH_STATUS, status,
				      (status & QMH_STATUS_STATE) != QMH_STATE_SHUTTING_DOWN,
				      QMH_PANIC_POLL_US, QMH_COMMAND_SLACK_US))
		return;

	if (!qmh_rings_panic_submit(qmh, msg))
		return;

	writel(QMH_COMMAND_WAKE, qmh->regs + QMH_COMMAND);

	/* The DMA would go on without us, but a reboot may follow at once. */
	read_poll_timeout_atomic(qmh_rings_panic_done, done, done, QMH_PANIC_POLL_US,
				 QMH_PANIC_TIMEOUT_US, false, qmh);
}

static const struct mddi_host_ops qmh_ops = {
	.enable = qmh_enable,
	.disable = qmh_disable,
	.set_rate = qmh_set_rate,
	.set_type = qmh_set_type,
	.set_framing = qmh_set_framing,
	.set_error_code = qmh_set_error_code,
	.set_large_windows = qmh_set_large_windows,
	.wake = qmh_wake,
	.hibernate = qmh_hibernate,
	.submit = qmh_submit,
	.cancel = qmh_cancel,
	.poll = qmh_poll,
	.enable_tear = qmh_enable_tear,
	.panic_send = qmh_panic_send,
};

static int qmh_identify(struct qmh *qmh)
{
	unsigned long clock_hz = clk_get_rate(qmh->clk);
	struct device *dev = qmh->host.dev;
	u32 id, revision, config, pairs, design;
	int ret;

	if (clock_hz < QMH_MIN_CLOCK_HZ || clock_hz > QMH_MAX_CLOCK_HZ)
		return dev_err_probe(dev, -EINVAL, "the clock is %lu Hz, but must be %lu to %lu\n",
				     clock_hz, QMH_MIN_CLOCK_HZ, QMH_MAX_CLOCK_HZ);

	qmh->clock_hz = clock_hz;

	ret = qmh_power_on(qmh);
	if (ret)
		return dev_err_probe(dev, ret, "cannot power up\n");

	id = readl(qmh->regs + QMH_ID);
	revision = readl(qmh->regs + QMH_REVISION);
	config = readl(qmh->regs + QMH_CONFIG);
	qmh_power_off(qmh);

	pairs = FIELD_GET(QMH_CONFIG_PAIRS, config);
	design = FIELD_GET(QMH_CONFIG_SERIALIZER, config);
	if (id != QMH_ID_VALUE || FIELD_GET(QMH_REVISION_MAJOR, revision) != 1 ||
	    !in_range(pairs, 1, MDDI_MAX_PAIRS) || design >= ARRAY_SIZE(qmh_serializers))
		return dev_err_probe(dev, -ENODEV, "unknown controller %#x, revision %#x\n",
				     id, revision);

	qmh->host.caps = qmh->phy->caps;
	qmh->host.caps.max_pairs = min(qmh->host.caps.max_pairs, pairs);
	qmh->host.output_skew_ps = qmh_serializers[design].skew_ps;
	qmh->host.latency_clocks = qmh_serializers[design].latency_clocks;

	return 0;
}

static int qmh_get_irq(struct qmh *qmh, struct platform_device *pdev)
{
	bool retrains = qmh->host.caps.features & MDDI_PHY_RETRAINS;
	struct device *dev = &pdev->dev;
	int ret;

	qmh->irqs = QMH_IRQS | (retrains ? QMH_IRQ_PHY : 0);
	qmh->irq = platform_get_irq(pdev, 0);
	if (qmh->irq < 0)
		return qmh->irq;

	ret = devm_request_threaded_irq(dev, qmh->irq, qmh_irq, retrains ? qmh_retrain : NULL,
					IRQF_NO_AUTOEN, dev_name(dev), qmh);

	return ret ? dev_err_probe(dev, ret, "cannot get the interrupt\n") : 0;
}

static int qmh_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct qmh *qmh;
	int ret;

	qmh = devm_kzalloc(dev, sizeof(*qmh), GFP_KERNEL);
	if (!qmh)
		return -ENOMEM;

	qmh->host.dev = dev;
	qmh->host.ops = &qmh_ops;
	mutex_init(&qmh->train_lock);
	spin_lock_init(&qmh->lock);
	INIT_LIST_HEAD(&qmh->panic_msg.node);

	qmh->regs = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(qmh->regs))
		return PTR_ERR(qmh->regs);

	qmh->clk = devm_clk_get(dev, NULL);
	if (IS_ERR(qmh->clk))
		return dev_err_probe(dev, PTR_ERR(qmh->clk), "cannot get the clock\n");

	qmh->reset = devm_reset_control_get_exclusive(dev, NULL);
	if (IS_ERR(qmh->reset))
		return dev_err_probe(dev, PTR_ERR(qmh->reset), "cannot get the reset\n");

	qmh->phy = devm_mddi_phy_get(dev);
	if (IS_ERR(qmh->phy))
		return PTR_ERR(qmh->phy);

	ret = qmh_identify(qmh);
	if (ret)
		return ret;

	dma_set_mask_and_coherent(dev, DMA_BIT_MASK(64));
	dma_set_max_seg_size(dev, UINT_MAX);
	ret = qmh_rings_alloc(qmh);
	if (ret)
		return ret;

	ret = qmh_get_irq(qmh, pdev);
	if (ret)
		return ret;

	ret = devm_mddi_host_wakeup_init(&qmh->host, qmh->irq);
	if (ret)
		return ret;

	return devm_mddi_host_register(&qmh->host);
}

static const struct of_device_id qmh_of_match[] = {
	{ .compatible = "qemu,mddi-host" },
	{ }
};
MODULE_DEVICE_TABLE(of, qmh_of_match);

static struct platform_driver qmh_driver = {
	.driver = {
		.name = "mddi-qemu-host",
		.of_match_table = qmh_of_match,
	},
	.probe = qmh_probe,
};
module_platform_driver(qmh_driver);

MODULE_DESCRIPTION("MDDI reference host controller driver");
MODULE_LICENSE("GPL");
