# SPDX-License-Identifier: GPL-2.0-or-later
#
# make O=DIR                     DIR/model-fuzz, under the sanitizers
# make O=DIR run-TARGET [RUNS=N] [SEED=N]
#                                adds to DIR/corpus/TARGET; main.c has the names
# make O=DIR coverage            the lines of the core that DIR/corpus reaches
# make O=DIR planted PLANT=FILE  DIR/planted: FILE for the core's of that name

O ?= ../../../../build/model-fuzz
RUNS ?= 10000
SEED ?= 1
CORE := ../mddi/core
CC := clang-14
FLAGS := -std=gnu11 -Wall -Wextra -Wshadow -Wmissing-prototypes -Werror \
	-Wno-unused-parameter -Wno-missing-field-initializers \
	-iquote $(CORE) -iquote ../tests -MMD -MP \
	-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
SANITIZE := -O1 -gline-tables-only -fsanitize=address,undefined \
	-fno-sanitize-recover=all
ALLOCATOR := $(foreach name,malloc calloc free,-D$(name)=fuzz_$(name))
# Tracing comparisons would halve the speed, and the seeds hold the constants.
GUIDE := -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp
PROFILE := -fprofile-instr-generate -fcoverage-mapping

core := $(notdir $(basename $(wildcard $(CORE)/*.c)))
harness := $(basename $(wildcard *.c)) rig msm-rig check
objects = $(patsubst %,$(O)/$(1)/%.o,$(core) $(harness))

vpath %.c $(CORE) ../tests

.PHONY: coverage planted
.DELETE_ON_ERROR:
$(O)/model-fuzz: $(call objects,fuzz)
	@$(CC) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ -lm

run-%: $(O)/model-fuzz
	@mkdir -p $(O)/corpus/$*
	@MDDI_FUZZ_TARGET=$* MDDI_FUZZ_SEEDS=$(O)/corpus/$* $< -seed=$(SEED) \
		-runs=$(RUNS) -max_len=1024 -timeout=0 -reload=0 -entropic=0 \
		-artifact_prefix=$(O)/$*- $(O)/corpus/$*

planted: $(filter-out %/$(notdir $(PLANT:.c=.o)),$(call objects,fuzz))
	@$(CC) $(FLAGS) $(SANITIZE) $(ALLOCATOR) $(GUIDE) -c -o $(O)/$@.o $(PLANT)
	@$(CC) $(SANITIZE) -fsanitize=fuzzer -o $(O)/$@ $(O)/$@.o $^ -lm

$(O)/model-replay: $(call objects,replay)
	@$(CC) $(PROFILE) -fsanitize=fuzzer -o $@ $^ -lm

coverage: $(O)/model-replay
	@for corpus in $(O)/corpus/*; do \
		MDDI_FUZZ_TARGET=$${corpus##*/} \
		LLVM_PROFILE_FILE=$(O)/replay/$${corpus##*/}.profraw \
		$< -timeout=0 $$corpus/* 2>/dev/null || exit; \
	done
	@llvm-profdata-14 merge -o $(O)/replay/profile $(O)/replay/*.profraw
	@llvm-cov-14 report -instr-profile=$(O)/replay/profile $< $(CORE)

$(core:%=$(O)/fuzz/%.o): FLAGS += $(ALLOCATOR) $(GUIDE)
$(core:%=$(O)/replay/%.o): FLAGS += $(ALLOCATOR) $(PROFILE)

$(O)/fuzz/%.o: %.c Makefile
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) $(SANITIZE) -c -o $@ $<

$(O)/replay/%.o: %.c Makefile
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) -c -o $@ $<

-include $(wildcard $(O)/*/*.d)
