/* SPDX-License-Identifier: GPL-2.0-only */
/* A compositor that flips between two buffers with random damage, and never repairs anything. */
#ifndef MDDI_SELFTESTS_FLIPPER_H
#define MDDI_SELFTESTS_FLIPPER_H

#include "dice.h"
#include "kms.h"

struct flipper {
	struct kms *kms;
	/* The front buffer is what the client must come to show. */
	struct fb *front, *back;
	/* A CRTC that sends every frame whole takes none. */
	bool has_clips;
	bool pending;
	/* The model's count of pixels once the last flip's damage has been sent */
	u64 pixels_due;
};

/* Sets the mode, in a random format. */
void flipper_start(struct flipper *flipper, struct kms *kms, struct dice *dice);
/* Changes part of the picture, which is small unless @large. No flip may be pending. */
void flipper_flip(struct flipper *flipper, struct dice *dice, bool large);
/* Whether no flip is pending, after waiting @limit_ms at most for its event. */
bool flipper_is_ready(struct flipper *flipper, unsigned int limit_ms);
/* Whether the link is awake, and has not yet carried as many pixels as the last flip changed. */
bool flipper_is_in_flight(const struct flipper *flipper);

#endif
