# Reports on NAME.elf and checks it, whenever NAME.checked is a goal. For GNU Make:
#
#   include fwlens.mk
#   LDFLAGS += $(FWLENS_LDFLAGS)
#   all: firmware.elf firmware.checked
#
# `make fwlens-sweep` builds at several levels, with and without LTO, and compares the results.

FWLENS ?= fwlens
FWLENS_CHECK_FLAGS ?=
FWLENS_SWEEP_FLAGS ?=
# Where LDFLAGS is set with :=, $@ is not known yet: write these flags into the link recipe.
FWLENS_LDFLAGS = -Wl,-Map=$(basename $@).map,--cref

# A sweep sets FWLENS_SWEEP, and runs the checks itself.
%.checked: %.elf $(wildcard fwlens.config.json)
ifndef FWLENS_SWEEP
	@$(FWLENS) report $< --brief --track $*.track
	@$(FWLENS) check $< --quiet --fail-on lto-folded $(FWLENS_CHECK_FLAGS)
endif
	@echo passed > $@

# This target must not become the default one.
fwlens_default_goal := $(.DEFAULT_GOAL)
.PHONY: fwlens-sweep
fwlens-sweep:
	@$(FWLENS) sweep $(FWLENS_SWEEP_FLAGS) -- $(MAKE_COMMAND) -f $(firstword $(MAKEFILE_LIST))
.DEFAULT_GOAL := $(fwlens_default_goal)
