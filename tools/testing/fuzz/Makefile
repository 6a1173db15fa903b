# SPDX-License-Identifier: GPL-2.0-only
#
# make KSRC=LINUX [O=DIR]             DIR/fuzz/TARGET for each TARGET-fuzz.c
# make KSRC=LINUX run-TARGET [RUNS=N] [SEED=N]
#                                     fuzzes, and adds to DIR/corpus/TARGET
# make KSRC=LINUX coverage            the driver's lines that DIR/corpus reaches
#
# LINUX is the source of Linux 6.12. See Documentation/mddi/fuzzing.rst.

ifeq ($(wildcard $(KSRC)/tools/include),)
$(error KSRC must name a kernel source tree)
endif

TOP := ../../..
O ?= $(TOP)/build/fuzz
RUNS ?= 1000000
SEED ?= 1
LLVM ?= -14
CC := clang$(LLVM)

targets := $(patsubst %-fuzz.c,%,$(wildcard *-fuzz.c))

# The driver's files: those in every target, and those in one
core := confirm contact framing packet packet-soft packet-v0 packet-v1 reverse share stream timing
camera := camera-frame
caps := mddi_format
data := data-channel
firmware := generic script
input := input
microphone := audio-capture
msm := msm-reverse
registers := regmap
usb := usb-host
driver := $(core) $(foreach target,$(targets),$($(target)))

# The kernel's own headers and code, and the headers that shim/ makes needless
borrowed := $(patsubst %,$(O)/include/linux/%.h,cleanup crc16 kfifo minmax)
library := crc16 kfifo
empty := $(patsubst %,$(O)/include/%.h,asm/barrier trace/define_trace kunit/visibility media/v4l2-dev \
	media/v4l2-device sound/pcm_params $(addprefix linux/,array_size crc32 device \
	dma-mapping ktime mod_devicetable notifier phy/phy pm_runtime property random \
	ratelimit regulator/consumer serial slab spinlock timer tty tty_flip \
	uaccess wait workqueue))

folders := $(addprefix $(TOP)/drivers/,mddi mddi/client mddi/function mddi/host gpu/drm/mddi)
vpath %.c $(folders) shim

FLAGS := -std=gnu11 -O1 -fno-strict-aliasing -funsigned-char -ffunction-sections -MMD -MP \
	-Wall -Werror -Wno-pointer-sign -Wno-gnu -Wno-c2x-extensions -Wno-visibility \
	-Ishim -I$(O)/include -I$(TOP)/include $(addprefix -iquote ,$(folders)) \
	-isystem $(KSRC)/tools/include -include shim/kernel.h
SANITIZE := -gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all
PROFILE := -fprofile-instr-generate -fcoverage-mapping
LINK := -fsanitize=fuzzer -no-pie -Wl,--gc-sections

objects = $(patsubst %,$(O)/$(1)/%.o,$(2)-fuzz $($(2)) $(core) kernel rig wire) \
	$(library:%=$(O)/lib/%.o)

.PHONY: all coverage
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:
all: $(targets:%=$(O)/fuzz/%)

$(targets:%=$(O)/fuzz/%): $(O)/fuzz/%: $$(call objects,fuzz,$$*)
	@$(CC) $(SANITIZE) $(LINK) -o $@ $^ -lz

$(targets:%=$(O)/replay/%): $(O)/replay/%: $$(call objects,replay,$$*)
	@$(CC) $(PROFILE) $(LINK) -o $@ $^ -lz

run-%: $(O)/fuzz/%
	@mkdir -p $(O)/corpus/$*
	@$< -seed=$(SEED) -runs=$(RUNS) -max_len=512 -len_control=0 \
		-artifact_prefix=$(O)/$*- $(O)/corpus/$*

coverage: $(targets:%=$(O)/replay/%)
	@for target in $(targets); do \
		LLVM_PROFILE_FILE=$(O)/replay/$$target.profraw $(O)/replay/$$target \
			-runs=0 $(O)/corpus/$$target 2>$(O)/replay/log || \
			{ cat $(O)/replay/log; exit 1; }; \
	done
	@llvm-profdata$(LLVM) merge -o $(O)/replay/profile $(O)/replay/*.profraw
	@llvm-cov$(LLVM) report -instr-profile=$(O)/replay/profile -show-region-summary=false \
		-show-branch-summary=false -ignore-filename-regex='\.h$$' $< $(^:%=-object=%)

$(driver:%=$(O)/fuzz/%.o): FLAGS += -fsanitize=fuzzer-no-link
$(driver:%=$(O)/replay/%.o): FLAGS += $(PROFILE)

$(O)/fuzz/%.o: %.c Makefile | $(borrowed) $(empty)
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) $(SANITIZE) -c -o $@ $<

$(O)/replay/%.o: %.c Makefile | $(borrowed) $(empty)
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) -c -o $@ $<

# The linker drops what the shim does not declare.
$(O)/lib/%.o: $(KSRC)/lib/%.c Makefile | $(borrowed) $(empty)
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) -w -c -o $@ $<

$(borrowed): $(O)/%: $(KSRC)/%
	@mkdir -p $(@D)
	@cp $< $@

$(empty):
	@mkdir -p $(@D)
	@touch $@

-include $(wildcard $(O)/*/*.d)
