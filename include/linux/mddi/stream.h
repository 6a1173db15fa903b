/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Streams: all that an MDDI link carries beside the display.
 */

#ifndef _LINUX_MDDI_STREAM_H
#define _LINUX_MDDI_STREAM_H

#include <linux/ktime.h>
#include <linux/mddi/mddi.h>

struct mddi_built_packet;
struct mddi_stream;

/* Most batches of one stream that are on their way at one time */
#define MDDI_STREAM_BATCHES	4

/* Most bytes that a stream may send in one sub-frame */
#define MDDI_MAX_BATCH_BYTES	16384

#define MDDI_USER_STREAMS	8
#define MDDI_MAX_USER_PARAMS	26

#define MDDI_AUDIO_CHANNELS	8
#define MDDI_AUDIO_BOTH_FRONTS	254
#define MDDI_AUDIO_RATES	9
#define MDDI_MICROPHONE_OFF	255

enum mddi_coding { MDDI_CODING_LINEAR, MDDI_CODING_MU_LAW, MDDI_CODING_A_LAW };

enum mddi_register_access {
	MDDI_REGISTER_WRITE = 0,
	MDDI_REGISTER_READ = 2,
	MDDI_REGISTER_REPLY = 3,
};

enum mddi_protection { MDDI_PROTECTION_DTCP, MDDI_PROTECTION_HDCP };

/**
 * enum mddi_parcel_kind - what a packet of a stream is
 * @MDDI_PARCEL_AUDIO: samples of one channel
 * @MDDI_PARCEL_AUDIO_ENABLE: which audio channels are on; forward only
 * @MDDI_PARCEL_AUDIO_RATE: the microphone's setting; forward only
 * @MDDI_PARCEL_KEYBOARD: a keyboard's report
 * @MDDI_PARCEL_POINTER: a pointer's report
 * @MDDI_PARCEL_CAMERA: pixels from a camera; reverse only
 * @MDDI_PARCEL_DATA: the data channel
 * @MDDI_PARCEL_PROTECTION: a message of a content protection scheme
 * @MDDI_PARCEL_USER: a user stream
 * @MDDI_PARCEL_REGISTER: access to the client's registers; see <linux/mddi/client.h>
 * @MDDI_NUM_PARCEL_KINDS: how many kinds there are
 */
enum mddi_parcel_kind {
	MDDI_PARCEL_AUDIO,
	MDDI_PARCEL_AUDIO_ENABLE,
	MDDI_PARCEL_AUDIO_RATE,
	MDDI_PARCEL_KEYBOARD,
	MDDI_PARCEL_POINTER,
	MDDI_PARCEL_CAMERA,
	MDDI_PARCEL_DATA,
	MDDI_PARCEL_PROTECTION,
	MDDI_PARCEL_USER,
	MDDI_PARCEL_REGISTER,
	MDDI_NUM_PARCEL_KINDS,
};

/**
 * struct mddi_parcel - a packet of a stream, without its layout
 * @kind: what it is, and so which member of the union counts
 * @audio: the fields of MDDI_PARCEL_AUDIO
 * @audio.channel: 0 to 7, or MDDI_AUDIO_BOTH_FRONTS
 * @audio.bits: size of a sample
 * @audio.packed: the samples do not each start on a byte
 * @audio.rate: the rate's number; see mddi_audio_rate()
 * @audio.samples: how many there are
 * @channels: one bit for each of the first six audio channels
 * @microphone: the fields of MDDI_PARCEL_AUDIO_RATE
 * @microphone.rate: the rate's number, or MDDI_MICROPHONE_OFF
 * @microphone.coding: an &enum mddi_coding
 * @camera: the fields of MDDI_PARCEL_CAMERA
 * @camera.format: pixel format descriptor
 * @camera.attributes: MDDI_ATTR_*
 * @camera.left: the window, with its last column and row
 * @camera.top: see @camera.left
 * @camera.right: see @camera.left
 * @camera.bottom: see @camera.left
 * @camera.x: where the first pixel belongs
 * @camera.y: see @camera.x
 * @camera.pixels: how many there are
 * @scheme: an &enum mddi_protection
 * @user: the fields of MDDI_PARCEL_USER
 * @user.id: the stream's ID
 * @user.params: its parameters, of the size that &struct mddi_stream gives
 * @reg: the fields of MDDI_PARCEL_REGISTER
 * @reg.access: an &enum mddi_register_access
 * @reg.words: how many 32-bit words it is about
 * @reg.address: the register
 * @data: the data of a received packet
 * @data_bytes: size of the data. Audio, the data channel and user streams send at least 1.
 * @damaged: the data of a received packet has a CRC of its own, and that is bad
 * @serial: that of the last batch which the client had when it sent this
 *
 * Only the CRCs of a received packet have been checked. Its fields may hold anything.
 */
struct mddi_parcel {
	enum mddi_parcel_kind kind;
	union {
		struct {
			u8 channel;
			u8 bits;
			bool packed;
			u8 rate;
			u16 samples;
		} audio;
		u8 channels;
		struct {
			u8 rate;
			u8 coding;
		} microphone;
		struct {
			u16 format;
			u8 attributes;
			u16 left, top, right, bottom;
			u16 x, y, pixels;
		} camera;
		u8 scheme;
		struct {
			u16 id;
			const u8 *params;
		} user;
		struct {
			u8 access;
			u16 words;
			u32 address;
		} reg;
	};
	const u8 *data;
	u16 data_bytes;
	bool damaged;
	u32 serial;
};

/**
 * struct mddi_batch - what one stream sends in one sub-frame
 * @index: below MDDI_STREAM_BATCHES, and different for all that are on their way
 * @serial: rises from one sub-frame with batches to the next, and wraps
 * @time: about when the sub-frame will begin, as ktime_get_raw() counts
 * @period_ns: how long it lasts; 0 on an asynchronous link
 */
struct mddi_batch {
	unsigned int index;
	u32 serial;
	ktime_t time;
	u32 period_ns;

	/* private: */
	struct mddi_stream *stream;
	struct mddi_built_packet *packets;
	unsigned int num_packets;
	unsigned int room;
	unsigned int used;
};

/**
 * struct mddi_stream_ops - how the core drives a stream; all are optional
 * @fill: add packets to the batch. Called once after mddi_stream_wake(), and again in each
 *	sub-frame for as long as it returns true. The link stays awake meanwhile.
 * @sent: the batch with this index has gone. The status is 0 if the client counted no error,
 *	and otherwise any of its packets may be lost.
 * @receive: take a packet. Returns NULL, or why the packet is refused; the core counts and
 *	logs that.
 * @lost: a reverse packet, perhaps of this stream, was damaged beyond use
 *
 * They run in any context, but one at a time on a link.
 */
struct mddi_stream_ops {
	bool (*fill)(struct mddi_stream *stream, struct mddi_batch *batch);
	void (*sent)(struct mddi_stream *stream, unsigned int index, int status);
	const char *(*receive)(struct mddi_stream *stream, const struct mddi_parcel *parcel);
	void (*lost)(struct mddi_stream *stream);
};

/**
 * struct mddi_stream - a function's share of a link
 * @ops: its callbacks
 * @name: what the log calls it
 * @receives: one bit for each &enum mddi_parcel_kind that it takes
 * @user_params: size of the parameters of its function's user stream
 * @subframe_rate: the fewest sub-frames in a second that suit it, or 0
 * @batch_bytes: the most that it would put in one batch, with the packets' own bytes
 * @forward_rate: bytes in a second that it must be able to send
 * @reverse_rate: bytes in a second that the client must be able to send it
 * @reverse_bytes: room that it needs in each sub-frame's window, beside that rate
 *
 * A stream with neither rate gets what the others leave, and is never refused. These
 * members must not change while the stream is open, and the rest must start as zeros.
 */
struct mddi_stream {
	const struct mddi_stream_ops *ops;
	const char *name;
	unsigned int receives;
	unsigned int user_params;
	unsigned int subframe_rate;
	unsigned int batch_bytes;
	unsigned int forward_rate;
	unsigned int reverse_rate;
	unsigned int reverse_bytes;

	/* private: */
	struct mddi_device *mdev;
	struct list_head node;
	bool open;
	bool closing;
	bool due;
	u8 *buf;
	dma_addr_t dma;
	u32 serials[MDDI_STREAM_BATCHES];
	unsigned int filled;
	unsigned int finished;
};

int mddi_stream_open(struct mddi_device *mdev, struct mddi_stream *stream);
void mddi_stream_flush(struct mddi_stream *stream);
void mddi_stream_close(struct mddi_stream *stream);
void mddi_stream_wake(struct mddi_stream *stream);
unsigned int mddi_parcel_overhead(struct mddi_device *mdev, enum mddi_parcel_kind kind);
unsigned int mddi_batch_room(const struct mddi_batch *batch, enum mddi_parcel_kind kind);
u8 *mddi_batch_add(struct mddi_batch *batch, const struct mddi_parcel *parcel);

/**
 * mddi_audio_rate() - the samples in a second that a rate's number stands for
 * @number: below MDDI_AUDIO_RATES; also the rate's bit in &struct mddi_caps
 *
 * Return: the rate.
 */
static inline unsigned int mddi_audio_rate(unsigned int number)
{
	return number < 6 ? 8000 * (number + 1) : 11025 << (number - 6);
}

#endif
